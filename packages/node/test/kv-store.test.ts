// The file store on a real disk: between processes, under SIGKILL, and as earlier releases left it.
import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs"
import { join, relative } from "node:path"
import { KvStore } from "@effect-pal/core"
import { NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { expect, it, vi } from "vitest"
import { folderWith, start } from "../../../test-support/process.js"
import { quickProject } from "../../../test-support/quickProject.js"

const withStore = (folder, use) =>
  Effect.runPromise(
    Effect.provide(Effect.flatMap(KvStore.KvStore, use), Layer.provide(KvStore.layerFile(folder), NodePal.layer()))
  )
const text = (store, key) => Effect.map(store.get(key), (value) => Buffer.from(Option.getOrThrow(value)).toString())

/** The count is stored many times over, so that half a write would show. It prints each count that has returned. */
const WRITER = `
import { writeSync } from "node:fs"
import * as KvStore from "@effect-pal/core/KvStore"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
Effect.gen(function* () {
  const store = yield* KvStore.KvStore
  for (let round = 0; round < 100000; round++) {
    const next = (old) => (parseInt(Buffer.from(old)) + 1 + " ").repeat(5000)
    const count = parseInt(Buffer.from((yield* store.modify("count", next, { initial: "0" })).value))
    yield* store.set("seen " + count, String(count))
    writeSync(1, count + "\\n")
  }
}).pipe(Effect.provide(KvStore.layerFile("store")), Effect.provide(NodePal.layer()), Effect.runPromise)`

const DIES_HOLDING = `
import * as KvStore from "@effect-pal/core/KvStore"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
Effect.flatMap(KvStore.KvStore, (store) => store.modify("a", () => process.kill(process.pid, "SIGKILL"), { initial: "" }))
  .pipe(Effect.provide(KvStore.layerFile(process.argv[2])), Effect.provide(NodePal.layer()), Effect.runPromise)`

const cwd = await quickProject({ "main.js": WRITER, "dies.js": DIES_HOLDING })

it("processes that are killed at any point lose no returned change, share no count, and block nobody", async () => {
  const lives = async (count) => {
    const returned = []
    for (let life = 0; life < count; life++) {
      const { child, ended, output } = start(process.execPath, ["main.js"], { cwd })
      await vi.waitUntil(() => output.stdout.split("\n").length > 5 + life, { timeout: 30_000, interval: 7 })
      child.kill("SIGKILL")
      const { stderr, stdout } = await ended
      expect(stderr).toBe("")
      returned.push(...stdout.trim().split("\n").map(Number))
    }
    return returned
  }
  const returned = (await Promise.all([lives(8), lives(8)])).flat()
  expect(new Set(returned).size).toBe(returned.length)
  const [stored, ...seen] = await withStore(join(cwd, "store"), (store) =>
    Effect.forEach(["count", ...returned.map((count) => `seen ${count}`)], (key) => text(store, key))
  )
  const count = Number.parseInt(stored, 10)
  expect([stored, seen.map(Number), readdirSync(join(cwd, "store/lock"))]).toEqual([
    `${count} `.repeat(5000),
    returned,
    []
  ])
  expect(count).toBeGreaterThanOrEqual(Math.max(...returned))
  expect(count).toBeLessThanOrEqual(returned.length + 16)
}, 120_000)

it.runIf(process.platform === "linux")(
  "a holder that is a zombie blocks nobody, and a live one keeps its lock",
  async () => {
    const folder = folderWith()
    const lock = join(folder, "lock")
    // The shell becomes a `cat`, which collects no child.
    const script = '"$0" dies.js "$1" & echo $!; exec cat'
    const { child, output } = start("/bin/sh", ["-c", script, process.execPath, folder], { cwd })
    const isZombie = () =>
      /State:\sZ.*Threads:\s1\n/s.test(readFileSync(`/proc/${Number(output.stdout)}/status`, "utf8"))
    await vi.waitUntil(() => output.stdout !== "" && isZombie(), { timeout: 30_000, interval: 7 })

    // With 8 retries to its name, a holder is not overdue for 42 minutes.
    const [left] = readdirSync(lock)
    const [machine] = left.split("_")
    const live = `${machine}_${child.pid}-8-abcdefghijkl`
    renameSync(join(lock, left), join(lock, left.replace("-0-", "-8-")))
    mkdirSync(join(lock, live))

    await withStore(folder, () => Effect.void)
    expect([readdirSync(lock), isZombie()]).toEqual([[live], true])
  }
)

const VERSION_1 = [
  ["", "no name"],
  ["Nul nul", "devices"],
  [["a b", "*"], "an array"],
  ["user", ""],
  ["user ../é日😀", "any text"],
  [`user ${"long".repeat(20)} below`, "two\nlines"]
]

it("version 1 of the format opens whole, and is what is written", async () => {
  const fixture = join(import.meta.dirname, "fixtures/store-v1")
  const [copy, fresh] = [folderWith(), folderWith()]
  cpSync(fixture, copy, { recursive: true })
  const read = (store) =>
    Effect.flatMap(store.list("*"), (keys) =>
      Effect.forEach(keys, (key) => Effect.map(text(store, key), (value) => [key, value]))
    )
  expect(await withStore(copy, read)).toEqual(VERSION_1)

  await withStore(fresh, (store) => Effect.forEach(VERSION_1, ([key, value]) => store.set(key, value)))
  const filesOf = (folder) =>
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ name, parentPath }) => [
        relative(folder, join(parentPath, name)),
        readFileSync(join(parentPath, name), "utf8")
      ])
      .sort()
  expect(filesOf(fresh)).toEqual(filesOf(fixture))
})
