/** Tasks that share a store or an INI file with other threads. */
import * as Ini from "@effect-pal/core/Ini"
import * as KvStore from "@effect-pal/core/KvStore"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"

const url = import.meta.url

export const increment = (store: KvStore.KvStore): Effect.Effect<unknown, unknown> =>
  store.modify("count", (old) => String(Number(Buffer.from(old)) + 1), { initial: "0" })

export const increments: Task.Task<[string, number], void, unknown> = Task.make(
  url,
  "increments",
  ([folder, times]: [string, number]) =>
    Effect.flatMap(KvStore.KvStore, (store) => Effect.replicateEffect(increment(store), times, { discard: true })).pipe(
      Effect.provide(KvStore.layerFile(folder))
    )
)

export const writesKeys: Task.Task<[string, Array<string>], void, unknown> = Task.make(
  url,
  "writesKeys",
  ([path, keys]: [string, Array<string>]) =>
    Effect.forEach(keys, (key) => Ini.writeString(path, "s", key, key), { concurrency: 3, discard: true })
)

export const readsIni: Task.Task<string, void, unknown> = Task.make(url, "readsIni", (path: string) =>
  Effect.asVoid(Ini.read(path))
)
