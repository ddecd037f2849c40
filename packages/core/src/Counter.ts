/** A 64-bit counter that fibers and threads share. No operation waits. The `Sync` forms throw their errors. */
import "#requirements"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { makeCell } from "./internal/services/sync/make.js"
import type { Closed, InvalidArgument, LimitExceeded } from "./PalError.js"
import type { ThreadApi } from "./ThreadApi.js"

/** A signed counter, which wraps around at 64 bits. */
export interface Counter {
  readonly get: Effect.Effect<bigint, Closed>
  /** Gives the new value. */
  add(amount: number | bigint): Effect.Effect<bigint, InvalidArgument | Closed>
  /** Gives the old value. */
  set(value: number | bigint): Effect.Effect<bigint, InvalidArgument | Closed>
  getSync(): bigint
  addSync(amount: number | bigint): bigint
  setSync(value: number | bigint): bigint
}

/** Makes a counter that lives until the Scope ends. */
export const make = (
  initial: number | bigint = 0
): Effect.Effect<Counter, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope> =>
  makeCell("Counter", 64, initial, undefined)
