// A native AsyncFile keeps off libuv's pool, and so owns descriptors that Node knows nothing of.
import { closeSync, openSync, promises, readdirSync, readlinkSync, realpathSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { AsyncFile, Event, ThreadApi } from "@effect-pal/core"
import { NativeAsyncFile, NativePal } from "@effect-pal/native"
import { NodeConstBuffer, NodeExecutionEngine } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import { onTestFinished } from "vitest"
import { folderWith, start } from "../../../test-support/process.js"
import { keepsOpening } from "./busy-pool-tasks.js"

const POOL_THREADS = Number(process.env.UV_THREADPOOL_SIZE ?? 4)

const descriptorsOf = (path: string): number =>
  readdirSync("/proc/self/fd").filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`) === path
    } catch {
      // The listing's own descriptor is closed by now.
      return false
    }
  }).length

/** Each of the pool's threads waits for a writer to open the pipe. Gives how many still do. */
const holdUpPool = (pipe: string): (() => number) => {
  let waiting = POOL_THREADS
  const opens = Array.from({ length: POOL_THREADS }, () => promises.open(pipe).finally(() => waiting--))
  onTestFinished(async () => {
    const writer = openSync(pipe, "r+")
    for (const reader of await Promise.all(opens)) await reader.close()
    closeSync(writer)
  })
  return () => waiting
}

it.live.each(["auto", "threads"] as const)("with io %s, no call on a file waits for libuv's pool", (io) =>
  Effect.gen(function* () {
    const [folder, files] = [folderWith(), yield* AsyncFile.AsyncFile]
    yield* Effect.promise(() => start("mkfifo", ["pipe"], { cwd: folder }).ended)
    const heldUp = holdUpPool(join(folder, "pipe"))

    const file = yield* files.open(join(folder, "file"), { truncate: true, lock: true })
    yield* file.write(0, Uint8Array.of(7))
    yield* file.extend(2 ** 32 + 1)
    yield* file.sync
    expect([yield* file.size, (yield* file.map(0, 1)).bytes[0]]).toEqual([2 ** 32 + 1, 7])
    yield* file.close

    for (const [name, code] of Object.entries({ missing: "ENOENT", ".": "EISDIR", pipe: "ESPIPE" }))
      expect(yield* Effect.flip(files.open(join(folder, name), { mode: "read" }))).toMatchObject({ code })
    expect(heldUp()).toBe(POOL_THREADS)
  }).pipe(Effect.scoped, Effect.provide(NativePal.layer({ io })))
)

it.live("a thread that is killed while it opens files leaves no descriptor", () =>
  Effect.gen(function* () {
    const [path, opened] = [join(realpathSync(folderWith()), "file"), yield* Event.make()]
    const thread = yield* (yield* ThreadApi.ThreadApi).create(keepsOpening, [path, opened])
    yield* opened.wait
    expect(descriptorsOf(path)).toBeGreaterThan(0)
    yield* thread.kill
    expect(descriptorsOf(path)).toBe(0)
  }).pipe(Effect.scoped, Effect.provide(NativePal.layer()))
)

it.live("a file that outlives its layer keeps its descriptor until it is closed", () =>
  Effect.gen(function* () {
    const path = join(realpathSync(folderWith()), "file")
    const open = Effect.flatMap(AsyncFile.AsyncFile, (files) => files.open(path))
    const file = yield* Effect.provide(open, NativeAsyncFile.layer())

    yield* file.write(0, Uint8Array.of(1, 2))
    expect([yield* file.size, descriptorsOf(path)]).toEqual([2, 1])
    yield* file.close
    expect(descriptorsOf(path)).toBe(0)
  }).pipe(Effect.scoped, Effect.provide(NodeExecutionEngine.layer()), Effect.provide(NodeConstBuffer.layer()))
)
