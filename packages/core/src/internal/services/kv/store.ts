/** What KvStore's rules stand on, and the stores that need no disk. */
import * as Effect from "effect/Effect"
import type { Closed, FileError, LimitExceeded, StoreError } from "../../../PalError.js"
import { KeyTree } from "../../mechanisms/kv/KeyTree.js"
import type { Levels } from "../../mechanisms/kv/keys.js"

/** What a store can fail with, once its arguments are right. */
export type Failure = FileError | StoreError | LimitExceeded | Closed

/** A place to keep values. It is given checked keys and its own copies of values, and `undefined` means none. */
export interface Store {
  /** The caller may change what it is given. */
  get(levels: Levels): Effect.Effect<Uint8Array | undefined, Failure>
  set(levels: Levels, value: Uint8Array): Effect.Effect<unknown, Failure>
  remove(levels: Levels): Effect.Effect<unknown, Failure>
  /** Every key that is longer and starts with these levels, of which there may be none, in any order. */
  list(levels: Levels): Effect.Effect<ReadonlyArray<Levels>, Failure>
  /** Without this, the keys of `list` are removed one by one. */
  removeBelow?(levels: Levels): Effect.Effect<unknown, Failure>
  /**
   * Stores and gives what `update` returns, unless that is `undefined` or it throws. Without this, changes through one
   * KvStore take turns, which makes `modify` atomic among them alone.
   */
  modify?(
    levels: Levels,
    update: (old: Uint8Array | undefined) => Uint8Array | undefined
  ): Effect.Effect<Uint8Array | undefined, Failure>
}

export const nullStore: Store = {
  get: () => Effect.succeed(undefined),
  set: () => Effect.void,
  remove: () => Effect.void,
  list: () => Effect.succeed([])
}

export const memoryStore = (): Store => {
  const tree = new KeyTree<Uint8Array>()
  return {
    get: (levels) => Effect.sync(() => tree.get(levels)?.slice()),
    set: (levels, value) => Effect.sync(() => tree.set(levels, value)),
    remove: (levels) => Effect.sync(() => tree.remove(levels)),
    removeBelow: (levels) => Effect.sync(() => tree.removeBelow(levels)),
    list: (levels) => Effect.sync(() => tree.keysBelow(levels))
  }
}
