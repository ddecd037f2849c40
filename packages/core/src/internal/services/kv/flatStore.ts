/** What Effect's KeyValueStore is made from: the keys of a KvStore that have one level, with values as text or bytes. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { invalid, show } from "../../mechanisms/base/check.js"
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

const decoder = new TextDecoder("utf-8", { ignoreBOM: true })

/** Whether the decoder has put U+FFFD in `text` for bytes that are not UTF-8. */
const isLossy = (bytes: Uint8Array, text: string): boolean => {
  if (!text.includes("\ufffd")) return false
  const again = new TextEncoder().encode(text)
  return again.length !== bytes.length || again.some((byte, index) => byte !== bytes[index])
}

const readText = (key: string, value: Option.Option<Uint8Array>): Effect.Effect<Option.Option<string>> => {
  if (Option.isNone(value)) return Effect.succeedNone
  const text = decoder.decode(value.value)
  if (!isLossy(value.value, text)) return Effect.succeedSome(text)

  const warning = `The value of ${show(key)} is not UTF-8, so its text has U+FFFD for some bytes. Use getUint8Array`
  return Effect.as(Effect.logWarning(warning), Option.some(text))
}

/** Text that only resembles the value would be written back in its place. */
const textToModify = (key: string, bytes: Uint8Array): string => {
  const text = decoder.decode(bytes)
  if (!isLossy(bytes, text)) return text
  throw invalid("KeyValueStore.modify", "key", "that of a value in UTF-8; for other bytes, use modifyUint8Array", key)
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
    store.modify([key], (bytes) => update(textToModify(key, bytes)))
  const asText = (key: string, effect: Effect.Effect<Option.Option<Uint8Array>, KvError>) =>
    Effect.flatMap(effect, (value) => readText(key, value))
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
