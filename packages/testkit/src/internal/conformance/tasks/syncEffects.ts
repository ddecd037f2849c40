/** Tasks that wait for locks and events as Effects. */
import * as Event from "@effect-pal/core/Event"
import type { Mutex } from "@effect-pal/core/Mutex"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"
import { bump, EXTRA, type Gate, STARTED } from "./gate.js"

const url = import.meta.url

export const FIBER_ROUNDS = 200

/** Three fibers, each of which yields between a read and a write. */
export const incrementing = (gate: Gate, mutex: Mutex): Effect.Effect<unknown, unknown> => {
  const increment = Effect.suspend(() => {
    const before = gate[EXTRA]
    return Effect.map(Effect.yieldNow(), () => Atomics.store(gate, EXTRA, before + 1))
  })
  return Effect.replicateEffect(Effect.repeat(mutex.withLock(increment), { times: FIBER_ROUNDS - 1 }), 3, {
    concurrency: 3
  })
}

export const increments: Task.Task<[Gate, Mutex], void, unknown> = Task.make(
  url,
  "increments",
  ([gate, mutex]: [Gate, Mutex]) =>
    Effect.zipRight(
      Effect.sync(() => bump(gate, STARTED)),
      Effect.asVoid(incrementing(gate, mutex))
    )
)

export const holdsAndWaits: Task.Task<[Mutex, Event.Event], void, unknown> = Task.make(
  url,
  "holdsAndWaits",
  ([mutex, event]: [Mutex, Event.Event]) => mutex.withLock(event.wait)
)

export const returnsEvent: Task.Task<void, Event.Event, unknown> = Task.make(url, "returnsEvent", () => Event.make())

/** Gives whether the mutex was free once it had been taken. */
export const locksInTime: Task.Task<[Mutex, boolean], boolean, unknown> = Task.make(
  url,
  "locksInTime",
  ([mutex, unlocks]: [Mutex, boolean]) =>
    Effect.timeout(mutex.lock, "1 hour").pipe(
      Effect.map(() => mutex.tryLockSync() !== undefined),
      Effect.tap(() => (unlocks ? mutex.unlock : Effect.void))
    )
)

export const runsLock: Task.Task<Mutex, unknown> = Task.make(url, "runsLock", (mutex: Mutex) =>
  Effect.runPromise(mutex.lock)
)

export const holdsFor: Task.Task<[Mutex, number], void, unknown> = Task.make(
  url,
  "holdsFor",
  ([mutex, millis]: [Mutex, number]) => mutex.withLock(Effect.sleep(millis))
)
