/**
 * A signed integer that fibers and threads change atomically and can sleep on. Only a wake ends a sleep: a change alone
 * does not. An interrupted sleeper passes on a `wakeOne` that had reached it. The `Sync` forms throw their errors.
 */
import "#requirements"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { makeCell } from "./internal/services/sync/make.js"
import type { Named, Timeout, WaitError, WaitOptions } from "./internal/services/sync/types.js"
import type { Closed, InvalidArgument, LimitExceeded } from "./PalError.js"
import type { ThreadApi } from "./ThreadApi.js"

type Change<A> = Effect.Effect<A, InvalidArgument | Closed>

/** A cell of 32 bits, whose values are numbers, or of 64, whose values are bigints. */
export interface AtomicCell<A extends number | bigint> {
  readonly get: Effect.Effect<A, Closed>
  /** Gives the old value. */
  set(value: A): Change<A>
  /** Gives the new value, which wraps around. */
  add(amount: A): Change<A>
  /** Adds unless the sum would pass the ceiling or wrap, and says whether it did. */
  addUpTo(amount: A, ceiling: A): Change<boolean>
  compareAndSet(expected: A, value: A): Change<boolean>
  /** Gives the old value. `update` may run several times. It can return its argument to change nothing. */
  getAndUpdate(update: (value: A) => A): Change<A>
  /** Sets it, wakes all, and gives the old value. */
  setAndWake(value: A): Change<A>
  readonly wakeOne: Effect.Effect<void, Closed>
  readonly wakeAll: Effect.Effect<void, Closed>
  /** If it holds `expected`, sleeps until it is woken once. */
  wait<T extends Timeout = never>(
    expected: A,
    options?: WaitOptions<T>
  ): Effect.Effect<void, WaitError<T> | InvalidArgument>
  /** Sleeps until it is found to hold `value`. */
  waitFor<T extends Timeout = never>(
    value: A,
    options?: WaitOptions<T>
  ): Effect.Effect<void, WaitError<T> | InvalidArgument>
  /** Sleeps until it is found to hold anything else, and gives that. */
  waitForOther<T extends Timeout = never>(
    value: A,
    options?: WaitOptions<T>
  ): Effect.Effect<A, WaitError<T> | InvalidArgument>
  /** How many sleep, on all threads. */
  readonly waiters: Effect.Effect<number, Closed>
  getSync(): A
  setSync(value: A): A
  addSync(amount: A): A
  addUpToSync(amount: A, ceiling: A): boolean
  compareAndSetSync(expected: A, value: A): boolean
  getAndUpdateSync(update: (value: A) => A): A
  setAndWakeSync(value: A): A
  wakeOneSync(): void
  wakeAllSync(): void
  waitSync(expected: A, timeoutMillis?: number): void
  waitForSync(value: A, timeoutMillis?: number): void
  waitForOtherSync(value: A, timeoutMillis?: number): A
}

/** Makes a cell of 32 bits. When the Scope ends, its sleepers on every thread fail with `Closed`. */
export const make32 = (
  initial = 0,
  options?: Named
): Effect.Effect<AtomicCell<number>, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope> =>
  makeCell("AtomicCell", 32, initial, options?.name)

/** Makes a cell of 64 bits. */
export const make64 = (
  initial = 0n,
  options?: Named
): Effect.Effect<AtomicCell<bigint>, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope> =>
  makeCell("AtomicCell", 64, initial, options?.name)
