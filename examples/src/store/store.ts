// A bounded store between two threads: a ring in shared memory, one mutex, and a condition for each way to be stuck.
import type { Condition } from "@effect-pal/core/Condition"
import type { Mutex } from "@effect-pal/core/Mutex"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"

export interface Store {
  readonly mutex: Mutex
  readonly notFull: Condition
  readonly notEmpty: Condition
  readonly slots: Float64Array
  /** How many items were ever put, and taken. */
  readonly counts: Uint32Array
}

export interface Job {
  readonly store: Store
  readonly items: number
}

const put = ({ counts, mutex, notEmpty, notFull, slots }: Store, item: number) =>
  Effect.gen(function* () {
    while (counts[0] - counts[1] === slots.length) yield* notFull.wait(mutex)
    slots[counts[0]++ % slots.length] = item
    yield* notEmpty.signal
  }).pipe(mutex.withLock)

const take = ({ counts, mutex, notEmpty, notFull, slots }: Store) =>
  Effect.gen(function* () {
    while (counts[0] === counts[1]) yield* notEmpty.wait(mutex)
    const item = slots[counts[1]++ % slots.length]
    yield* notFull.signal
    return item
  }).pipe(mutex.withLock)

/** Puts the numbers from 1 up. */
export const produce: Task.Task<Job, void, Error> = Task.make(import.meta.url, "produce", ({ items, store }: Job) =>
  Effect.gen(function* () {
    for (let item = 1; item <= items; item++) yield* put(store, item)
  })
)

/** Gives their sum. */
export const consume: Task.Task<Job, number, Error> = Task.make(import.meta.url, "consume", ({ items, store }: Job) =>
  Effect.gen(function* () {
    let sum = 0
    for (let left = items; left > 0; left--) sum += yield* take(store)
    return sum
  })
)
