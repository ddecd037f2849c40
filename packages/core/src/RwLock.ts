/**
 * A lock for many readers or one writer, between fibers and between threads.
 *
 * Waiters are served in order, so a waiting writer holds back later readers and never starves. An interrupted waiter
 * leaves the queue. The `Sync` forms throw their errors.
 */

import "#requirements"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type * as Types from "effect/Types"
import { makeObject } from "./internal/services/sync/make.js"
import type { Acquired, LockOptions, Named, WaitError, WithLock } from "./internal/services/sync/types.js"
import type { Closed, InvalidArgument, LimitExceeded } from "./PalError.js"
import type { ThreadApi } from "./ThreadApi.js"

type TryWithLock = <A, E, R, E2 = never, R2 = never>(
  effect: Effect.Effect<A, E, R>,
  options?: Omit<LockOptions<E2 | Types.NoInfer<E>, R2>, "timeout">
) => Effect.Effect<Option.Option<A>, E | Types.NoInfer<E2> | WaitError, R | Types.NoInfer<R2>>

/**
 * A reader-writer lock. A holder may read again, and fails if it asks to write. After a writer's thread has died, each
 * taker is told so, up to and including the next writer.
 */
export interface RwLock {
  readonly withReadLock: WithLock
  readonly withWriteLock: WithLock
  /** Runs the Effect only if the lock needs no wait. */
  readonly tryWithReadLock: TryWithLock
  readonly tryWithWriteLock: TryWithLock
  /** How many are queued for it, on all threads. */
  readonly waiters: Effect.Effect<number, Closed>
  withReadLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A
  withWriteLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A
}

/** Makes a reader-writer lock. When the Scope ends, its waiters on every thread fail with `Closed`. */
export const make = (
  options?: Named
): Effect.Effect<RwLock, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope> => makeObject("RwLock", options)
