// The addon against bad arguments and against what the kernel refuses.
import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { AsyncFile } from "@effect-pal/core"
import { NativePal } from "@effect-pal/native"
import * as Effect from "effect/Effect"
import { folderWith, node, projectWith, root, start } from "../../../test-support/process.js"

const CASES = join(root, "scripts/platforms/cases")
const CASE_FILES = Object.fromEntries(readdirSync(CASES).map((name) => [name, readFileSync(join(CASES, name))]))

it("nothing that JavaScript does crashes the addon", async () => {
  const cwd = projectWith(CASE_FILES)
  expect(await node(cwd, "--expose-gc", "addon.mjs")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^\d+ passed, 0 failed$/m)
  })
})

it("C's strings, arrays, stacks and closing are safe, in a program that uses koffi before or afterwards", async () => {
  const program = (before, atExit) => `
    const koffi = require("node:module").createRequire(require.resolve("@effect-pal/native/package.json"))("#koffi")
    ${before}
    process.on("exit", () => console.log(${atExit}.async_stack_size))
    import("./libraries.mjs")`
  const cwd = projectWith({
    ...CASE_FILES,
    "before.cjs": program("globalThis.library = koffi.load(process.argv[2])", "koffi.config()"),
    "after.cjs": program("", "koffi.config({ max_async_calls: 9 })")
  })
  const library = join(cwd, "library.so")
  const built = await start(process.env.CXX ?? "g++", ["-shared", "-fPIC", "library.cc", "-o", library], { cwd }).ended
  expect(built.code).toBe(0)
  const run = (main, cases) =>
    start(process.execPath, ["--expose-gc", main, library], { cwd, env: { ...process.env, CASES: cases } }).ended

  // The program's own koffi keeps its usual stack.
  const passed = { code: 0, stdout: expect.stringMatching(/^\d+ passed, 0 failed\n131072\n$/) }
  expect(await Promise.all([run("before.cjs", ""), run("after.cjs", "stack")])).toMatchObject([passed, passed])
})

it.live("a file system that refuses direct I/O makes it unsupported", () =>
  Effect.gen(function* () {
    const opening = (yield* AsyncFile.AsyncFile).open("/proc/self/status", { mode: "read", direct: true })
    expect(yield* Effect.flip(opening)).toMatchObject({ _tag: "Unsupported", feature: "directIo" })
  }).pipe(Effect.scoped, Effect.provide(NativePal.layer()))
)

/** Gives the environment of a process with such a disk. */
const withFlakyDisk = async () => {
  const library = join(folderWith(), "flaky-disk.so")
  const source = join(import.meta.dirname, "flaky-disk.cc")
  expect((await start(process.env.CXX ?? "g++", ["-shared", "-fPIC", source, "-o", library]).ended).code).toBe(0)
  return { ...process.env, LD_PRELOAD: library, UV_USE_IO_URING: "0" }
}

it("signals and short transfers lose nothing, and no sync succeeds after one has failed", async () => {
  const env = await withFlakyDisk()
  const cwd = projectWith({
    "main.js": `
      import { AsyncFile } from "@effect-pal/core/AsyncFile"
      import * as NativePal from "@effect-pal/native/NativePal"
      import * as NodePal from "@effect-pal/node/NodePal"
      import * as Effect from "effect/Effect"
      const program = Effect.gen(function* () {
        const file = yield* (yield* AsyncFile).open("file", { truncate: true })
        yield* file.write(0, [Buffer.from("in many "), Buffer.from("small pieces")])
        const sync = Effect.match(file.sync, { onSuccess: () => "synced", onFailure: (error) => error.code })
        const text = Buffer.from((yield* file.read(0, 20)).bytes).toString()
        console.log(text, yield* sync, yield* sync, yield* sync)
      })
      const layer = process.argv[2] === "node" ? NodePal.layer() : NativePal.layer({ io: "threads" })
      await Effect.runPromise(Effect.provide(Effect.scoped(program), layer))`
  })
  for (const family of ["node", "native"]) {
    const { stdout } = await start(process.execPath, ["main.js", family], { cwd, env }).ended
    expect(stdout).toBe("in many small pieces synced EIO EIO\n")
  }
})

it("a store's lone change fails if the sync of its value does, or that of a folder", async () => {
  const cwd = projectWith({
    "store/effect-pal-store.json": '{ "version": 1 }',
    "main.js": `
      import { fsyncSync } from "node:fs"
      import * as KvStore from "@effect-pal/core/KvStore"
      import * as NativePal from "@effect-pal/native/NativePal"
      import * as Effect from "effect/Effect"
      if (process.argv[2] === "value") fsyncSync(1)
      const program = Effect.gen(function* () {
        const store = yield* KvStore.KvStore
        const { code, path, syscall } = yield* Effect.flip(store.set(process.argv[2], "text"))
        console.log(code, syscall, path.includes("/lock/"), (yield* store.get(process.argv[2]))._tag)
      })
      await program.pipe(Effect.provide(KvStore.layerFile("store")), Effect.provide(NativePal.layer()), Effect.runPromise)`
  })
  const env = await withFlakyDisk()
  const outputs = ["value", "folder"].map(
    async (which) => (await start(process.execPath, ["main.js", which], { cwd, env }).ended).stdout
  )
  expect(await Promise.all(outputs)).toEqual(["EIO fsync true None\n", "EIO fsync false Some\n"])
})
