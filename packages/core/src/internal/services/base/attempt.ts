/** Where the library's plain code meets Effect. */

import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import { asyncWith, type Resume, type Status, withFiber } from "#twin/suspension.js"
import { toMillis } from "#twin/time.js"
import { invalid } from "../../mechanisms/base/check.js"
import { isPalError } from "../../mechanisms/base/errorClasses.js"

export { withPermit } from "#twin/suspension.js"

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

/** Gives the running fiber to code that throws the library's errors. */
export const withCaller = <A, R = never>(
  use: (fiber: Fiber.RuntimeFiber<unknown, unknown>, status: Status) => Effect.Effect<A, unknown, R>
): Effect.Effect<A, unknown, R> =>
  withFiber<A, unknown, R>((fiber, status) => {
    try {
      return use(fiber, status)
    } catch (thrown) {
      return failWith(thrown)
    }
  })

/** `Effect.sync` for code that throws the library's errors. */
export const attempt = <A, E>(make: () => A): Effect.Effect<A, E> => suspend<A, E, never>(() => Effect.succeed(make()))

/** Waits until `resume` is called, and keeps the fiber's async context. */
export const waitFor = <A = void, E = never>(register: (resume: Resume<A, E>) => void): Effect.Effect<A, E> =>
  Effect.suspend(() => asyncWith(register, () => Effect.void))

/** `Effect.promise` for a call that rejects with the library's errors. */
export const fromPromise = <A, E>(start: () => Promise<A>): Effect.Effect<A, E> =>
  waitFor<A, E>((resume) => {
    start().then(
      (value) => resume(Effect.succeed(value)),
      (error) => resume(failWith(error))
    )
  })

export const checkDuration = (operation: string, argument: string, input: unknown): number => {
  const millis = toMillis(input)
  if (millis === undefined) throw invalid(operation, argument, "a duration of zero or more", input)
  return millis
}

/** For an Effect that runs later, when nobody could be told that it is none. */
export const checkEffect = (
  operation: string,
  argument: string,
  value: unknown
): Effect.Effect<unknown, unknown, unknown> => {
  if (Effect.isEffect(value)) return value
  throw invalid(operation, argument, "an Effect", value)
}
