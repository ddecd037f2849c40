/** Where the library's plain code meets Effect. */
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as FiberStatus from "effect/FiberStatus"
import * as Option from "effect/Option"
import * as RuntimeFlags from "effect/RuntimeFlags"
import { SyncScheduler } from "effect/Scheduler"
import { type AsyncContext, captureContext } from "../../mechanisms/base/asyncContext.js"
import { invalid } from "../../mechanisms/base/check.js"
import { isPalError } from "../../mechanisms/base/errorClasses.js"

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

type Resume<A, E> = (result: Effect.Effect<A, E>) => void

/**
 * Suspends the fiber until `later` calls back, which moves it to the context of that call. `Effect.runSync` cannot
 * suspend, and has only one caller to begin with.
 *
 * It yields first. Effect runs all that is scheduled for a fiber in one batch, so a resumption would otherwise join a
 * batch of the old context, such as the one that a Semaphore's release starts.
 */
const moveFiber = (later: (resume: () => void) => void): Effect.Effect<void> =>
  Effect.withFiberRuntime<void>(({ currentScheduler }) =>
    currentScheduler instanceof SyncScheduler && !currentScheduler.deferred
      ? Effect.void
      : Effect.zipRight(
          Effect.yieldNow(),
          Effect.async<void>((resume) => later(() => resume(Effect.void)))
        )
  )

/**
 * A wait with a clean-up for its interruption. The canceler that `Effect.async` takes is installed a few steps after
 * `register` has run, so a fiber that yields and is interrupted in between skips it. `Effect.onInterrupt` takes twice
 * as many steps as this, which is most of the cost of a small task.
 *
 * A fiber goes on in the async context of whoever resumes or interrupts it. After this wait it is in its own again.
 *
 * `onFailure` also runs when the wait is resumed with a failure. The fiber's `status` saves a step, and its `context` a
 * capture, if they are at hand. The Effect is good for one run.
 */
export const asyncWith = <A, E>(
  register: (resume: Resume<A, E>) => void,
  onFailure: (cause: Cause.Cause<E>, context: AsyncContext) => Effect.Effect<void>,
  status?: FiberStatus.Running,
  context?: AsyncContext
): Effect.Effect<A, E> => {
  /** Set only if the fiber has to wait, so a result that is ready costs no capture. */
  let waitsIn: AsyncContext | undefined
  const wait = Effect.async<A, E>((resume) => {
    let isReady = false
    register((result) => {
      isReady = true
      if (waitsIn === undefined) resume(result)
      else waitsIn.runInAsyncScope(resume, undefined, result)
    })
    if (!isReady) waitsIn = context ?? captureContext()
  })

  const cleanUp = (cause: Cause.Cause<E>) => {
    const own = waitsIn
    const cleaned = onFailure(cause, own ?? captureContext())
    if (own === undefined || !Cause.isInterrupted(cause)) return Effect.zipRight(cleaned, Effect.failCause(cause))

    // The clean-up comes first, so that nothing can be granted or started while the fiber moves.
    const moveBack = moveFiber((resume) => own.runInAsyncScope(() => Promise.resolve().then(resume)))
    return Effect.zipRight(Effect.zipRight(cleaned, moveBack), Effect.failCause(cause))
  }
  return status !== undefined && RuntimeFlags.interruption(status.runtimeFlags)
    ? Effect.uninterruptible(Effect.catchAllCause(Effect.interruptible(wait), cleanUp))
    : Effect.uninterruptibleMask((restore) => Effect.catchAllCause(restore(wait), cleanUp))
}

/** `Effect.async` that keeps the fiber's async context. */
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

/**
 * Keeps the fiber's async context across one of Effect's own waits: a Latch, a Deferred, a Fiber or the Clock. It uses
 * only promises, whose reactions run in the context of their `then`, so it also works where no layer family is loaded.
 */
export const keepContext = <A, E, R>(wait: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend(() => {
    // Set a microtask from now, so an Effect that ends without waiting stays synchronous.
    let callBack: ((resume: () => void) => void) | undefined
    Promise.resolve().then(() => {
      new Promise<() => void>((resolve) => {
        callBack = resolve
      }).then((resume) => resume())
    })
    return Effect.ensuring(
      wait,
      Effect.suspend(() => (callBack === undefined ? Effect.void : moveFiber(callBack)))
    )
  })

/** `semaphore.withPermits(1)` that keeps the fiber's async context. */
export const withPermit =
  (semaphore: Effect.Semaphore) =>
  <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    Effect.uninterruptibleMask((restore) =>
      Effect.zipRight(keepContext(restore(semaphore.take(1))), Effect.ensuring(restore(effect), semaphore.release(1)))
    )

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
