/** Where the library's plain code meets Effect. */
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as FiberStatus from "effect/FiberStatus"
import * as Option from "effect/Option"
import * as RuntimeFlags from "effect/RuntimeFlags"
import { invalid } from "./check.js"
import { connectEffect } from "./effectBridge.js"
import { isPalError } from "./palErrors.js"

/** The library's own errors are failures. Anything else is a broken invariant. */
export const failWith = <E>(thrown: unknown): Effect.Effect<never, E> =>
  isPalError(thrown) ? Effect.fail(thrown as E) : Effect.die(thrown)

/** `Effect.suspend` for code that throws the library's errors. The caller's signature says which. */
export const suspend = <A, E, R>(make: () => Effect.Effect<A, NoInfer<E>, R>): Effect.Effect<A, E, R> =>
  Effect.suspend(() => {
    try {
      return make()
    } catch (thrown) {
      return failWith<E>(thrown)
    }
  })

/** `Effect.withFiberRuntime` for code that throws the library's errors. */
export const withCaller = <A, R = never>(
  use: (fiber: Fiber.RuntimeFiber<unknown, unknown>, status: FiberStatus.Running) => Effect.Effect<A, unknown, R>
): Effect.Effect<A, unknown, R> =>
  Effect.withFiberRuntime<A, unknown, R>((fiber, status) => {
    try {
      return use(fiber as Fiber.RuntimeFiber<unknown, unknown>, status)
    } catch (thrown) {
      return failWith(thrown)
    }
  })

/** `Effect.sync` for code that throws the library's errors. */
export const attempt = <A, E>(make: () => A): Effect.Effect<A, E> => suspend<A, E, never>(() => Effect.succeed(make()))

/** `Effect.promise` for a call that rejects with the library's errors. */
export const fromPromise = <A, E>(start: () => Promise<A>): Effect.Effect<A, E> =>
  Effect.async<A, E>((resume) => {
    start().then(
      (value) => resume(Effect.succeed(value)),
      (error) => resume(failWith(error))
    )
  })

/**
 * A wait with a clean-up for its interruption. The canceler that `Effect.async` takes is installed a few steps after
 * `register` has run, so a fiber that yields and is interrupted in between skips it. `Effect.onInterrupt` takes twice
 * as many steps as this, which is most of the cost of a small task.
 *
 * `onFailure` also runs when the wait is resumed with a failure. The fiber's `status`, if it is at hand, saves a step.
 */
export const asyncWith = <A, E>(
  register: (resume: (result: Effect.Effect<A, E>) => void) => void,
  onFailure: (cause: Cause.Cause<E>) => Effect.Effect<void>,
  status?: FiberStatus.Running
): Effect.Effect<A, E> => {
  const wait = Effect.async<A, E>(register)
  const cleanUp = (cause: Cause.Cause<E>) => Effect.zipRight(onFailure(cause), Effect.failCause(cause))
  return status !== undefined && RuntimeFlags.interruption(status.runtimeFlags)
    ? Effect.uninterruptible(Effect.catchAllCause(Effect.interruptible(wait), cleanUp))
    : Effect.uninterruptibleMask((restore) => Effect.catchAllCause(restore(wait), cleanUp))
}

const isNegative = (input: unknown): boolean => {
  if (typeof input === "number" || typeof input === "bigint") return !(input >= 0)
  if (typeof input === "string") return Number.parseFloat(input) < 0
  return Array.isArray(input) && input.some(isNegative)
}

/** Milliseconds. `Duration` itself would turn a negative input into zero. */
export const checkDuration = (operation: string, argument: string, input: unknown): number => {
  const duration = isNegative(input) ? Option.none() : Duration.decodeUnknown(input)
  if (Option.isNone(duration)) throw invalid(operation, argument, "a duration of zero or more", input)
  return Duration.toMillis(duration.value)
}

connectEffect({
  yieldablePrototype: Cause.YieldableError.prototype,
  Effect,
  Option: { fromNullable: Option.fromNullable },
  attempt,
  suspend,
  withCaller,
  checkDuration
})
