// Systems and runtimes where the addon cannot load, or has less to work with.
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { folderWith, node, projectWith, start } from "../../../test-support/process.js"

/** `withAddon` makes the next load find these bytes as its addon, or none. `altered` renames a symbol in the real one. */
const PRELUDE = `
  import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs"
  import { createRequire } from "node:module"
  import { dirname, resolve } from "node:path"
  import { AsyncFile } from "@effect-pal/core/AsyncFile"
  import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
  import { Threadpool } from "@effect-pal/core/Threadpool"
  import * as BestPal from "@effect-pal/native/BestPal"
  import * as NativePal from "@effect-pal/native/NativePal"
  import * as Effect from "effect/Effect"
  import { first } from "./tasks.js"

  const require = createRequire(import.meta.url)
  const manifest = require.resolve("@effect-pal/native/package.json")
  const prebuilds = "/prebuilds/linux-" + process.arch
  const real = readFileSync(dirname(manifest) + prebuilds + "/effect-pal.node")
  const altered = (from, to) => Buffer.from(real.toString("latin1").replaceAll(from + "\\0", to + "\\0"), "latin1")
  const withAddon = (bytes) => {
    const folder = resolve(mkdtempSync("addon"))
    mkdirSync(folder + prebuilds, { recursive: true })
    if (bytes !== undefined) writeFileSync(folder + prebuilds + "/effect-pal.node", bytes)
    process.env[require(manifest).name.toUpperCase().replace("-", "_") + "_PREBUILD"] = folder
  }

  const run = (layer, body) => Effect.runPromise(Effect.provide(Effect.scoped(Effect.gen(body)), layer))
  const refusal = () => Effect.runPromise(Effect.flip(Effect.provide(Effect.void, NativePal.layer()))).then(String)
  const open = Effect.flatMap(AsyncFile, (files) => files.open("file", { mode: "read" }))
  const info = Effect.flatMap(ExecutionEngine, (engine) => engine.info)
  const seen = {}`

const FILES = {
  file: Buffer.alloc(4096, 7),
  "tasks.js": `
    import * as Task from "@effect-pal/core/Task"
    export const first = Task.make(import.meta.url, "first", (chunk) => chunk.bytes[0])`
}

let standIn: Buffer | undefined
const buildStandIn = async () => {
  const library = join(folderWith(), "other-host.so")
  const args = ["-shared", "-fPIC", join(import.meta.dirname, "other-host.cc"), "-o", library]
  expect(await start(process.env.CXX ?? "g++", args).ended).toMatchObject({ code: 0 })
  return readFileSync(library)
}

/** Runs the text with other-host.cc loaded, and gives what it put in `seen`. */
const seenBy = async (text) => {
  standIn ??= await buildStandIn()
  const main = `${PRELUDE}\n${text}\nwriteFileSync("seen.json", JSON.stringify(seen))`
  const cwd = projectWith({ ...FILES, "main.js": main, "other-host.so": standIn })
  const env = { ...process.env, LD_PRELOAD: join(cwd, "other-host.so") }
  expect(await start(process.execPath, ["main.js"], { cwd, env }).ended).toMatchObject({ code: 0, stderr: "" })
  return JSON.parse(readFileSync(join(cwd, "seen.json"), "utf8"))
}

