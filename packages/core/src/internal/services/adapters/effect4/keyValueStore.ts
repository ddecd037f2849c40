/** A KvStore as Effect's KeyValueStore. Each of its keys is one level. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as KeyValueStore from "effect/persistence/KeyValueStore"
import { flatStore } from "../../kv/flatStore.js"
import type { KvError, KvStore } from "../../kv/service.js"

const explain = (method: string, key: string | undefined, cause: KvError) =>
  new KeyValueStore.KeyValueStoreError({ method, message: cause.message, cause, ...(key === undefined ? {} : { key }) })

export const toKeyValueStore = (store: KvStore): KeyValueStore.KeyValueStore => {
  const flat = flatStore(store, explain)
  return KeyValueStore.make({
    ...flat,
    get: (key) => Effect.map(flat.get(key), Option.getOrUndefined),
    getUint8Array: (key) => Effect.map(flat.getUint8Array(key), Option.getOrUndefined),
    modify: (key, update) => Effect.map(flat.modify(key, update), Option.getOrUndefined),
    modifyUint8Array: (key, update) => Effect.map(flat.modifyUint8Array(key, update), Option.getOrUndefined)
  })
}
