/** Something that is done once, by whichever fiber or thread comes first. The `Sync` form throws its errors. */
import "#requirements"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { MUTEX_KINDS } from "./internal/mechanisms/sync/MutexObject.js"
import { makeObject } from "./internal/services/sync/make.js"
import type { Named, Timeout, WaitError, WaitOptions } from "./internal/services/sync/types.js"
import type { Closed, InvalidArgument, LimitExceeded, LockError } from "./PalError.js"
import type { ThreadApi } from "./ThreadApi.js"

/** A record of whether something has been done. */
export interface Once {
  /**
   * Runs the Effect, unless a run has succeeded. Competitors wait for the one that is running. If it fails, is
   * interrupted or dies with its thread, the next one tries. A run inside a run fails.
   */
  run<E, R, T extends Timeout = never>(
    effect: Effect.Effect<unknown, E, R>,
    options?: WaitOptions<T>
  ): Effect.Effect<void, E | WaitError<T> | LockError, R>
  readonly isDone: Effect.Effect<boolean, Closed>
  runSync(body: () => void, timeoutMillis?: number): void
}

/** Makes one that is not done. When the Scope ends, its waiters on every thread fail with `Closed`. */
export const make = (options?: Named): Effect.Effect<Once, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope> =>
  makeObject("Once", options, () => ({ flavour: MUTEX_KINDS.indexOf("errorChecking") }))
