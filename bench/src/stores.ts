/** The key-value store, and walking a tree. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs"
import { readdir } from "node:fs/promises"
import { createRequire } from "node:module"
import { join } from "node:path"
import * as KeyValueStore from "@effect/platform/KeyValueStore"
import * as Files from "@effect-pal/core/Files"
import * as KvStore from "@effect-pal/core/KvStore"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import { ClassicLevel } from "classic-level"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { FILE_STORE_NAME, storedText } from "#twin/operators.js"
import { fromFibers, fromPromises } from "./callers.js"
import { type Contender, check, compare, type Row } from "./measure.js"
import { scratchFolder } from "./scratch.js"

const writeFileAtomic: (path: string, text: string) => Promise<void> = createRequire(import.meta.url)(
  "write-file-atomic"
)

const KEYS = 1000
const keyOf = (index: number) => `key-${index % KEYS}`
const textOf = (index: number) => keyOf(index).repeat(20)

/** The store on the native layers. LevelDB keeps its values in one log, and the latest of them in the process's memory. */
export async function* leveldb(): AsyncGenerator<Row> {
  const folder = scratchFolder()
  const runtime = ManagedRuntime.make(Layer.provide(KvStore.layerFile(join(folder, "ours")), NativePal.layer()))
  const store = await runtime.runPromise(KvStore.KvStore)
  const level = new ClassicLevel<string, Uint8Array>(join(folder, "level"), { valueEncoding: "view" })

  const keys = Array.from({ length: KEYS }, (_, index) => keyOf(index))
  const values = keys.map((_, index) => Buffer.from(textOf(index)))
  const verify = (value: Uint8Array | undefined, index: number) => check(values[index % KEYS].equals(value!), true)
  const ours = (run: Contender["run"]): Contender => ({ name: "effect-pal", run })
  const ignore = () => {}
  const set = (index: number) => store.set(keys[index % KEYS], values[index % KEYS])
  const put = (index: number) => level.put(keys[index % KEYS], values[index % KEYS], { sync: true })
  const gets = (inFlight: number) =>
    ours((count) =>
      fromFibers(
        inFlight,
        count,
        (index) => store.get(keys[index % KEYS]),
        (value, index) => verify(Option.getOrUndefined(value), index)
      )
    )

  try {
    await Promise.all([fromFibers(64, KEYS, set, ignore), fromPromises(64, KEYS, put, ignore)])
    for (const inFlight of [1, 64]) {
      const run = (count: number) => fromPromises(inFlight, count, (index) => level.get(keys[index % KEYS]), verify)
      yield await compare(`KvStore get, native, ${inFlight} in flight`, gets(inFlight), [{ name: "LevelDB", run }])
    }

    const blockingGets = async (count: number) => {
      for (let index = 0; index < count; index++) verify(level.getSync(keys[index % KEYS]), index)
    }
    yield await compare("KvStore get, native, against a blocking call", gets(1), [
      { name: "LevelDB's getSync", run: blockingGets }
    ])

    for (const inFlight of [1, 64]) {
      yield await compare(
        `KvStore durable set, native, ${inFlight} in flight`,
        ours((count) => fromFibers(inFlight, count, set, ignore)),
        [{ name: "LevelDB, sync", run: (count) => fromPromises(inFlight, count, put, ignore) }]
      )
    }
  } finally {
    await Promise.all([runtime.dispose(), level.close()])
  }
}

export async function* stores(): AsyncGenerator<Row> {
  const folder = scratchFolder()
  const runtime = ManagedRuntime.make(
    Layer.merge(KvStore.layerFile(join(folder, "ours")), KeyValueStore.layerFileSystem(join(folder, "theirs"))).pipe(
      Layer.provideMerge(NodePal.layer())
    )
  )
  const [store, theirs] = await runtime.runPromise(Effect.all([KvStore.KvStore, KeyValueStore.KeyValueStore]))
  const ours = await runtime.runPromise(Effect.provide(KeyValueStore.KeyValueStore, KvStore.layerKeyValueStore))
  const sets = (count: number) =>
    fromFibers(
      64,
      count,
      (index) => store.set(keyOf(index), textOf(index)),
      () => {}
    )
  const atomicWrites = (count: number) =>
    fromPromises(
      64,
      count,
      (index) => writeFileAtomic(join(folder, "theirs", keyOf(index)), textOf(index)),
      () => {}
    )
  const gets = (name: string, from: KeyValueStore.KeyValueStore, inFlight: number): Contender => ({
    name,
    run: (count) =>
      fromFibers(
        inFlight,
        count,
        (index) => from.get(keyOf(index)),
        (value, index) => check(storedText(value), textOf(index))
      )
  })
  try {
    await Promise.all([sets(KEYS), atomicWrites(KEYS)])
    yield await compare("KvStore durable set, 64 in flight", { name: "effect-pal", run: sets }, [
      { name: "write-file-atomic", run: atomicWrites }
    ])
    check(readFileSync(join(folder, "theirs", keyOf(1)), "utf8"), textOf(1))
    for (const inFlight of [1, 64]) {
      yield await compare(`KvStore get, ${inFlight} in flight`, gets("effect-pal", ours, inFlight), [
        gets(FILE_STORE_NAME, theirs, inFlight)
      ])
    }

    const tree = join(folder, "tree")
    for (let index = 0; index < 1000; index++) {
      const leaf = join(tree, String(index % 10), String(index))
      mkdirSync(leaf, { recursive: true })
      for (let file = 0; file < 99; file++) writeFileSync(join(leaf, `file-${file}`), "")
    }
    const walks = (name: string, countEntries: () => Promise<number>): Contender => ({
      name,
      run: (count) => fromPromises(1, count, countEntries, (entries) => check(entries, 100_010))
    })
    yield await compare(
      "walks of 100,000 entries",
      walks("effect-pal", () =>
        runtime.runPromise(Stream.runCount(Files.walk(tree, { folders: "first", self: false })))
      ),
      [
        walks("readdir, recursive", async () => (await readdir(tree, { recursive: true })).length),
        walks(
          "readdir, recursive, with types",
          async () => (await readdir(tree, { recursive: true, withFileTypes: true })).length
        )
      ]
    )
  } finally {
    await runtime.dispose()
  }
}
