/**
 * Suspending a fiber. Effect 4 keeps a fiber's async context by itself. But it runs a fiber inside the call that resumes
 * or interrupts it, which would enter a mechanism again in the middle of a change. So here both are put off.
 */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { type AsyncContext, captureContext } from "../mechanisms/base/asyncContext.js"

export type Status = undefined
export type Resume<A, E> = (result: Effect.Effect<A, E>) => void

export const withFiber = Effect.withFiber as <A, E, R>(
  use: (fiber: Fiber.Fiber<unknown, unknown>, status: Status) => Effect.Effect<A, E, R>
) => Effect.Effect<A, E, R>

/** Fibers that only wake each other would hold the event loop for ever, so it turns after this many batches in a row. */
const BATCHES_PER_TURN = 2048

const resolved = Promise.resolve()
let due: Array<() => void> = []
let isScheduled = false
let batchesInARow = 0

const runBatch = (): void => {
  const batch = due
  due = []

  let index = 0
  try {
    while (index < batch.length) batch[index++]()
  } finally {
    // A fiber's observer may have thrown.
    if (index < batch.length) due = [...batch.slice(index), ...due]

    isScheduled = due.length > 0
    batchesInARow = isScheduled ? batchesInARow + 1 : 0
    if (isScheduled && batchesInARow % BATCHES_PER_TURN === 0) setImmediate(runBatch)
    else if (isScheduled) resolved.then(runBatch)
  }
}

const soon = (action: () => void): void => {
  due.push(action)
  if (isScheduled) return
  isScheduled = true
  resolved.then(runBatch)
}

/** A wait that a mechanism may end, since the fiber goes on only after `resume` has returned. */
export const callback = <A = void, E = never>(register: (resume: Resume<A, E>) => void): Effect.Effect<A, E> =>
  Effect.callback<A, E>((resume) => {
    let isSuspended = false
    register((result) => (isSuspended ? soon(() => resume(result)) : resume(result)))
    isSuspended = true
  })

/** Interrupts a fiber from plain code, which has returned before any of the fiber's finalizers run. */
export const interruptSoon = (fiber: Fiber.Fiber<unknown, unknown>): void => {
  // The running fiber stops at its next step.
  if (Fiber.getCurrent() === fiber) fiber.interruptUnsafe()
  else soon(() => fiber.interruptUnsafe())
}

/** A wait with a clean-up for its interruption. `onFailure` also runs when the wait is resumed with a failure. */
export const asyncWith = <A, E>(
  register: (resume: Resume<A, E>) => void,
  onFailure: (cause: Cause.Cause<E>, context: AsyncContext) => Effect.Effect<void>,
  _status?: Status,
  context?: AsyncContext
): Effect.Effect<A, E> => Effect.onError(callback(register), (cause) => onFailure(cause, context ?? captureContext()))

/** Keeps the fiber's async context across one of Effect's own waits, which here takes nothing. */
export const keepContext = <A, E, R>(wait: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => wait
