/**
 * A lock with one owner, between fibers and between threads. Send it in a task's input to use it there.
 *
 * Its owner is a fiber, or for the `Sync` forms a task's synchronous code. Waiters are served in order. A waiter that is
 * interrupted or loses a race leaves the queue, and if the lock reached it just then, passes it on. The `Sync` forms throw
 * their errors.
 */
import "#requirements"
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { trackStarts } from "#twin/races.js"
import { checkChoice } from "./internal/mechanisms/base/check.js"
import { RECORDS_SITE } from "./internal/mechanisms/sync/Lock.js"
import { MUTEX_KINDS } from "./internal/mechanisms/sync/MutexObject.js"
import { makeObject } from "./internal/services/sync/make.js"
import type { Acquired, LockOptions, Named, Timeout, WaitError, WithLock } from "./internal/services/sync/types.js"
import type { Closed, InvalidArgument, LimitExceeded, LockError } from "./PalError.js"
import type { ThreadApi } from "./ThreadApi.js"

export type { Acquired, LockOptions }

/** What happens when the owner locks again: it waits for itself, it fails, or it must unlock as many times. */
export type Kind = "normal" | "errorChecking" | "recursive"

/** Options of a mutex. */
export interface Options extends Named {
  /** By default `"normal"`. */
  readonly kind?: Kind | undefined
  /** Records where it was taken, for the message of a timeout. That costs a stack trace for each lock. */
  readonly recordSite?: boolean | undefined
}

/** A mutex. If its owner fails or is interrupted while holding it, or its task or thread ends, the next taker gets it and is told so. */
export interface Mutex {
  readonly kind: Kind
  readonly withLock: WithLock
  /**
   * Takes it for the current fiber. A fiber that succeeds while it holds it leaves it to the one that started it, so this
   * works through `Effect.timeout`, a race, `Effect.all`, or a fork and a join.
   *
   * ```ts
   * yield* Effect.timeout(mutex.lock, "1 second")
   * yield* Effect.ensuring(update, Effect.orDie(mutex.unlock))
   * ```
   */
  readonly lock: Effect.Effect<Acquired, WaitError | LockError>
  /** Like `lock`. The timeout's error names the holder. */
  lockWithin(timeout: Duration.DurationInput): Effect.Effect<Acquired, WaitError<Timeout> | LockError>
  /** Takes it if that needs no wait. */
  readonly tryLock: Effect.Effect<Option.Option<Acquired>, Closed>
  /** Fails unless the current fiber holds it. */
  readonly unlock: Effect.Effect<void, LockError | Closed>
  /** How many are queued for it, on all threads. */
  readonly waiters: Effect.Effect<number, Closed>
  /** Blocks the thread until it has the lock, and releases it when `body` returns or throws. */
  withLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A
  lockSync(timeoutMillis?: number): Acquired
  tryLockSync(): Acquired | undefined
  unlockSync(): void
}

/** Makes a mutex. When the Scope ends, its waiters on every thread fail with `Closed`. */
export const make = (
  options?: Options
): Effect.Effect<Mutex, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope> =>
  makeObject("Mutex", options, () => {
    const kind = checkChoice("Mutex.make", "kind", options?.kind ?? "normal", MUTEX_KINDS)
    const recordSite = checkChoice("Mutex.make", "recordSite", options?.recordSite ?? false, [true, false])
    trackStarts()
    return { flavour: MUTEX_KINDS.indexOf(kind) | (recordSite ? RECORDS_SITE : 0) }
  })
