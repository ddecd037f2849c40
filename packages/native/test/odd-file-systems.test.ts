// File systems that make up their sizes, or give no entry types.
import { once } from "node:events"
import { promises, readFileSync, statfsSync } from "node:fs"
import { join } from "node:path"
import { describe, expect, it } from "@effect/vitest"
import { AsyncFile, ConstBuffer, Files, Ini } from "@effect-pal/core"
import { NativePal } from "@effect-pal/native"
import { NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { onTestFinished, vi } from "vitest"
import { folderWith, projectWith, start } from "../../../test-support/process.js"

const LARGE = 8 << 20
const FUSE = 0x65735546

/**
 * The environment of a process that waits is a file of procfs, with the contents that a test chooses.
 * `spawn` can return while that file is still empty, so the process says when it runs.
 */
const procFileWith = (env) =>
  Effect.promise(async () => {
    const { child } = start("/bin/sh", ["-c", "echo; read line"], { env })
    await once(child.stdout, "data")
    return `/proc/${child.pid}/environ`
  })
const textOf = ({ bytes }) => Buffer.from(bytes).toString()

describe.each([
  ["Node", NodePal],
  ["native", NativePal]
])("on the %s layer", (_, family) => {
  const live = (name, body) => it.live(name, () => Effect.provide(Effect.scoped(Effect.gen(body)), family.layer()))

  live("a large read gives the bytes of a file whose size is 0 or too large", function* () {
    const [files, buffers] = [yield* AsyncFile.AsyncFile, yield* ConstBuffer.ConstBuffer]
    const long = yield* procFileWith(
      Object.fromEntries([..."ABCDEFG"].map((name) => [name, `${name}-+`.repeat(40_000)]))
    )

    for (const path of ["/proc/version", "/sys/devices/system/cpu/online", long]) {
      const text = readFileSync(path, "utf8")
      const file = yield* files.open(path, { mode: "read" })
      const reads = Effect.gen(function* () {
        expect(textOf(yield* file.readUpTo(0, LARGE))).toBe(text)
        expect(textOf(yield* file.readUpTo(1, LARGE))).toBe(text.slice(1))
        expect(yield* Stream.mkString(Stream.map(file.stream({ chunkSize: LARGE }), textOf))).toBe(text)
        expect(yield* Effect.flip(file.read(0, LARGE))).toMatchObject({ availableBytes: text.length })
      })
      yield* Effect.scoped(reads)
      expect((yield* buffers.stats).liveBuffers).toBe(0)
    }
  })

  live("disk space is counted in fragments, whether or not Node gives their size", function* () {
    // The two sizes of procfs are both a page. Node is made to report a larger block, as virtiofs does.
    const real = statfsSync("/proc")
    const statfs = vi.spyOn(promises, "statfs")
    onTestFinished(() => statfs.mockRestore())
    const spaceWith = (fields) => {
      statfs.mockResolvedValue({ type: real.type, bsize: 1 << 20, blocks: 1000, bavail: 10, ...fields })
      return Files.diskSpace("/proc")
    }

    const inPages = { totalBytes: 1000 * real.bsize, freeBytes: 10 * real.bsize }
    expect(yield* spaceWith({ frsize: 512 })).toEqual({ totalBytes: 512_000, freeBytes: 5120 })
    expect(yield* spaceWith({ type: FUSE })).toEqual(inPages)
    expect(yield* spaceWith({})).toEqual(
      family === NativePal ? inPages : { totalBytes: 1000 << 20, freeBytes: 10 << 20 }
    )
  })

  live("an INI file whose size is 0 is read", function* () {
    const value = "0123456789".repeat(10_000)
    const document = yield* Ini.read(yield* procFileWith({ A: `\n[s]\nk=${value}\nlast=1\n` }))
    expect([document.getString("s", "k"), document.getInt("s", "last")]).toEqual([value, 1])
  })
})

it("where entries have no types, one that vanishes hides no other", async () => {
  const library = join(folderWith(), "no-entry-types.so")
  const source = join(import.meta.dirname, "no-entry-types.cc")
  expect((await start(process.env.CXX ?? "g++", ["-shared", "-fPIC", source, "-o", library]).ended).code).toBe(0)
  const cwd = projectWith({
    "tree/inner/file": "",
    "main.js": `
      import { existsSync, writeFileSync } from "node:fs"
      import * as Files from "@effect-pal/core/Files"
      import * as KvStore from "@effect-pal/core/KvStore"
      import * as NodePal from "@effect-pal/node/NodePal"
      import * as Effect from "effect/Effect"
      import * as Stream from "effect/Stream"
      const losing = (folder, effect) => Effect.zipRight(Effect.sync(() => writeFileSync(folder + "/vanishing", "")), effect)
      const namesOf = (stream) => Stream.mkString(Stream.map(stream, ({ kind, name }) => kind + " " + name + ";"))
      const program = Effect.gen(function* () {
        const store = yield* KvStore.KvStore
        yield* store.set("a b", "")
        yield* losing("store/lock", store.set("c", ""))
        return [
          yield* losing("store/keys", store.list("*")),
          yield* losing("store/keys/a", store.list("*")),
          yield* losing("tree/inner", namesOf(Files.walk("tree", { folders: "first" }))),
          yield* losing("tree", namesOf(Files.find("tree/*"))),
          yield* losing("tree", Files.countEntries("tree")),
          yield* losing("tree/inner", Effect.map(Files.removeTree("tree"), () => existsSync("tree")))
        ]
      })
      const provided = program.pipe(Effect.provide(KvStore.layerFile("store")), Effect.provide(NodePal.layer()))
      console.log(JSON.stringify([await Effect.runPromise(provided), existsSync("store/keys/vanishing")]))`
  })

  const { stdout } = await start(process.execPath, ["main.js"], { cwd, env: { ...process.env, LD_PRELOAD: library } })
    .ended
  const [results, isShimUnused] = JSON.parse(stdout)
  expect(results).toEqual([
    ["a b", "c"],
    ["a b", "c"],
    "folder tree;folder inner;file file;",
    "folder inner;",
    3,
    false
  ])
  expect(isShimUnused).toBe(false)
})
