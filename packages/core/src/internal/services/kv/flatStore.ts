/** What Effect's KeyValueStore is made from: the keys of a KvStore that have one level, with values as text or bytes. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { invalid } from "../../mechanisms/base/check.js"
import { attempt } from "../base/attempt.js"
import type { KvError, KvStore } from "./service.js"

export interface FlatStore<E> {
  get(key: string): Effect.Effect<Option.Option<string>, E>
  getUint8Array(key: string): Effect.Effect<Option.Option<Uint8Array>, E>
  has(key: string): Effect.Effect<boolean, E>
  set(key: string, value: string | Uint8Array): Effect.Effect<void, E>
  remove(key: string): Effect.Effect<void, E>
  modify(key: string, update: (value: string) => string): Effect.Effect<Option.Option<string>, E>
  modifyUint8Array(key: string, update: (value: Uint8Array) => Uint8Array): Effect.Effect<Option.Option<Uint8Array>, E>
  clearPrefix(prefix: string): Effect.Effect<void, E>
  readonly clear: Effect.Effect<void, E>
  readonly keys: Effect.Effect<Array<string>, E>
  readonly size: Effect.Effect<number, E>
}

/** Removals that wait together share a turn on the store's lock, and its syncs. */
const REMOVALS_AT_ONCE = 128

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })

const textOf = (method: "get" | "modify", key: string, bytes: Uint8Array): string => {
  try {
    return decoder.decode(bytes)
  } catch {
    const expected = `that of a value in UTF-8; for other bytes, use ${method}Uint8Array`
    throw invalid(`KeyValueStore.${method}`, "key", expected, key)
  }
}

/** `explain` is given no key for a method that works on them all. */
export const flatStore = <E>(
  store: KvStore,
  explain: (method: string, key: string | undefined, cause: KvError) => E
): FlatStore<E> => {
  const as = <A>(method: string, key: string | undefined, effect: Effect.Effect<A, KvError>) =>
    Effect.mapError(effect, (cause) => explain(method, key, cause))

  const keys = Effect.map(store.list("*"), (all) =>
    all.map((key) => (typeof key === "string" ? key.split(" ") : key)).flatMap((key) => (key.length === 1 ? key : []))
  )
  const removeAll = (prefix: string) =>
    Effect.flatMap(keys, (all) => {
      const matching = all.filter((key) => key.startsWith(prefix))
      return Effect.forEach(matching, (key) => store.remove([key]), { concurrency: REMOVALS_AT_ONCE, discard: true })
    })
  const modifyText = (key: string, update: (value: string) => string) =>
    store.modify([key], (bytes) => update(textOf("modify", key, bytes)))
  const asText = (key: string, effect: Effect.Effect<Option.Option<Uint8Array>, KvError>) =>
    Effect.flatMap(effect, (value) =>
      attempt<Option.Option<string>, KvError>(() => Option.map(value, (bytes) => textOf("get", key, bytes)))
    )
  const size = Effect.map(keys, ({ length }) => length)

  return {
    get: (key) => as("get", key, asText(key, store.get([key]))),
    getUint8Array: (key) => as("getUint8Array", key, store.get([key])),
    has: (key) => as("get", key, Effect.map(store.get([key]), Option.isSome)),
    set: (key, value) => as("set", key, store.set([key], value)),
    remove: (key) => as("remove", key, store.remove([key])),
    modify: (key, update) => as("modify", key, asText(key, modifyText(key, update))),
    modifyUint8Array: (key, update) => as("modifyUint8Array", key, store.modify([key], update)),
    clearPrefix: (prefix) => as("clearPrefix", prefix, removeAll(prefix)),
    clear: as("clear", undefined, removeAll("")),
    keys: as("keys", undefined, keys),
    size: as("size", undefined, size)
  }
}
