import assert from "node:assert/strict"
import { KeyValueStore, prefix } from "@effect/platform/KeyValueStore"
import * as Files from "@effect-pal/core/Files"
import * as KvStore from "@effect-pal/core/KvStore"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { modifyNumber, REFUSED_KEY, setNumber, textAt } from "#twin/conformance/adapters.js"
import { bytes, defectOf, fails, isClosed, isInvalid, numbers, type Spec, spec, waiting } from "./harness.js"
import type { Log } from "./Log.js"
import * as stores from "./tasks/stores.js"

const ALL = { concurrency: "unbounded" } as const

const build = <E, R>(layer: Layer.Layer<KvStore.KvStore, E, R>) =>
  Effect.map(Layer.build(layer), Context.get(KvStore.KvStore))
const open = (folder: string) => build(KvStore.layerFile(folder))
const platformStore = (store: KvStore.KvStore) =>
  Effect.provide(
    KeyValueStore,
    Layer.provide(Layer.fresh(KvStore.layerKeyValueStore), Layer.succeed(KvStore.KvStore, store))
  )
const text = (store: KvStore.KvStore, key: KvStore.Key) =>
  Effect.map(store.get(key), (value) =>
    Option.getOrUndefined(Option.map(value, (found) => Buffer.from(found).toString()))
  )

const NAMES_REMOVE_BELOW = { _tag: "InvalidArgument", message: /removeBelow/ }

const takeMessages = (logs: Array<Log>) => logs.splice(0).map(({ message }) => String(message))

/** It has only what a store must have. */
const ownStore = (): KvStore.KvStore => {
  const values = new Map<string, Uint8Array>()
  const isBelow = (parent: KvStore.Levels, key: KvStore.Levels) =>
    key.length > parent.length && parent.every((level, index) => level === key[index])
  return KvStore.make({
    get: (levels) => Effect.map(Effect.yieldNow(), () => values.get(JSON.stringify(levels))?.slice()),
    set: (levels, value) => Effect.sync(() => values.set(JSON.stringify(levels), value)),
    remove: (levels) => Effect.sync(() => values.delete(JSON.stringify(levels))),
    list: (levels) =>
      Effect.sync(() => [...values.keys()].map((key) => JSON.parse(key)).filter((key) => isBelow(levels, key)))
  })
}

/** A case for the file store, the one in memory and a user's own. */
const forEachStore = (name: string, body: (store: KvStore.KvStore) => Effect.Effect<void, unknown>): Spec =>
  spec(name, {}, function* ({ tempPath }) {
    yield* body(yield* open(yield* tempPath("a/b")))
    yield* body(yield* build(KvStore.layerMemory))
    yield* body(ownStore())
  })

const ODD_LEVELS = [
  ...[
    "",
    ".",
    "..",
    "../../x",
    "a/b",
    "a\\b",
    "/",
    "c:",
    "nul",
    "NUL",
    "con.txt",
    "com1",
    "a",
    "A",
    "a.",
    "a ",
    "a.v",
    "%",
    "%61",
    "+0061"
  ],
  ...[
    "\0",
    "\n",
    "*",
    "é",
    "e\u0301",
    "日本語",
    "😀",
    "\ud800",
    "\ufffd",
    "__proto__",
    "x".repeat(48),
    "x".repeat(49),
    "x".repeat(5000),
    `${"x".repeat(4999)}y`
  ]
]

