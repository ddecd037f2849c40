/** The types that locks, events and counters share. */
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Types from "effect/Types"
import type { Closed, InvalidArgument, LimitExceeded, LockError, TimedOut } from "../../../PalError.js"

/** Options of a lock, an event or a counter. */
export interface Named {
  /** What errors and the testkit's reports call it. */
  readonly name?: string | undefined
}

export type Timeout = Duration.DurationInput

/** Options of a wait. */
export interface WaitOptions<T extends Timeout = Timeout> {
  /** By the monotonic clock. Zero does not wait. */
  readonly timeout?: T | undefined
}

/** What a wait can fail with. `T` is the type of its timeout, if it has one. */
export type WaitError<T extends Timeout = never> =
  Closed | LimitExceeded | ([T] extends [never] ? never : TimedOut | InvalidArgument)

/** What the taker of a lock is told. */
export interface Acquired {
  /** Its last holder ended without releasing it, so what it guards may be half changed. */
  readonly abandoned: boolean
}

/** Options of a lock that is held around an Effect. */
export interface LockOptions<E = never, R = never, T extends Timeout = Timeout> extends WaitOptions<T> {
  /** Runs first, under the lock, if its last holder ended without releasing it. By default a warning is logged. Until it succeeds, the lock stays abandoned. */
  readonly onAbandoned?: Effect.Effect<unknown, E, R> | undefined
}

// Without `NoInfer`, the types of an option that is left out come from where the call stands: in `Effect.all`, `any`.
// Effect's is used, since the built-in one stays around a union, which `provide` and `catchTag` then cannot narrow.
// The `E` in the options lets an annotation on the call still narrow a literal error in them.
/** Holds a lock around an Effect, and releases it on every way out. */
export type WithLock = <A, E, R, E2 = never, R2 = never, T extends Timeout = never>(
  effect: Effect.Effect<A, E, R>,
  options?: LockOptions<E2 | Types.NoInfer<E>, R2, T>
) => Effect.Effect<A, E | Types.NoInfer<E2> | WaitError<T> | LockError, R | Types.NoInfer<R2>>
