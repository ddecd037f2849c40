/** Tasks that use the synchronous forms of locks, events and counters. They load no Effect. */
import type { AtomicCell } from "@effect-pal/core/AtomicCell"
import type { Condition } from "@effect-pal/core/Condition"
import type { Counter } from "@effect-pal/core/Counter"
import type { Event } from "@effect-pal/core/Event"
import type { Gate as Lifecycle } from "@effect-pal/core/Gate"
import type { Mutex } from "@effect-pal/core/Mutex"
import type { Once } from "@effect-pal/core/Once"
import type { RwLock } from "@effect-pal/core/RwLock"
import * as Task from "@effect-pal/core/Task"
import { bump, EXTRA, FINISHED, type Gate, OPEN, reach, STARTED } from "./gate.js"

const define = <I, A>(name: string, handler: (input: I, context: Task.Context) => A) =>
  Task.make(import.meta.url, name, handler as (input: I) => unknown) as Task.Task<I, Awaited<A>>

export const ROUNDS = 3000

/** Starts when `parties` tasks have, so that they contend. */
const together = (gate: Gate, parties: number): Promise<void> => {
  bump(gate, STARTED)
  return reach(gate, STARTED, parties)
}

/** Reads and writes with a pause between, so that any overlap loses an update. */
const increment = (gate: Gate): void => {
  const before = Atomics.load(gate, EXTRA)
  for (let spin = 0; spin < 20; spin++) Atomics.load(gate, OPEN)
  Atomics.store(gate, EXTRA, before + 1)
}

const forever = (gate: Gate): never => {
  bump(gate, STARTED)
  for (;;) Atomics.wait(gate, OPEN, 0)
}

export const increments: Task.Task<[Gate, Mutex, number], void> = define(
  "increments",
  async ([gate, mutex, parties]) => {
    await together(gate, parties)
    for (let round = 0; round < ROUNDS; round++) mutex.withLockSync(() => increment(gate))
  }
)

/** Takes the lock again and again until the gate opens. */
export const hogs: Task.Task<[Gate, Mutex | RwLock], void> = define("hogs", ([gate, lock]) => {
  const pause = () => Atomics.wait(gate, OPEN, 0, 0.2)
  bump(gate, STARTED)
  while (Atomics.load(gate, OPEN) === 0)
    "withLockSync" in lock ? lock.withLockSync(pause) : lock.withReadLockSync(pause)
})

export const holds: Task.Task<[Gate, Mutex], void> = define("holds", async ([gate, mutex]) => {
  mutex.lockSync()
  bump(gate, STARTED)
  await reach(gate, OPEN)
  mutex.unlockSync()
})

export const locks: Task.Task<[Mutex, number?], boolean> = define("locks", ([mutex, timeoutMillis]) =>
  mutex.withLockSync(({ abandoned }) => abandoned, timeoutMillis)
)
export const forgets: Task.Task<Mutex, unknown> = define("forgets", (mutex) => mutex.lockSync())
export const unlocks: Task.Task<Mutex, void> = define("unlocks", (mutex) => mutex.unlockSync())

/** Gives how many torn states it read. A writer keeps EXTRA and FINISHED equal. */
export const readsAndWrites: Task.Task<[Gate, RwLock], number> = define("readsAndWrites", async ([gate, lock]) => {
  await together(gate, 2)
  let torn = 0
  for (let round = 0; round < ROUNDS; round++) {
    if (round % 4 !== 0) torn += lock.withReadLockSync(() => Number(gate[EXTRA] !== gate[FINISHED]))
    else lock.withWriteLockSync(() => [increment(gate), bump(gate, FINISHED)])
  }
  return torn
})

/** Takes every other turn, counted in EXTRA. */
export const takesTurns: Task.Task<[Gate, Mutex, Condition, number], void> = define(
  "takesTurns",
  ([gate, mutex, changed, parity]) =>
    mutex.withLockSync(() => {
      for (let round = 0; round < ROUNDS; round++) {
        while (gate[EXTRA] % 2 !== parity) changed.waitSync(mutex)
        gate[EXTRA]++
        changed.signalSync()
      }
    })
)

/** Copies each new value of EXTRA to FINISHED, up to `last`. */
export const followsWriter: Task.Task<[Gate, RwLock, Condition, number], void> = define(
  "followsWriter",
  ([gate, lock, changed, last]) =>
    lock.withReadLockSync(() => {
      while (gate[FINISHED] !== last) {
        while (gate[EXTRA] === gate[FINISHED]) changed.waitSync(lock)
        gate[FINISHED] = gate[EXTRA]
        changed.signalSync()
      }
    })
)

