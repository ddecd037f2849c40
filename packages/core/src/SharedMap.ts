/**
 * A read-only map with string keys, of which all threads read one copy. It crosses to a task as a handle, and a look-up
 * decodes one entry.
 *
 * ```ts
 * const index = yield* SharedMap.make(Stream.map(products, (product) => [product.id, product] as const))
 * yield* pool.run(search, { index, ids }) // the task calls index.get(id)
 * ```
 */
import "#requirements"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { ConstBuffer } from "./ConstBuffer.js"
import { SharedTable } from "./internal/mechanisms/shared/SharedTable.js"
import { makeSharedMap } from "./internal/services/shared/build.js"
import type { Retainable } from "./internal/services/shared/types.js"
import type { InvalidArgument, LimitExceeded, OutOfMemory, TransferError } from "./PalError.js"
import type { Options } from "./Shared.js"

type MakeError = TransferError | OutOfMemory | LimitExceeded | InvalidArgument

/**
 * One reference to a shared map. It ends with its Scope, or with the task that was given it. From then its members, and
 * its iterators, throw `Closed`. Only `retain` needs Effect.
 */
export interface SharedMap<out V> extends Retainable, Iterable<[string, V]> {
  readonly size: number
  /** A new copy of the key's value, which is the caller's to keep and to change, or `undefined` if there is none. */
  get(key: string): V | undefined
  /** It decodes nothing. */
  has(key: string): boolean
  /** In the order in which the keys first came, as in a Map. */
  entries(): IterableIterator<[string, V]>
  keys(): IterableIterator<string>
  values(): IterableIterator<V>
}

/**
 * Copies entries into shared memory, where they stay until the Scope has ended and no call has them any more. Any string
 * is a key, and of two entries with one key the last counts. A value may hold what that of a `Shared` may.
 *
 * It works for a few milliseconds at a time, so the event loop turns and it can be interrupted. If it does not succeed,
 * nothing is left. A generator or a Stream saves having all the entries as objects first. An iterator can be read
 * only once, so a second run with the same one fails with `InvalidArgument`: make it inside `Effect.suspend`.
 */
export const make: {
  <V>(
    entries: Iterable<readonly [string, V]>,
    options?: Options
  ): Effect.Effect<SharedMap<V>, MakeError, ConstBuffer | Scope.Scope>
  <V, E, R>(
    entries: Stream.Stream<readonly [string, V], E, R>,
    options?: Options
  ): Effect.Effect<SharedMap<V>, E | MakeError, R | ConstBuffer | Scope.Scope>
} = (entries: unknown, options?: Options) => makeSharedMap(entries, options) as never

/** Whether a value is a SharedMap, closed or not. `Schema.declare(isSharedMap)` is a Schema for one. */
export const isSharedMap = (value: unknown): value is SharedMap<unknown> => value instanceof SharedTable
