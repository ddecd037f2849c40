/** A store of byte values under keys with levels: in files that survive a crash, in memory, or anywhere else. */
import { KeyValueStoreTag } from "./internal/services/kv/effectTag.js"
import "#requirements"
import type { KeyValueStore } from "@effect/platform/KeyValueStore"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { toKeyValueStore } from "#twin/adapters/keyValueStore.js"
import { PACKAGE } from "#twin/base/packageName.js"
import type { AsyncFile } from "./AsyncFile.js"
import { checkHas } from "./internal/mechanisms/base/check.js"
import type { Key, Levels } from "./internal/mechanisms/kv/keys.js"
import { openFileStore } from "./internal/services/kv/fileStore.js"
import { type KvError, makeKvStore, type KvStore as Service, type Value } from "./internal/services/kv/service.js"
import { memoryStore, nullStore, type Store } from "./internal/services/kv/store.js"
import type { FileError, InvalidArgument, StoreError } from "./PalError.js"

export type { Key, KvError, Levels, Store, Value }

/** The store service. */
export interface KvStore extends Service {}

/** The tag of the store service. */
export const KvStore: Context.Tag<KvStore, KvStore> = Context.GenericTag(`${PACKAGE}/KvStore`)

/** Makes the service over a store of your own. */
export const make = (store: Store): KvStore => makeKvStore(checkHas("KvStore.make", "store", store, "get"))

/**
 * A store in a folder, which is made if it is missing. A change that has returned survives a kill or a power cut. Any
 * number of threads and processes may open one folder, and `modify` is atomic among them all.
 */
export const layerFile = (folder: string): Layer.Layer<KvStore, FileError | StoreError | InvalidArgument, AsyncFile> =>
  Layer.scoped(KvStore, Effect.map(openFileStore<FileError | StoreError | InvalidArgument>(folder), make))

/** A store in this thread's memory. */
export const layerMemory: Layer.Layer<KvStore> = Layer.sync(KvStore, () => make(memoryStore()))

/** A store that forgets everything. */
export const layerNull: Layer.Layer<KvStore> = Layer.sync(KvStore, () => make(nullStore))

/** Effect's KeyValueStore, on the keys of one level. In its keys, spaces and `*` are ordinary characters. */
export const layerKeyValueStore: Layer.Layer<KeyValueStore, never, KvStore> = Layer.effect(
  KeyValueStoreTag,
  Effect.map(KvStore, toKeyValueStore)
)
