/** A condition variable, between fibers and between threads. The `Sync` forms throw their errors. */
import "#requirements"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { makeObject } from "./internal/services/sync/make.js"
import type { Acquired, Named, Timeout, WaitError, WaitOptions } from "./internal/services/sync/types.js"
import type { Mutex } from "./Mutex.js"
import type { Closed, InvalidArgument, LimitExceeded, LockError } from "./PalError.js"
import type { RwLock } from "./RwLock.js"
import type { ThreadApi } from "./ThreadApi.js"

/** A condition variable. Another may take the lock before a woken waiter does, so wait in a loop. */
export interface Condition {
  /**
   * Releases a lock that the current fiber holds, waits, and takes the lock again on every way out: a timeout and an
   * interruption too. An RwLock is taken as it was held, to read or to write. A signal that reaches an interrupted
   * waiter goes to the next one.
   */
  wait<T extends Timeout = never>(
    lock: Mutex | RwLock,
    options?: WaitOptions<T>
  ): Effect.Effect<Acquired, WaitError<T> | InvalidArgument | LockError>
  /** Wakes the longest waiter, if there is one. */
  readonly signal: Effect.Effect<void, Closed>
  /** Wakes all who wait now. */
  readonly broadcast: Effect.Effect<void, Closed>
  /** How many wait, on all threads. */
  readonly waiters: Effect.Effect<number, Closed>
  waitSync(lock: Mutex | RwLock, timeoutMillis?: number): Acquired
  signalSync(): void
  broadcastSync(): void
}

/** Makes a condition variable. When the Scope ends, its waiters on every thread fail with `Closed`. */
export const make = (
  options?: Named
): Effect.Effect<Condition, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope> =>
  makeObject("Condition", options)
