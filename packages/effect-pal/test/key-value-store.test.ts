import { execFileSync } from "node:child_process"
import { cpSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { FileSystem } from "effect/FileSystem"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as KeyValueStore from "effect/persistence/KeyValueStore"
import * as Schema from "effect/Schema"
import * as KvStore from "effect-pal/KvStore"
import * as NodePal from "effect-pal/node/NodePal"

const ALL = { concurrency: "unbounded" } as const
const effect3Package = join(import.meta.dirname, "../../node")

const test = (name: string, body) =>
  it.live(name, () =>
    Effect.flatMap(FileSystem, (fs) => fs.makeTempDirectoryScoped()).pipe(
      Effect.flatMap(Effect.fnUntraced(body)),
      Effect.scoped,
      Effect.provide(NodePal.layer())
    )
  )

const open = (folder: string) =>
  Effect.map(
    Layer.build(Layer.provideMerge(Layer.fresh(KvStore.layerKeyValueStore), KvStore.layerFile(folder))),
    (services) => ({
      kv: Context.get(services, KeyValueStore.KeyValueStore),
      store: Context.get(services, KvStore.KvStore)
    })
  )

/** Runs the body of a generator on `@effect-pal/node` and Effect 3, in a process of its own, and gives its result. */
const onEffect3 = (folder: string, body: string) => {
  const script = `
    import { KeyValueStore } from "@effect/platform/KeyValueStore"
    import * as KvStore from "@effect-pal/core/KvStore"
    import * as NodePal from "@effect-pal/node/NodePal"
    import * as Effect from "effect/Effect"
    import * as Option from "effect/Option"
    import * as Schema from "effect/Schema"
    const program = Effect.gen(function* () {
      const [kv, store] = [yield* KeyValueStore, yield* KvStore.KvStore]
      const users = kv.forSchema(Schema.Struct({
        name: Schema.String, born: Schema.Date, id: Schema.BigInt, tags: Schema.Array(Schema.Number), boss: Schema.Option(Schema.String)
      }))
      ${body}
    }).pipe(...[KvStore.layerKeyValueStore, KvStore.layerFile(process.argv[1]), NodePal.layer()].map((layer) => Effect.provide(layer)))
    console.log(JSON.stringify((await Effect.runPromise(program)) ?? null))`
  const options = { cwd: effect3Package, encoding: "utf8", timeout: 50_000 } as const
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script, folder], options))
}

const User = Schema.Struct({
  name: Schema.String,
  born: Schema.Date,
  id: Schema.BigInt,
  tags: Schema.Array(Schema.Number),
  boss: Schema.Option(Schema.String)
})
const ADA = { name: "Ada", born: new Date(1e12), id: 2n ** 70n, tags: [1.5], boss: Option.some("Charles") }

test("a missing key is undefined, and an empty value is a value", function* (folder) {
  const { kv } = yield* open(folder)
  const missing = [kv.get("a"), kv.getUint8Array("a"), kv.modify("a", () => "1"), kv.modifyUint8Array("a", (x) => x)]
  expect(yield* Effect.all([...missing, kv.has("a"), kv.isEmpty])).toEqual([
    ...missing.map(() => undefined),
    false,
    true
  ])
  yield* kv.set("a", "")
  expect(yield* Effect.all([kv.get("a"), kv.has("a"), kv.modify("a", (old) => `${old}é`)])).toEqual(["", true, "é"])
  expect(yield* kv.modifyUint8Array("a", (old) => old.reverse())).toEqual(Uint8Array.of(0xa9, 0xc3))
})

test("a prefix lists, counts and clears only its own keys", function* (folder) {
  const { kv, store } = yield* open(folder)
  const app = KeyValueStore.prefix(kv, "app ")
  yield* Effect.all([kv.set("*", ""), app.set("*", ""), app.set("a 1", ""), app.set("b", ""), store.set("app b", "")])
  expect(yield* Effect.all([app.keys, app.size, kv.size])).toEqual([["*", "a 1", "b"], 3, 4])
  yield* app.clearPrefix("a")
  expect(yield* app.keys).toEqual(["*", "b"])
  yield* app.clear
  expect(yield* Effect.all([app.isEmpty, kv.keys, store.list("*")])).toEqual([true, ["*"], [["*"], "app b"]])
})