it("an addon that cannot work is refused with the reason, and BestPal goes on without it", async () => {
  const seen = await seenBy(`
    const broken = {
      missing: undefined,
      garbage: "garbage".repeat(100),
      truncated: real.subarray(0, real.length >> 1),
      library: altered("libstdc++.so.6", "libabsent.so.6")
    }
    for (const [name, bytes] of Object.entries(broken)) {
      withAddon(bytes)
      seen[name] = await run(BestPal.layer({ maxThreads: 1 }), function* () {
        const byte = yield* (yield* Threadpool).run(first, yield* (yield* open).read(0, 1))
        return [(yield* info).family, byte, yield* Effect.promise(refusal)]
      })
    }

    const unfit = {
      symbol: altered("uv_poll_init", "uv_poll_none"),
      libuv: altered("uv_version", "my_version"),
      hidden: altered("napi_get_typedarray_info", "test_get_typedarray_info"),
      allShared: altered("napi_is_arraybuffer", "test_is_arraybuffer")
    }
    for (const [name, bytes] of Object.entries(unfit)) {
      withAddon(bytes)
      seen[name] = await refusal()
    }

    withAddon(real)
    // A program names its loader in its first page. An addon that is built on musl needs "libc.so", as musl-gcc has it.
    writeFileSync("node-on-musl", "\\x7fELF /lib/ld-musl-x86_64.so.1")
    process.execPath = resolve("node-on-musl")
    seen.glibc = await refusal()
    withAddon(altered("libc.so.6", "libc.so\\0\\0"))
    seen.musl = await refusal()`)

  const says = (pattern) => expect.stringMatching(pattern)
  expect(seen).toEqual({
    missing: ["node", 7, says(/No native build was found.*build:addon/)],
    garbage: ["node", 7, says(/invalid ELF header.*build:addon/)],
    truncated: ["node", 7, says(/is cut short.*build:addon/)],
    library: ["node", 7, says(/libabsent\.so\.6.*build:addon/)],
    symbol: says(/undefined symbol: uv_poll_none/),
    libuv: says(/has no libuv, or one that/),
    hidden: says(/does not show shared memory/),
    allShared: says(/does not tell shared memory from other/),
    glibc: says(/built for glibc, and this system has musl.*build:addon/),
    // It gets as far as the loader, which here is glibc's.
    musl: says(/libc\.so: /)
  })
})

it("under the permission model, the refusal names the flag that allows addons", async () => {
  const cwd = projectWith({ ...FILES, "main.js": `${PRELUDE}\nconsole.log(await refusal())` })
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission"
  const { stdout } = await node(cwd, flag, "--allow-fs-read=*", "main.js")
  expect(stdout).toMatch(/^Unsupported: .*start Node with --allow-addons\. NodePal/)
})

it("where external buffers are forbidden, files are read and not mapped", async () => {
  const seen = await seenBy(`
    withAddon(altered("napi_create_external_arraybuffer", "test_create_external_arraybuffer"))
    await run(NativePal.layer(), function* () {
      const file = yield* open
      const { _tag, feature } = yield* Effect.flip(file.map(0, 1))
      Object.assign(seen, { _tag, feature, has: (yield* info).features.mappedFiles, read: (yield* file.read(0, 1)).bytes[0] })
    })`)
  expect(seen).toEqual({ _tag: "Unsupported", feature: "mappedFiles", has: false, read: 7 })
})

it("mappings stop well short of the kernel's limit, and released ones make room", async () => {
  const seen = await seenBy(`
    await run(NativePal.layer({ maxThreads: 1 }), function* () {
      const [file, pool] = [yield* open, yield* Threadpool]
      const map = file.map(0, 1)
      const mapMany = (count) => Effect.replicateEffect(map, count, { concurrency: 50 })
      const refused = Effect.map(Effect.flip(map), ({ _tag, limit }) => [_tag, limit])

      // The kernel refuses to release this one, so it goes on counting as live.
      const stuck = yield* Effect.scoped(Effect.map(file.map(0, 1234), (handle) => handle.unsafeBytes))

      // The views keep these from being freed.
      const views = yield* Effect.scoped(Effect.gen(function* () {
        const handles = yield* mapMany(199)
        seen.live = yield* refused
        return handles.map((handle) => handle.unsafeBytes)
      }))
      yield* Effect.scoped(Effect.gen(function* () {
        yield* mapMany(100)
        seen.released = yield* refused
        views.length = 0
        seen.afterwards = (yield* mapMany(99)).length
      }))

      // Another thread's collector has to free these too.
      for (let round = 0; round < 2; round++) {
        const firsts = (handles) => Effect.forEach(handles, (handle) => pool.run(first, handle), { concurrency: 50 })
        seen.crossed = (yield* Effect.scoped(Effect.flatMap(mapMany(180), firsts))).length
      }
      seen.stuck = stuck[0]
    })`)
  expect(seen).toEqual({
    live: ["LimitExceeded", 200],
    released: ["LimitExceeded", 300],
    afterwards: 99,
    crossed: 180,
    stuck: 7
  })
})
