/** Suspending a fiber. Effect 3 resumes one later, and in the async context of whoever resumed it. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as FiberStatus from "effect/FiberStatus"
import * as RuntimeFlags from "effect/RuntimeFlags"
import { SyncScheduler } from "effect/Scheduler"
import { YieldWrap } from "effect/Utils"
import type { Pending, Waiter } from "../effect/Pending.js"
import { YieldOnce } from "../effect/YieldOnce.js"
import { type AsyncContext, captureContext } from "../mechanisms/base/asyncContext.js"

export type Status = FiberStatus.Running

export const withFiber = Effect.withFiberRuntime as <A, E, R>(
  use: (fiber: Fiber.RuntimeFiber<unknown, unknown>, status: Status) => Effect.Effect<A, E, R>
) => Effect.Effect<A, E, R>

/** A wait that a mechanism may end, since the fiber goes on only after `resume` has returned. */
export const callback: <A = void, E = never>(register: (resume: Resume<A, E>) => void) => Effect.Effect<A, E> =
  Effect.async

/** Interrupts a fiber from plain code, which has returned before any of the fiber's finalizers run. */
export const interruptSoon = (fiber: Fiber.RuntimeFiber<unknown, unknown>): void =>
  fiber.unsafeInterruptAsFork(fiber.id())

export type Resume<A, E> = (result: Effect.Effect<A, E>) => void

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
  status?: Status,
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

/** Not a literal, for the reason that `YieldOnce` gives. */
class Resumer<A, E> implements Waiter<A, E> {
  constructor(readonly resume: Resume<A, E>) {}
}

function iterate(this: unknown): never {
  return new YieldOnce(new YieldWrap(this)) as never
}

/** The cheapest wait that can be interrupted. The fiber may be interrupted just after a result, and then drops it. */
export const awaitPending = <A, E>(
  make: (fiber: Fiber.RuntimeFiber<unknown, unknown>) => Pending<A, E>
): Effect.Effect<A, E> => {
  const wait = withFiber((fiber, status) => {
    const pending = make(fiber)
    return asyncWith<A, E>(
      (resume) => {
        const outcome = pending.start(new Resumer(resume))
        if (outcome !== undefined) resume(outcome)
      },
      (cause) => (Cause.isInterruptedOnly(cause) ? pending.interrupt() : Effect.void),
      status,
      pending.context
    )
  })
  wait[Symbol.iterator] = iterate
  return wait
}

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