/** Once woken, it never lets go. */
export const waitsToWrite: Task.Task<[Gate, RwLock, Condition], void> = define(
  "waitsToWrite",
  ([gate, lock, changed]) =>
    lock.withWriteLockSync(() => {
      changed.waitSync(lock)
      forever(gate)
    })
)

export const sets: Task.Task<Event, void> = define("sets", (event) => event.setSync())
export const awaits: Task.Task<[Event, number?], void> = define("awaits", ([event, millis]) => event.waitSync(millis))
export const awaitsAny: Task.Task<Array<Event>, number> = define("awaitsAny", (events, context) =>
  context.waitAny(events)
)

/** A philosopher, whose forks are events. Gives how often it shared one. */
export const dines: Task.Task<[Gate, Array<Event>, Array<Counter>], number> = define(
  "dines",
  async ([gate, forks, users], context) => {
    await together(gate, 3)
    let shared = 0
    for (let round = 0; round < ROUNDS / 3; round++) {
      context.waitAll(forks)
      for (const count of users) shared += Number(count.addSync(1) > 1n)
      for (const count of users) count.addSync(-1)
      for (const fork of forks) fork.setSync()
    }
    return shared
  }
)

/** Gives how often it got under the ceiling. */
export const adds: Task.Task<[Gate, Counter, AtomicCell<number>], number> = define(
  "adds",
  async ([gate, counter, cell]) => {
    await together(gate, 2)
    let added = 0
    for (let round = 0; round < ROUNDS; round++) {
      counter.addSync(2n ** 32n)
      added += Number(cell.addUpToSync(1, ROUNDS))
    }
    return added
  }
)

/** Answers each odd value with the next. */
export const answers: Task.Task<AtomicCell<bigint>, void> = define("answers", (cell) => {
  for (let value = 0n; value < 400n; value += 2n) cell.setAndWakeSync(cell.waitForOtherSync(value) + 1n)
})

export const initializes: Task.Task<[Gate, Once], number> = define("initializes", async ([gate, once], context) => {
  await together(gate, 2)
  once.runSync(() => [context.sleep(10), increment(gate)])
  return gate[EXTRA]
})

/** Gives how many calls overlapped a barrier, during which FINISHED is 1. */
export const callsAndBars: Task.Task<[Gate, Lifecycle], number> = define("callsAndBars", async ([gate, lifecycle]) => {
  await together(gate, 2)
  let overlaps = 0
  for (let round = 0; round < ROUNDS; round++) {
    try {
      if (round % 8 !== 0) overlaps += lifecycle.callSync(() => Atomics.load(gate, FINISHED))
      else
        overlaps += lifecycle.barrierSync(
          () => [bump(gate, FINISHED), increment(gate), Atomics.sub(gate, FINISHED, 1)] as const
        )[0]
    } catch (error) {
      if ((error as Error).name !== "GateRefused") throw error
    }
  }
  return overlaps
})

export const cancelsAndCloses: Task.Task<[Lifecycle, Event], void> = define(
  "cancelsAndCloses",
  ([lifecycle, cancelled]) => lifecycle.closeSync(undefined, undefined, () => cancelled.setSync())
)

export const closesForever: Task.Task<[Gate, Lifecycle], void> = define("closesForever", ([gate, lifecycle]) =>
  lifecycle.closeSync(() => forever(gate))
)

export interface Everything {
  readonly mutex: Mutex
  readonly read: RwLock
  readonly written: RwLock
  readonly once: Once
  readonly lifecycle: Lifecycle
  readonly event: Event
}

const inside = ({ lifecycle, mutex, once, read, written }: Everything, body: () => void): void =>
  mutex.withLockSync(() =>
    read.withReadLockSync(() => written.withWriteLockSync(() => lifecycle.callSync(() => once.runSync(body))))
  )

export const holdsEverything: Task.Task<[Gate, Everything], void> = define("holdsEverything", ([gate, all]) =>
  inside(all, () => forever(gate))
)

/** Is always in the middle of something, for a kill to land on. */
export const churns: Task.Task<[Gate, Everything], void> = define("churns", ([gate, all], context) => {
  bump(gate, STARTED)
  for (;;) {
    inside(all, () => {})
    all.event.setSync()
    try {
      context.waitAll([all.event], 0.01)
    } catch (error) {
      if ((error as Error).name !== "TimedOut") throw error
    }
  }
})
