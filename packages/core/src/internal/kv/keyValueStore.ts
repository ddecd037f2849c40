/** A KvStore as `@effect/platform`'s KeyValueStore. Each of its keys is one level. */
import { BadArgument, type PlatformError, SystemError, type SystemErrorReason } from "@effect/platform/Error"
import * as KeyValueStore from "@effect/platform/KeyValueStore"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { KvError, KvStore } from "./service.js"

const REASONS: Readonly<Record<string, SystemErrorReason>> = {
  EACCES: "PermissionDenied",
  EPERM: "PermissionDenied",
  EBUSY: "Busy"
}

const decoder = new TextDecoder("utf-8", { ignoreBOM: true })
const toText = Option.map((bytes: Uint8Array) => decoder.decode(bytes))

const as = <A>(method: string, key: string, effect: Effect.Effect<A, KvError>): Effect.Effect<A, PlatformError> =>
  Effect.mapError(effect, (cause) => {
    const common = { module: "KeyValueStore", method, description: cause.message, cause } as const
    if (cause._tag === "InvalidArgument") return new BadArgument(common)
    const reason =
      cause._tag === "FileError" ? REASONS[cause.code] : cause._tag === "StoreError" ? "InvalidData" : undefined
    return new SystemError({ ...common, reason: reason ?? "Unknown", pathOrDescriptor: key })
  })

export const toKeyValueStore = (store: KvStore): KeyValueStore.KeyValueStore => {
  const keys = Effect.map(store.list("*"), (all) =>
    all.filter((key) => (typeof key === "string" ? !key.includes(" ") : key.length === 1))
  )
  const removeAll = Effect.flatMap(keys, (all) =>
    Effect.forEach(all, (key) => store.remove(key), { concurrency: 128, discard: true })
  )
  return KeyValueStore.make({
    get: (key) => as("get", key, Effect.map(store.get([key]), toText)),
    getUint8Array: (key) => as("getUint8Array", key, store.get([key])),
    set: (key, value) => as("set", key, store.set([key], value)),
    remove: (key) => as("remove", key, store.remove([key])),
    modify: (key, update) =>
      as(
        "modify",
        key,
        Effect.map(
          store.modify([key], (bytes) => update(decoder.decode(bytes))),
          toText
        )
      ),
    modifyUint8Array: (key, update) => as("modifyUint8Array", key, store.modify([key], update)),
    clear: as("clear", "*", removeAll),
    size: as(
      "size",
      "*",
      Effect.map(keys, ({ length }) => length)
    )
  })
}
