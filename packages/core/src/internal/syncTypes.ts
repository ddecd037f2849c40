/** The types that locks, events and counters share. */
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type { Closed, InvalidArgument, LimitExceeded, LockError, TimedOut } from "../PalError.js"

/** Options of a lock, an event or a counter. */
export interface Named {
  /** What errors and the testkit's reports call it. */
  readonly name?: string | undefined
}

/** Options of a wait. */
export interface WaitOptions {
  /** By the monotonic clock. Zero does not wait. Unlike `Effect.timeout`, it cannot lose what is granted as it ends. */
  readonly timeout?: Duration.DurationInput | undefined
}

/** What a wait with no timeout can fail with. */
export type WaitError = Closed | LimitExceeded

/** What a wait that may have a timeout can fail with. */
export type TimedWaitError = WaitError | TimedOut | InvalidArgument

/** What the taker of a lock is told. */
export interface Acquired {
  /** Its last holder ended without releasing it, so what it guards may be half changed. */
  readonly abandoned: boolean
}

/** Options of a lock that is held around an Effect. */
export interface LockOptions<E = never, R = never> extends WaitOptions {
  /** Runs first, under the lock, if its last holder ended without releasing it. By default a warning is logged. */
  readonly onAbandoned?: Effect.Effect<unknown, E, R> | undefined
}

/** Holds a lock around an Effect, and releases it on every way out. */
export interface WithLock {
  <A, E, R, E2 = never, R2 = never>(
    effect: Effect.Effect<A, E, R>,
    options: LockOptions<E2, R2>
  ): Effect.Effect<A, E | E2 | TimedWaitError | LockError, R | R2>
  <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E | WaitError | LockError, R>
}
