/**
 * The lifecycle of a module that fibers and threads call: it lets calls in only while it is open, and drains them.
 *
 *   closed ──open──▶ opening ──▶ open ◀──▶ barrier
 *      ▲                          │           │
 *      └──────── closing ◀──close─┴───────────┘
 *
 * What the state does not allow is refused, never queued. A barrier or a close that is interrupted or times out while
 * it drains leaves the gate open, as does one whose thread is killed. The `Sync` forms throw their errors.
 */
import "#requirements"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Types from "effect/Types"
import { makeObject } from "./internal/services/sync/make.js"
import type { Named, Timeout, WaitError, WaitOptions } from "./internal/services/sync/types.js"
import type { Closed, GateRefused, InvalidArgument, LimitExceeded } from "./PalError.js"
import type { ThreadApi } from "./ThreadApi.js"

/** `"faulted"` hides the others. */
export type State = GateRefused["state"]

/** Options of `close`. */
export interface CloseOptions<E = never, R = never, T extends Timeout = Timeout> extends WaitOptions<T> {
  /**
   * Runs once the gate refuses new calls, and before the wait for running ones, so it is the place to cancel them. The
   * timeout starts after it. If it fails or is interrupted, so is the close, and the gate is left open.
   */
  readonly onClosing?: Effect.Effect<unknown, E, R> | undefined
}

/** A gate. A call whose thread dies counts as ended. */
export interface Gate {
  readonly state: Effect.Effect<State, Closed>
  /** Runs the Effect, and opens the gate if it succeeds. If it fails or is interrupted, the gate stays closed. */
  open<A = void, E = never, R = never>(
    effect?: Effect.Effect<A, E, R>
  ): Effect.Effect<Types.NoInfer<A>, Types.NoInfer<E> | GateRefused | WaitError, Types.NoInfer<R>>
  /** Runs the Effect beside any other calls. */
  call<A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E | GateRefused | WaitError, R>
  /** Refuses new calls, waits for the running ones, and runs the Effect alone. */
  barrier<A, E, R, T extends Timeout = never>(
    effect: Effect.Effect<A, E, R>,
    options?: WaitOptions<T>
  ): Effect.Effect<A, E | GateRefused | WaitError<T>, R>
  /**
   * Like `barrier`, and waits for one too. Once the calls have ended, the Effect cannot be interrupted, like a finalizer.
   * However it ends, the gate is then closed and can open again.
   */
  close<A = void, E = never, R = never, E2 = never, R2 = never, T extends Timeout = never>(
    effect?: Effect.Effect<A, E, R>,
    options?: CloseOptions<E2, R2, T>
  ): Effect.Effect<Types.NoInfer<A>, Types.NoInfer<E | E2> | GateRefused | WaitError<T>, Types.NoInfer<R | R2>>
  /** For good: from now on only `close` is allowed. What is running goes on. */
  readonly fault: Effect.Effect<void, Closed>
  openSync<A = void>(body?: () => A): A
  callSync<A>(body: () => A): A
  barrierSync<A>(body: () => A, timeoutMillis?: number): A
  closeSync<A = void>(body?: () => A, timeoutMillis?: number, onClosing?: () => void): A
  faultSync(): void
}

/** Makes a closed gate that lives until the Scope ends. */
export const make = (options?: Named): Effect.Effect<Gate, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope> =>
  makeObject("Gate", options)
