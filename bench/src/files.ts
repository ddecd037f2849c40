/** Reads of 4 KiB at scattered positions of a cached file. */
import { closeSync, mkdtempSync, openSync, read, rmSync, writeFileSync } from "node:fs"
import { open } from "node:fs/promises"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { AsyncFile, type File } from "@effect-pal/core/AsyncFile"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { fromFibers, fromPromises } from "./callers.js"
import { type Contender, check, compare, type Row } from "./measure.js"

const BLOCK = 4096
const BLOCKS = 8192

const blockOf = (index: number) => (index * 7919) % BLOCKS
const targets = Array.from({ length: 64 }, () => Buffer.alloc(BLOCK))
/** Each block holds its own number. */
const verify = (count: number, index: number, caller: number) =>
  check(count + targets[caller].readInt32LE(BLOCK - 4), BLOCK + blockOf(index))

const ours = (file: File, inFlight: number): Contender => ({
  name: "effect-pal",
  run: (count) =>
    fromFibers(inFlight, count, (index, caller) => file.readInto(blockOf(index) * BLOCK, targets[caller]), verify)
})

/** Plain callbacks, which is the fastest way to call it. */
const callbacks = (fd: number, inFlight: number): Contender => ({
  name: "fs.read",
  run: (count) =>
    new Promise((resolve, reject) => {
      let next = 0
      let running = inFlight
      const loop = (caller: number) => {
        const index = next++
        if (index >= count) return void (--running === 0 && resolve())
        read(fd, targets[caller], 0, BLOCK, blockOf(index) * BLOCK, (error, got) => {
          if (error !== null) return reject(error)
          verify(got, index, caller)
          loop(caller)
        })
      }
      for (let caller = 0; caller < inFlight; caller++) loop(caller)
    })
})

export async function* files(): AsyncGenerator<Row> {
  const folder = mkdtempSync(join(tmpdir(), "effect-pal-bench-"))
  const path = join(folder, "blocks")
  writeFileSync(
    path,
    new Int32Array((BLOCKS * BLOCK) / 4).map((_, index) => Math.floor((index * 4) / BLOCK))
  )
  const fd = openSync(path, "r")
  const handle = await open(path)
  const scope = Effect.runSync(Scope.make())
  const openOn = (layer: Layer.Layer<AsyncFile, unknown>) =>
    Effect.flatMap(Layer.build(layer), (services) =>
      Effect.provide(
        Effect.flatMap(AsyncFile, (service) => service.open(path, { mode: "read" })),
        services
      )
    ).pipe(Scope.extend(scope), Effect.runPromise)
  const promises: Contender = {
    name: "fs.promises",
    run: (count) =>
      fromPromises(
        64,
        count,
        (index, caller) => handle.read(targets[caller], 0, BLOCK, blockOf(index) * BLOCK),
        ({ bytesRead }, index, caller) => verify(bytesRead, index, caller)
      )
  }
  try {
    const native = await openOn(NativePal.layer())
    yield await compare("cached 4 KiB readInto, 64 in flight, native", ours(native, 64), [callbacks(fd, 64)])
    yield await compare("cached 4 KiB readInto, one in flight, native", ours(native, 1), [callbacks(fd, 1)])
    yield await compare("cached 4 KiB readInto, 64 in flight, node", ours(await openOn(NodePal.layer()), 64), [
      promises
    ])
  } finally {
    await Promise.all([Effect.runPromise(Scope.close(scope, Exit.void)), handle.close()])
    closeSync(fd)
    rmSync(folder, { recursive: true })
  }
}
