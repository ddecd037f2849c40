/**
 * Suspending a fiber. Effect 4 keeps a fiber's async context by itself. But it runs a fiber inside the call that resumes
 * or interrupts it, which would enter a mechanism again in the middle of a change. So here both are put off.
 */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Effectable from "effect/Effectable"
import * as Fiber from "effect/Fiber"
import type * as Semaphore from "effect/Semaphore"
import type { Pending, Waiter } from "../effect/Pending.js"
import { YieldOnce } from "../effect/YieldOnce.js"
import { type AsyncContext, captureContext } from "../mechanisms/base/asyncContext.js"
import { present } from "../mechanisms/base/invariant.js"

export type Status = undefined
export type Resume<A, E> = (result: Effect.Effect<A, E>) => void

export const withFiber = Effect.withFiber as <A, E, R>(
  use: (fiber: Fiber.Fiber<unknown, unknown>, status: Status) => Effect.Effect<A, E, R>
) => Effect.Effect<A, E, R>

/** Fibers that only wake each other would hold the event loop for ever, so it turns after this many batches in a row. */
const BATCHES_PER_TURN = 2048
const KEPT_SLOTS = 4096

interface Action {
  run(): void
}

const resolved = Promise.resolve()
/** Slots are cleared and reused. A dead array in the collector's old generation would keep all its actions alive. */
const due: Array<Action | undefined> = []
let first = 0
let end = 0
let isScheduled = false
let batchesInARow = 0

const runBatch = (): void => {
  try {
    for (const batchEnd = end; first < batchEnd; ) {
      const action = present(due[first], "each slot before the end holds an action")
      due[first++] = undefined
      action.run()
    }
  } finally {
    // What is left came meanwhile, or is after a fiber's observer that threw.
    isScheduled = first < end
    if (isScheduled) due.copyWithin(0, first, end).fill(undefined, end - first, end)
    else if (due.length > KEPT_SLOTS) due.length = 0
    end -= first
    first = 0

    batchesInARow = isScheduled ? batchesInARow + 1 : 0
    if (isScheduled && batchesInARow % BATCHES_PER_TURN === 0) setImmediate(runBatch)
    else if (isScheduled) resolved.then(runBatch)
  }
}

const soon = (action: Action): void => {
  due[end++] = action
  if (isScheduled) return
  isScheduled = true
  resolved.then(runBatch)
}

/** A wait that a mechanism may end, since the fiber goes on only after `resume` has returned. */
export const callback = <A = void, E = never>(register: (resume: Resume<A, E>) => void): Effect.Effect<A, E> =>
  Effect.callback<A, E>((resume) => {
    let isSuspended = false
    register((result) => (isSuspended ? soon({ run: () => resume(result) }) : resume(result)))
    isSuspended = true
  })

/** Interrupts a fiber from plain code, which has returned before any of the fiber's finalizers run. */
export const interruptSoon = (fiber: Fiber.Fiber<unknown, unknown>): void => {
  // The running fiber stops at its next step.
  if (Fiber.getCurrent() === fiber) fiber.interruptUnsafe()
  else soon({ run: () => fiber.interruptUnsafe() })
}

/** A wait with a clean-up for its interruption. `onFailure` also runs when the wait is resumed with a failure. */
export const asyncWith = <A, E>(
  register: (resume: Resume<A, E>) => void,
  onFailure: (cause: Cause.Cause<E>, context: AsyncContext) => Effect.Effect<void>,
  _status?: Status,
  context?: AsyncContext
): Effect.Effect<A, E> => Effect.onError(callback(register), (cause) => onFailure(cause, context ?? captureContext()))

/** One object is the wait, its resumption and, as an Effect, its canceler. */
class Suspension<A, E> extends Effectable.Class<void> implements Waiter<A, E>, Action {
  private result: Effect.Effect<A, E> | undefined = undefined
  private isResuming = false

  constructor(
    private readonly pending: Pending<A, E>,
    private readonly resumeFiber: Resume<A, E>
  ) {
    super()
  }

  resume(result: Effect.Effect<A, E>): void {
    this.result = result
    soon(this)
  }

  run(): void {
    const { result, resumeFiber } = this
    this.result = undefined
    this.isResuming = true
    if (result !== undefined) resumeFiber(result)
    this.isResuming = false
  }

  /** Effect also runs a canceler if the result is an interruption. */
  asEffect(): Effect.Effect<void> {
    return this.isResuming ? Effect.void : this.pending.interrupt()
  }
}

function iterate(this: unknown): never {
  return new YieldOnce(this) as never
}

/** The cheapest wait that can be interrupted. The fiber may be interrupted just after a result, and then drops it. */
export const awaitPending = <A, E>(
  make: (fiber: Fiber.Fiber<unknown, unknown>) => Pending<A, E>
): Effect.Effect<A, E> => {
  const wait = Effect.callback<A, E>((resume) => {
    const pending = make(present(Fiber.getCurrent(), "a wait starts in a fiber"))
    const suspension = new Suspension(pending, resume)
    const outcome = pending.start(suspension)
    return outcome === undefined ? suspension : resume(outcome)
  })
  wait[Symbol.iterator] = iterate
  return wait
}

/** Keeps the fiber's async context across one of Effect's own waits, which here takes nothing. */
export const keepContext = <A, E, R>(wait: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => wait

/** Not `take` and `release`: a fiber that gives way just after the former, and is interrupted, would keep the permit. */
export const withPermit =
  (semaphore: Semaphore.Semaphore) =>
  <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    semaphore.withPermits(1)(effect)