export const specs: ReadonlyArray<Spec> = [
  spec("a store of your own is given changes in the order of their calls", {}, function* () {
    const given: Array<string> = []
    const gate = yield* Effect.makeLatch()
    const note = (change: string) => Effect.map(gate.await, () => given.push(change))
    const store = KvStore.make({
      get: () => Effect.succeed(undefined),
      set: (_, value) => note(Buffer.from(value).toString()),
      remove: () => note("removed"),
      list: () => Effect.succeed([])
    })

    const first = yield* waiting(Effect.zipRight(store.set("a", "first"), store.set("a", "last")))
    const withdrawn = yield* waiting(store.set("a", "withdrawn"))
    const second = yield* waiting(store.remove("a"))
    yield* Effect.all([Fiber.interrupt(withdrawn), gate.open, Fiber.join(first), Fiber.join(second)])
    assert.deepEqual(given, ["first", "removed", "last"])
  }),

  forEachStore("a missing key is None, an empty value is a value, and values are copied", (store) =>
    Effect.gen(function* () {
      const value = bytes(0, 255)
      yield* Effect.all([store.set("a b", value), store.set("empty", bytes()), store.remove("never set")])
      value.fill(7)
      Option.getOrThrow(yield* store.get("a b")).fill(8)
      assert.deepEqual(yield* Effect.forEach([["a", "b"], "empty", "a"], store.get), [
        Option.some(bytes(0, 255)),
        Option.some(bytes()),
        Option.none()
      ])
    })
  ),

  forEachStore("a key can hold a value and have keys below it, which are listed and removed apart", (store) =>
    Effect.gen(function* () {
      for (const key of ["ab", "a c d", "a", "a b", ["a", "x y"]]) yield* store.set(key, String(key))
      const below = ["a b", "a c d", ["a", "x y"]]
      assert.deepEqual(yield* Effect.forEach(["a", "a *", ["a"], "*", "a b", "z"], store.list), [
        [...below],
        [...below],
        [...below],
        ["a", ...below, "ab"],
        [],
        []
      ])
      yield* store.remove("a")
      assert.deepEqual(yield* store.list("*"), [...below, "ab"])
      yield* Effect.all([store.set("a", "again"), store.removeBelow("a")])
      assert.deepEqual(yield* store.list("*"), ["a", "ab"])
      yield* Effect.all([store.removeBelow([]), store.set("z", "last")])
      assert.deepEqual(yield* store.list("*"), ["z"])
    })
  ),

  forEachStore("removing a key leaves those above, below and beside it", (store) =>
    Effect.gen(function* () {
      const left = new Set(["a", "a b", "a b c", "a b c d e", "a x"])
      yield* Effect.forEach(left, (key) => store.set(key, key), ALL)
      for (const key of ["a b c d", "a x y", "a b", "a b c d e", "a x", "a b c", "a"]) {
        yield* store.remove(key)
        left.delete(key)
        assert.deepEqual([yield* store.list("*"), yield* store.get(key)], [[...left], Option.none()])
      }
    })
  ),

  forEachStore("a name of * or of nothing, in a string, removes nobody else's keys", (store) =>
    Effect.gen(function* () {
      const others = ["users", "users ada", "users ada mail"]
      const odd = ["users ", "users  mail", ["users", "*"], "users * mail"]
      yield* Effect.forEach([...others, ...odd], (key) => store.set(key, ""), ALL)

      for (const key of ["*", "users *", "users ada *"]) {
        yield* fails(store.remove(key), NAMES_REMOVE_BELOW)
        yield* fails(store.removeBelow(key), NAMES_REMOVE_BELOW)
        yield* Effect.all([isInvalid(store.get(key)), isInvalid(store.modify(key, () => ""))])
      }
      yield* Effect.all([isInvalid(store.remove([])), isInvalid(store.removeBelow(undefined as never))])
      yield* Effect.all([store.remove(""), store.removeBelow("")])
      assert.deepEqual(yield* store.list([]), [others[0], ...odd, ...others.slice(1)])
      assert.deepEqual(yield* Effect.forEach(["users ", ["users", "*"]], store.list), [[odd[1]], [odd[3]]])

      yield* store.remove("users * mail")
      assert.deepEqual(yield* store.list("users"), [...odd.slice(0, 3), ...others.slice(1)])
      yield* store.set("users * mail", "")
      for (const key of ["users ", ["users", "*"]]) yield* Effect.all([store.remove(key), store.removeBelow(key)])
      assert.deepEqual(yield* store.list([]), others)
    })
  ),

  forEachStore("any text is a key, and none collides", (store) =>
    Effect.gen(function* () {
      const keys = [
        ...ODD_LEVELS.flatMap((level) => [[level], [level, level]]),
        new Array<string>(16).fill("y".repeat(60))
      ]
      yield* Effect.forEach(keys, (key, index) => store.set(key, String(index)), ALL)
      const listed = yield* store.list("*")
      assert.deepEqual(
        (yield* Effect.forEach(listed, (key) => text(store, key))).map(Number).sort((a, b) => a - b),
        numbers(keys.length)
      )
      assert.deepEqual(yield* store.list(["x".repeat(49)]), [`${"x".repeat(49)} ${"x".repeat(49)}`])
    })
  ),

  forEachStore("wrong keys and values are refused", (store) =>
    Effect.gen(function* () {
      for (const key of ["*", "a *", [], [1], undefined, "x".repeat(65_537), "a ".repeat(16)])
        yield* isInvalid(store.set(key as never, ""))
      yield* Effect.all([
        isInvalid(store.set("a", 1 as never)),
        isInvalid(store.modify("a", () => 1 as never, { initial: "" }))
      ])
      assert.deepEqual(yield* store.list("*"), [])
    })
  ),

  forEachStore("text with a lone surrogate is refused as a value, and kept as a key", (store) =>
    Effect.gen(function* () {
      const kv = yield* platformStore(store)
      yield* store.set("a", "😀\ufffd")
      for (const half of ["\ud83d", "x\ude00", "\ude00\ud83d"]) {
        yield* Effect.all([
          isInvalid(store.set("a", half)),
          isInvalid(store.modify("a", () => half)),
          isInvalid(store.modify("b", (old) => old, { initial: half })),
          fails(kv.set("a", half), { message: /lone surrogate/ }),
          fails(
            kv.modify("a", () => half),
            { message: /lone surrogate/ }
          )
        ])
      }
      assert.deepEqual([yield* store.list("*"), yield* text(store, "a")], [["a"], "😀\ufffd"])

      const long = ["\ud83d", "\ude00", "\ufffd"].map((last) => "x".repeat(60) + last)
      yield* Effect.forEach(long, (key) => kv.set(key, ""), ALL)
      assert.deepEqual(yield* store.list("*"), ["a", ...long])
    })
  ),

  spec("through KeyValueStore, bytes that are not UTF-8 never pass for text", {}, function* ({ tempPath }) {
    // Three of an emoji's four bytes, which are as many as U+FFFD has.
    const cut = bytes(0x63, 0xf0, 0x9f, 0x98)
    for (const store of [yield* open(yield* tempPath()), yield* build(KvStore.layerMemory)]) {
      const kv = yield* platformStore(store)
      yield* Effect.all([kv.set("cut", cut), kv.set("text", "\ufffd")])
      yield* fails(
        kv.modify("cut", (old) => `${old}!`),
        { message: /modifyUint8Array/ }
      )
      yield* kv.modify("text", (old) => `${old}!`)
      assert.deepEqual(
        [yield* store.get("cut"), yield* kv.has("cut"), yield* textAt(kv, "text")],
        [Option.some(cut), true, "\ufffd!"]
      )

      yield* fails(textAt(kv, "cut"), { message: /getUint8Array/ })
    }
  }),

  forEachStore("modify is atomic among fibers, and a throw changes nothing", (store) =>
    Effect.gen(function* () {
      assert.deepEqual([yield* store.modify("count", () => "1"), yield* store.list("*")], [Option.none(), []])
      const spoil = store.modify("count", (old) => assert.fail(String(old.fill(0))), { initial: "0" })
      yield* Effect.replicateEffect(Effect.all([stores.increment(store), defectOf(spoil)], ALL), 200, ALL)
      yield* defectOf(
        store.modify("count", () => {
          throw undefined
        })
      )
      assert.equal(yield* text(store, "count"), "200")
    })
  ),

  spec("modify is atomic among threads, and among stores on one folder", {}, function* ({ pool, tempPath }) {
    const folder = yield* tempPath()
    const here = Effect.flatMap(open(folder), (store) => Effect.replicateEffect(stores.increment(store), 15))
    const there = pool.run(stores.increments, [folder, 40])
    yield* Effect.all([here, here, there, there], ALL)
    assert.equal(yield* text(yield* open(folder), "count"), "110")
  }),

  spec(
    "a file store opens what is there, keeps to its folder, and leaves no empty folders",
    {},
    function* ({ fs, tempPath }) {
      const parent = yield* tempPath()
      const first = yield* Effect.scoped(
        Effect.tap(open(`${parent}/store`), (store) => store.set(["..", "..", "x"], "kept"))
      )
      yield* Effect.all([isClosed(first.get("a")), isClosed(first.set("a", ""))])
      yield* fs.writeFileString(`${parent}/store/keys/.DS_Store`, "")
      const store = yield* open(`${parent}/store`)
      assert.deepEqual(
        [yield* store.list("*"), yield* text(store, ".. .. x"), yield* fs.readDirectory(parent)],
        [[".. .. x"], "kept", ["store"]]
      )
      yield* store.remove(".. .. x")
      assert.equal(yield* Files.countEntries(`${parent}/store/keys`), 2)
    }
  ),

  spec(
    "a newer format, or a folder that holds something else, is refused and left alone",
    {},
    function* ({ fs, tempPath }) {
      const [newer, other] = [yield* tempPath(), yield* tempPath()]
      yield* Effect.all([fs.makeDirectory(newer), fs.makeDirectory(`${other}/keys`, { recursive: true })])
      yield* fs.writeFileString(`${newer}/effect-pal-store.json`, '{"version":2}')
      yield* fails(open(newer), { _tag: "StoreError", reason: "NewerFormat", message: /version is 2.*Upgrade/ })
      yield* fails(open(other), { _tag: "StoreError", reason: "NotAStore" })
      assert.deepEqual([yield* Files.countEntries(newer), yield* Files.countEntries(other)], [2, 2])
    }
  ),

  spec("a damaged file of a long key is logged, and hides no other key", {}, function* ({ fs, logs, tempPath }) {
    const folder = yield* tempPath()
    const store = yield* open(folder)
    const [hurt, sound] = ["h".repeat(60), "s".repeat(60)]
    yield* Effect.forEach(["a", hurt, sound], (key) => store.set(key, "value"), ALL)
    const name = (yield* fs.readDirectory(`${folder}/keys`)).find((each) => each.startsWith("h"))
    assert.ok(name !== undefined)
    yield* fs.writeFileString(`${folder}/keys/not=0.v`, "")

    for (const contents of ['["another key"]\nvalue', "[]\n", "", '["hhh']) {
      yield* fs.writeFileString(`${folder}/keys/${name}`, contents)
      assert.deepEqual(yield* store.list("*"), ["a", sound])
      assert.deepEqual(
        takeMessages(logs).map((message) => message.includes(`${name}, which is damaged`)),
        [true]
      )
    }
    yield* fails(store.get(hurt), { _tag: "StoreError", reason: "Damaged" })

    yield* store.set(hurt, "again")
    assert.deepEqual([yield* store.list("*"), logs], [["a", hurt, sound], []])
  }),

  spec("a store that a later release has migrated takes no more changes", {}, function* ({ fs, tempPath }) {
    const folder = yield* tempPath()
    const store = yield* open(folder)
    yield* fs.writeFileString(`${folder}/effect-pal-store.json`, '{"version":2}')
    yield* fails(store.set("a", ""), { _tag: "StoreError", reason: "NewerFormat" })
    assert.deepEqual(yield* store.list("*"), [])
  }),

  spec(
    "a change waits for another's lock, can be withdrawn, and breaks a lock that is stale",
    {},
    function* ({ fs, tempPath }) {
      const folder = yield* tempPath()
      const store = yield* open(folder)
      const holder = `${folder}/lock/elsewhere_1-0-abcdefghijkl`
      yield* fs.makeDirectory(holder)
      const [withdrawn, patient] = [yield* Effect.fork(store.set("a", "")), yield* Effect.fork(store.set("b", ""))]
      yield* Effect.zipRight(Effect.sleep(30), Fiber.interrupt(withdrawn))
      assert.deepEqual(yield* store.list("*"), [])
      yield* fs.utimes(holder, new Date(1e12), new Date(1e12))
      yield* Fiber.join(patient)
      assert.deepEqual([yield* store.list("*"), yield* fs.readDirectory(`${folder}/lock`)], [["b"], []])
    }
  ),

  spec("the null store forgets everything, and a store of your own gets the rules", {}, function* () {
    const forgetful = yield* build(KvStore.layerNull)
    yield* forgetful.set("a", "1")
    assert.deepEqual([yield* forgetful.get("a"), yield* forgetful.list("*")], [Option.none(), []])
    yield* Effect.all([forgetful.removeBelow("a"), fails(forgetful.remove("a *"), NAMES_REMOVE_BELOW)])
    const own = ownStore()
    yield* Effect.replicateEffect(stores.increment(own), 20, ALL)
    assert.deepEqual(
      [yield* text(own, "count"), yield* Effect.zipRight(own.removeBelow([]), own.list("*"))],
      ["20", []]
    )
  }),

  spec("through KeyValueStore, spaces and * are ordinary, and modify is atomic", {}, function* ({ tempPath }) {
    const store = yield* open(yield* tempPath())
    const kv = yield* platformStore(store)
    yield* Effect.all([
      kv.set("a b", "0"),
      kv.set("*", "\ufeffstar"),
      kv.set("a *", ""),
      store.set("a b", "two levels"),
      kv.remove("a *")
    ])
    yield* Effect.replicateEffect(
      kv.modify("a b", (count) => String(Number(count) + 1)),
      200,
      ALL
    )
    assert.deepEqual(yield* Effect.all([textAt(kv, "a b"), textAt(kv, "*"), kv.has("a"), kv.size]), [
      "200",
      "\ufeffstar",
      false,
      2
    ])
    yield* fails(kv.set("x".repeat(70_000), ""), REFUSED_KEY)
    assert.deepEqual([yield* Effect.zipRight(kv.clear, kv.isEmpty), yield* store.list("*")], [true, ["a b"]])
  }),

  spec("modify through a Schema is atomic, also among stores on one folder", {}, function* ({ tempPath }) {
    const folder = yield* tempPath()
    const stores = yield* Effect.replicateEffect(Effect.flatMap(open(folder), platformStore), 2)
    const counters = stores.map((kv) => prefix(kv, "app."))
    assert.equal(yield* modifyNumber(counters[0], "n", () => 1), undefined)
    yield* setNumber(counters[0], "n", 0)
    const counts = yield* Effect.forEach(
      numbers(20),
      (n) => modifyNumber(counters[n % 2], "n", (count) => count + 1),
      ALL
    )
    assert.deepEqual([new Set(counts), yield* textAt(stores[0], "app.n")], [new Set(numbers(21).slice(1)), "20"])
  })
]
