/** KvStore's rules, over any store: keys, limits, copies and order. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Bytes } from "../../../ConstBuffer.js"
import type { InvalidArgument } from "../../../PalError.js"
import { checkInteger, invalid, toUtf8 } from "../../mechanisms/base/check.js"
import { MAX_STORED_VALUE_BYTES } from "../../mechanisms/base/limits.js"
import { compareLevels, formatKey, type Key, parseKey, parseListed, parseParent } from "../../mechanisms/kv/keys.js"
import { bytesOf } from "../../mechanisms/memory/Handle.js"
import { attempt, suspend } from "../base/attempt.js"
import { makeInOrder } from "./inOrder.js"
import type { Failure, Store } from "./store.js"

/** Bytes, or text, which is stored as UTF-8. Text with a lone surrogate has no such form, and is refused. */
export type Value = Bytes | string

/** What a call on a store can fail with. */
export type KvError = Failure | InvalidArgument

/** A store. A key can hold a value and have keys below it. Interrupting a change withdraws it, or waits until it is made. */
export interface KvStore {
  /** An empty value is a value. */
  get(key: Key): Effect.Effect<Option.Option<Uint8Array>, KvError>
  set(key: Key, value: Value): Effect.Effect<void, KvError>
  /** Removes one key's value, and leaves the keys below it. A missing key is no error. */
  remove(key: Key): Effect.Effect<void, KvError>
  /** Removes every key below this one, and leaves its own value. `removeBelow([])` empties the store. */
  removeBelow(key: Key): Effect.Effect<void, KvError>
  /** Every full key below `"a"` or `"a *"`, or with `"*"` all, in order. One that no string can name is an array. */
  list(key: Key): Effect.Effect<Array<Key>, KvError>
  /**
   * Changes a value atomically, and gives the new one. A missing key starts from `initial`, and without that stays
   * missing. `update` may run more than once.
   */
  modify(
    key: Key,
    update: (value: Uint8Array) => Value,
    options?: { readonly initial?: Value | undefined }
  ): Effect.Effect<Option.Option<Uint8Array>, KvError>
}

const copyOf = (operation: string, value: unknown): Uint8Array => {
  const bytes = typeof value === "string" ? toUtf8(operation, "value", value) : bytesOf(operation, "value", value)
  checkInteger(operation, "the size of the value", bytes.length, 0, MAX_STORED_VALUE_BYTES)
  return typeof value === "string" ? bytes : new Uint8Array(bytes)
}

export const makeKvStore = (store: Store): KvStore => {
  const inTurn = store.modify === undefined ? makeInOrder() : <A>(effect: A) => effect
  const checked = <A>(make: () => Effect.Effect<A, KvError>) => suspend<A, KvError, never>(make)
  const change = (make: () => Effect.Effect<unknown, KvError>) => Effect.asVoid(checked(() => inTurn(make())))

  const modify: NonNullable<Store["modify"]> = (levels, update) =>
    store.modify?.(levels, update) ??
    Effect.flatMap(store.get(levels), (old) => attempt<Uint8Array | undefined, never>(() => update(old))).pipe(
      Effect.tap((value) => (value === undefined ? Effect.void : store.set(levels, value)))
    )

  return {
    get: (key) => checked(() => Effect.map(store.get(parseKey("KvStore.get", key)), Option.fromNullable)),
    set: (key, value) => change(() => store.set(parseKey("KvStore.set", key), copyOf("KvStore.set", value))),
    remove: (key) => change(() => store.remove(parseKey("KvStore.remove", key))),
    removeBelow: (key) =>
      change(() => {
        const levels = parseParent("KvStore.removeBelow", key)
        return (
          store.removeBelow?.(levels) ??
          Effect.flatMap(store.list(levels), (keys) => Effect.forEach(keys, (each) => store.remove(each)))
        )
      }),
    list: (key) =>
      checked(() =>
        Effect.map(store.list(parseListed("KvStore.list", key)), (keys) => keys.toSorted(compareLevels).map(formatKey))
      ),
    modify: (key, update, options) =>
      checked(() => {
        const operation = "KvStore.modify"
        if (typeof update !== "function") throw invalid(operation, "update", "a function", update)
        const initial = options?.initial === undefined ? undefined : copyOf(operation, options.initial)
        const step = (old = initial) => {
          try {
            return old === undefined ? undefined : copyOf(operation, update(new Uint8Array(old)))
          } catch (thrown) {
            throw thrown ?? new Error(`${operation}: update threw ${thrown}`)
          }
        }
        return Effect.map(inTurn(modify(parseKey(operation, key), step)), (value) =>
          Option.fromNullable(value?.slice())
        )
      })
  }
}