test("modify and modifyUint8Array are atomic, through a prefix and among stores", function* (folder) {
  const stores = [yield* open(folder), yield* open(folder)].map(({ kv }) => KeyValueStore.prefix(kv, "app."))
  yield* Effect.all([stores[0].set("text", "0"), stores[0].set("bytes", Uint8Array.of(0))])
  const increments = stores.flatMap((kv) => [
    kv.modify("text", (old) => String(Number(old) + 1)),
    kv.modifyUint8Array("bytes", ([old]) => Uint8Array.of(old + 1))
  ])
  yield* Effect.replicateEffect(Effect.all(increments, ALL), 50, ALL)
  expect([yield* stores[1].get("text"), yield* stores[1].getUint8Array("bytes")]).toEqual(["100", Uint8Array.of(100)])
})

test("a schema store keeps its values, and refuses text of another shape", function* (folder) {
  const { kv } = yield* open(folder)
  const users = KeyValueStore.toSchemaStore(KeyValueStore.prefix(kv, "users/"), User)
  yield* Effect.all([users.set("ada", ADA), kv.set("users/bad", "{}")])
  yield* users.modify("ada", (user) => ({ ...user, name: "Lovelace" }))
  expect(yield* users.get("ada")).toEqual(Option.some({ ...ADA, name: "Lovelace" }))
  expect([yield* users.get("none"), yield* users.keys]).toEqual([Option.none(), ["ada", "bad"]])
  expect(yield* Effect.flip(users.get("bad"))).toMatchObject({ _tag: "SchemaError" })
})

test("a failure is a KeyValueStoreError, with the store's own error as its cause", function* (folder) {
  const { kv } = yield* Effect.scoped(open(folder))
  const [one, all] = [yield* Effect.flip(kv.get("a")), yield* Effect.flip(kv.size)]
  expect(one).toBeInstanceOf(KeyValueStore.KeyValueStoreError)
  expect(one).toMatchObject({ method: "get", key: "a", message: one.cause.message, cause: { _tag: "Closed" } })
  expect([all.method, all.key]).toEqual(["size", undefined])
})

test("a store written on Effect 3 opens on Effect 4", function* (folder) {
  onEffect3(
    folder,
    `yield* kv.set("some text", "\\ufeffé日😀")
     yield* kv.set("bytes", Uint8Array.of(0, 255, 128))
     yield* store.set("two levels", "below")
     yield* users.set("ada", { name: "Ada", born: new Date(1e12), id: 2n ** 70n, tags: [1.5], boss: Option.some("Charles") })`
  )
  const { kv, store } = yield* open(folder)
  expect(yield* kv.get("some text")).toBe("\ufeffé日😀")
  expect(yield* kv.getUint8Array("bytes")).toEqual(Uint8Array.of(0, 255, 128))
  expect(yield* store.get("two levels")).toEqual(Option.some(new TextEncoder().encode("below")))
  expect(yield* KeyValueStore.toSchemaStore(kv, User).get("ada")).toEqual(Option.some(ADA))
})

test("a store written on Effect 4 opens on Effect 3, even while it is open", function* (folder) {
  const { kv, store } = yield* open(folder)
  yield* Effect.all([
    kv.set("some text", "\ufeffé日😀"),
    kv.set("bytes", Uint8Array.of(0, 255, 128)),
    store.set("two levels", "below"),
    KeyValueStore.toSchemaStore(kv, User).set("ada", ADA)
  ])
  const seen = onEffect3(
    folder,
    `const { born, id, boss, ...plain } = yield* yield* users.modify("ada", (user) => ({ ...user, id: user.id + 1n }))
     return [
       yield* yield* kv.get("some text"),
       [...(yield* yield* kv.getUint8Array("bytes"))],
       String(Buffer.from(yield* yield* store.get("two levels"))),
       { ...plain, born: born.getTime(), id: String(id), boss: yield* boss }
     ]`
  )
  const id = ADA.id + 1n
  expect(seen).toEqual(["\ufeffé日😀", [0, 255, 128], "below", { ...ADA, born: 1e12, id: String(id), boss: "Charles" }])
  expect(yield* KeyValueStore.toSchemaStore(kv, User).get("ada")).toEqual(Option.some({ ...ADA, id }))
})

test("version 1 of the format opens whole", function* (folder) {
  cpSync(join(effect3Package, "test/fixtures/store-v1"), folder, { recursive: true })
  const { kv, store } = yield* open(folder)
  const entries = yield* Effect.forEach(yield* store.list("*"), (key) =>
    Effect.map(store.get(key), (value) => [key, String(Buffer.from(Option.getOrThrow(value)))])
  )
  expect(entries).toEqual([
    ["", "no name"],
    ["Nul nul", "devices"],
    [["a b", "*"], "an array"],
    ["user", ""],
    ["user ../é日😀", "any text"],
    [`user ${"long".repeat(20)} below`, "two\nlines"]
  ])
  expect(yield* kv.keys).toEqual(["", "user"])
})
