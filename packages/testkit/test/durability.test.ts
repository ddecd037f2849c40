// What changes the disk, with a fault at each of its steps in turn.
import { setImmediate as nextTurn } from "node:timers/promises"
import * as FileSystem from "@effect/platform/FileSystem"
import { describe, expect, it } from "@effect/vitest"
import { AsyncFile, Files, Ini, KvStore, PalError } from "@effect-pal/core"
import { TestDisk, TestFaults, TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as TestClock from "effect/TestClock"
import { isExhaustive } from "../../../test-support/exhaustive.js"

const POWER_CUT_SEEDS = isExhaustive ? 12 : 3
const EVERY_STEP = [
  "open",
  "read",
  "write",
  "sync",
  "truncate",
  "close",
  "stat",
  "list",
  "create",
  "rename",
  "remove",
  "change"
]
const [OLD, NEW] = ["o".repeat(1500), "n".repeat(2500)]
const LONG = "l".repeat(60)

const withStore = (use) => Effect.provide(Effect.flatMap(KvStore.KvStore, use), KvStore.layerFile("/data/store"))
const text = (store, key) => Effect.map(store.get(key), (value) => Buffer.from(Option.getOrThrow(value)).toString())
const contents = withStore((store) =>
  Effect.flatMap(store.list("*"), (keys) =>
    Effect.map(
      Effect.forEach(keys, (key) => Effect.map(text(store, key), (value) => [key, value])),
      Object.fromEntries
    )
  )
)

/** Runs `body` with the fault at its first step, then its second, and so on until it no longer strikes. */
const atEachStep = (rule, seeds, body) =>
  Effect.gen(function* () {
    let nth = 0
    for (let struck = true; struck; ) {
      nth++
      struck = false
      for (let seed = 1; seed <= seeds; seed++) {
        const faulty = (effect) =>
          Effect.scoped(Effect.zipRight(TestFaults.add({ ...rule, nth }), Effect.either(effect)))
        const strikes = yield* Effect.provide(
          Effect.zipRight(
            Effect.gen(() => body(faulty)),
            TestFaults.strikes
          ),
          TestPal.layer({ seed })
        )
        struck ||= strikes.length > 0
      }
      yield* Effect.promise(() => nextTurn())
    }
    expect(nth).toBeGreaterThan(2)
  })

const BEFORE = { "a b": OLD, "a c d": OLD, z: OLD }
const fill = withStore((store) =>
  Effect.forEach(Object.entries(BEFORE), ([key, value]) => store.set(key, value), { concurrency: 3 })
)

describe.each([
  ["set of a key that is there", (store) => store.set("a b", NEW), { ...BEFORE, "a b": NEW }],
  ["set of a new key with new levels", (store) => store.set(`x ${LONG} y`, NEW), { ...BEFORE, [`x ${LONG} y`]: NEW }],
  ["modify", (store) => store.modify("a b", (old) => `${Buffer.from(old)}!`), { ...BEFORE, "a b": `${OLD}!` }],
  ["remove", (store) => store.remove("a c d"), { "a b": OLD, z: OLD }],
  ["remove of all below", (store) => store.removeBelow("a"), { z: OLD }]
])("the store's %s", (_, change, after) => {
  it.effect("is whole after a power cut at any step, and kept if it returned", () =>
    atEachStep({ fault: "powerCut" }, POWER_CUT_SEEDS, function* (faulty) {
      yield* fill
      const result = yield* faulty(withStore(change))
      yield* TestDisk.powerCycle
      expect(result._tag === "Right" ? [after] : [BEFORE, after]).toContainEqual(yield* contents)
      expect(yield* Files.countEntries("/data/store/lock")).toBeLessThan(2)
      yield* withStore((store) => store.set("next", ""))
    })
  )

  it.effect("gives a typed error, and leaves the store whole and usable, when any step fails", () =>
    atEachStep({ fault: "ioError", operation: EVERY_STEP }, 2, function* (faulty) {
      yield* fill
      const result = yield* faulty(withStore(change))
      expect(result.left?.code ?? "EIO").toBe("EIO")
      expect(result._tag === "Right" ? [after] : [BEFORE, after]).toContainEqual(yield* contents)
      yield* withStore((store) => store.set("next", ""))
      expect(yield* Files.countEntries("/data/store/lock")).toBe(1)
    })
  )
})

it.effect("a new store's first value survives a power cut at any step of making the store", () =>
  atEachStep({ fault: "powerCut" }, POWER_CUT_SEEDS, function* (faulty) {
    const result = yield* faulty(withStore((store) => store.set("a b", NEW)))
    yield* TestDisk.powerCycle
    expect(result._tag === "Right" ? [{ "a b": NEW }] : [{}, { "a b": NEW }]).toContainEqual(yield* contents)
  })
)

it.effect("a full disk leaves the old value", () =>
  atEachStep({ fault: "diskFull", operation: ["write", "create", "rename"] }, 1, function* (faulty) {
    yield* fill
    const result = yield* faulty(withStore((store) => store.set("a b", NEW)))
    expect([result.left?.code, (yield* contents)["a b"]]).toEqual(
      result._tag === "Left" ? ["ENOSPC", OLD] : [undefined, NEW]
    )
  })
)

it.effect("a holder that is too slow loses its lock, and then no update", () =>
  Effect.gen(function* () {
    yield* fill
    const append = (suffix) => withStore((store) => store.modify("z", (old) => Buffer.from(old) + suffix))
    const slow = yield* Effect.fork(
      Effect.scoped(
        Effect.zipRight(TestFaults.add({ fault: "latency", operation: "sync", nth: 1, delay: "1 minute" }), append("1"))
      )
    )
    yield* TestClock.adjust("11 seconds")
    yield* append("2")
    yield* Effect.zipRight(TestClock.adjust("1 minute"), Fiber.join(slow))
    expect((yield* contents).z).toBe(`${OLD}21`)
  }).pipe(Effect.provide(TestPal.layer()))
)

describe.each([
  ["Files.replace", (value) => Files.replace("/file", `[s]\nk=${value}\n`)],
  ["Ini.writeString", (value) => Ini.writeString("/file", "s", "k", value)]
])("%s", (_, write) => {
  it.effect.each([{ fault: "powerCut" }, { fault: "ioError", operation: EVERY_STEP }])(
    "is atomic and durable with a $fault at any step",
    (rule) =>
      atEachStep(rule, 8, function* (faulty) {
        yield* write(OLD)
        const result = yield* faulty(write(NEW))
        if (rule.fault === "powerCut") yield* TestDisk.powerCycle
        const found = yield* (yield* FileSystem.FileSystem).readFileString("/file")
        expect((result._tag === "Right" ? [NEW] : [OLD, NEW]).map((value) => `[s]\nk=${value}\n`)).toContain(found)
        yield* write("next")
        expect(
          Object.keys(yield* TestDisk.snapshot).filter(
            (path) => rule.fault !== "powerCut" || !path.startsWith("/.replacing")
          )
        ).toEqual(["/file"])
      })
  )
})

it.effect("removeTree refuses a root, however it is spelled", () =>
  Effect.gen(function* () {
    for (const path of ["/", "//", "/tmp/..", "/root/.", "/root/tmp/.."])
      expect((yield* Effect.flip(Files.removeTree(path)))._tag).toBe("InvalidArgument")
    expect(yield* TestDisk.snapshot).toEqual({ "/root": { symlink: "/" } })
  }).pipe(Effect.provide(TestPal.layer({ files: { "/root": { symlink: "/" } } })))
)

it("the store behaves as a Map does, with many calls in flight and across power cuts", async () => {
  const key = fc
    .array(fc.constantFrom("a", "A", "", LONG), { minLength: 1, maxLength: 3 })
    .map((levels) => levels.join(" "))
  const step = fc.tuple(
    fc.constantFrom("set", "set", "append", "remove", "removeBelow"),
    key,
    fc.string({ maxLength: 3 })
  )
  const property = fc.asyncProperty(fc.nat(), fc.array(fc.array(step)), (seed, rounds) =>
    Effect.gen(function* () {
      const model = new Map()
      const apply = (store, [kind, name, value]) => {
        if (kind === "set") model.set(name, value)
        if (kind === "append" && model.has(name)) model.set(name, model.get(name) + value)
        for (const other of model.keys())
          if (kind === "remove" ? other === name : kind === "removeBelow" && other.startsWith(`${name} `))
            model.delete(other)
        if (kind === "append") return store.modify(name, (old) => Buffer.from(old) + value)
        return kind === "set" ? store.set(name, value) : store[kind](name)
      }
      for (const steps of rounds) {
        yield* withStore((store) =>
          Effect.all(
            steps.map((each) => apply(store, each)),
            { concurrency: "unbounded" }
          )
        )
        yield* TestDisk.powerCycle
        expect(yield* contents).toEqual(Object.fromEntries(model))
      }
    }).pipe(Effect.provide(TestPal.layer({ seed })), Effect.runPromise)
  )
  await fc.assert(
    property.afterEach(() => nextTurn()),
    { seed: 1, numRuns: 80, includeErrorInReport: true }
  )
})

const simulated = (name, body) =>
  it.effect(name, () => Effect.provide(Effect.scoped(Effect.gen(body)), TestPal.layer({ files: { "/data/a": "old" } })))

simulated("what cannot be deleted blocks no later change, and goes once it can", function* () {
  yield* fill
  yield* Effect.scoped(
    Effect.zipRight(
      TestFaults.add({ operation: "remove", path: /\/lock\/.*\.v$/, fault: "ioError" }),
      withStore((store) => Effect.zipRight(store.removeBelow("a"), store.set("z", NEW)))
    )
  )
  const locks = (yield* FileSystem.FileSystem).readDirectory("/data/store/lock")
  expect([yield* locks, yield* contents, yield* locks]).toEqual([[expect.stringMatching(/^gone-/)], { z: NEW }, []])
})

simulated("what could not be deleted goes at the next change, with no new open", function* () {
  yield* fill
  const locks = (yield* FileSystem.FileSystem).readDirectory("/data/store/lock")
  const fault = TestFaults.add({ operation: "remove", path: /\/lock\/.*\.v$/, fault: "ioError" })
  const [, before, , after] = yield* withStore((store) =>
    Effect.all([Effect.scoped(Effect.zipRight(fault, store.removeBelow("a"))), locks, store.set("z", NEW), locks])
  )
  expect([before, after]).toEqual([[expect.stringMatching(/^gone-/)], []])
})

/** From now on, folders of these paths refuse a rename, as in a lower layer of overlayfs. No fault does that. */
const inLowerLayer = (...paths) =>
  Effect.map(AsyncFile.AsyncFile, (service) => {
    const { folders } = Object.getOwnPropertySymbols(service)
      .map((key) => service[key])
      .find((slot) => slot.folders)
    const { rename } = folders
    const refusal = { code: "EXDEV", description: "cross-device link not permitted", syscall: "rename" }
    folders.rename = (from, to) =>
      paths.includes(from) ? Promise.reject(new PalError.FileError({ ...refusal, path: to })) : rename(from, to)
  })

describe("where the store's folders cannot be renamed", () => {
  const KEYS = "/data/store/keys"
  const fillLower = Effect.zipRight(fill, inLowerLayer(KEYS, `${KEYS}/a`, `${KEYS}/a/c`))

  it.effect.each([{ fault: "powerCut" }, { fault: "ioError", operation: EVERY_STEP }])(
    "a removal of all below leaves each value whole with a $fault at any step, and is kept if it returned",
    (rule) =>
      atEachStep(rule, 1, function* (faulty) {
        yield* fillLower
        const result = yield* faulty(withStore((store) => store.removeBelow("a")))
        yield* TestDisk.powerCycle
        const found = yield* contents
        expect(result.left?.code ?? "EIO").toBe("EIO")
        expect(BEFORE).toMatchObject(found)
        expect(found).toEqual(result._tag === "Right" ? { z: OLD } : { ...found, z: OLD })

        yield* withStore((store) => store.removeBelow([]))
        expect([yield* contents, yield* Files.countEntries("/data/store")]).toEqual([{}, 3])
      })
  )

  simulated("a holder that loses its lock in the middle of a removal starts again", function* () {
    yield* fillLower
    yield* TestFaults.add({ fault: "latency", operation: "rename", path: `${KEYS}/a/c/d.v`, nth: 1, delay: "1 minute" })
    const slow = yield* Effect.fork(withStore((store) => store.removeBelow("a")))
    yield* TestClock.adjust("11 seconds")
    yield* withStore((store) => Effect.all([store.set("a b", NEW), store.set("a c d", NEW)]))
    yield* Effect.zipRight(TestClock.adjust("1 minute"), Fiber.join(slow))
    expect(yield* contents).toEqual({ z: OLD })
  })

  simulated("an ended holder's folder that cannot be deleted blocks no change", function* () {
    const holder = "/data/store/lock/boot_999-0-abcdefghijkl"
    yield* fill
    yield* (yield* FileSystem.FileSystem).makeDirectory(holder)
    yield* Effect.all([inLowerLayer(holder), TestFaults.add({ operation: "remove", path: holder, fault: "ioError" })])
    yield* withStore((store) => store.set("z", NEW))
    expect([(yield* contents).z, yield* Files.isFolder(holder)]).toEqual([NEW, true])
  })
})

simulated("once a sync has failed, every later one of that handle fails", function* () {
  const file = yield* (yield* AsyncFile.AsyncFile).open("/data/a")
  yield* TestFaults.add({ fault: "ioError", operation: "sync", nth: 2 })
  const sync = Effect.match(file.sync, { onSuccess: () => "synced", onFailure: ({ code }) => code })
  expect(yield* Effect.replicateEffect(sync, 3)).toEqual(["synced", "EIO", "EIO"])
})

simulated("an INI write that waits behind another is interrupted at once", function* () {
  yield* TestFaults.add({ fault: "latency", operation: "sync", delay: "1 hour" })
  const [first, second] = yield* Effect.forEach(["a", "b"], (key) =>
    Effect.fork(Ini.writeString("/data/i", "s", key, ""))
  )
  yield* Effect.zipRight(TestClock.adjust("1 minute"), Fiber.interrupt(second))
  yield* Effect.zipRight(TestClock.adjust("1 day"), Fiber.join(first))
  expect((yield* Ini.read("/data/i")).keys("s")).toEqual(["a"])
})

it("renameToNew never loses a file that replaces its source meanwhile", async () => {
  const race = Effect.gen(function* () {
    const fs = yield* FileSystem.FileSystem
    const replace = Effect.zipRight(fs.stat("/new"), fs.rename("/new", "/from"))
    yield* Effect.all([Files.renameToNew("/from", "/to"), replace], { concurrency: 2 })
    return yield* Effect.forEach(yield* fs.readDirectory("/"), (name) =>
      Effect.orElseSucceed(fs.readFileString(`/${name}`), () => "")
    )
  })
  for (let seed = 1; seed <= 100; seed++) {
    const layer = TestPal.layer({ seed, files: { "/from": "old", "/new": "new" } })
    expect(await Effect.runPromise(Effect.provide(race, layer))).toContain("new")
  }
})
