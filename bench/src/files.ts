/** Reads of one file: 4 KiB at scattered positions, cached and direct, and as a stream. */
import { spawnSync } from "node:child_process"
import { createReadStream, fsyncSync, openSync, read, readSync, writeFileSync } from "node:fs"
import { open } from "node:fs/promises"
import { join } from "node:path"
import { AsyncFile, type File } from "@effect-pal/core/AsyncFile"
import * as ByteBuffer from "@effect-pal/core/ByteBuffer"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { fromFibers, fromPromises } from "./callers.js"
import { type Contender, check, compare, compareEach, loopDelayMillis, lowest, type Row } from "./measure.js"
import { isInstalled, scratchFolder, withServices } from "./scratch.js"

const BLOCK = 4096
const BLOCKS = 65_536

const blockOf = (index: number) => (index * 7919) % BLOCKS
const buffers = Array.from({ length: 64 }, () => Buffer.alloc(BLOCK))

/** Each block holds its own number, in 16 bits. */
const verifier = (targets: ReadonlyArray<Uint8Array>) => (count: number, index: number, caller: number) =>
  check(count + targets[caller][BLOCK - 2] + 256 * targets[caller][BLOCK - 1], BLOCK + blockOf(index))
const verify = verifier(buffers)

const ours = (file: File, inFlight: number, targets: ReadonlyArray<Uint8Array> = buffers): Contender => ({
  name: "effect-pal",
  run: (count) =>
    fromFibers(
      inFlight,
      count,
      (index, caller) => file.readInto(blockOf(index) * BLOCK, targets[caller]),
      verifier(targets)
    )
})

/** Plain callbacks, which is the fastest way to call it. */
const callbacks = (fd: number, inFlight: number): Contender => ({
  name: "fs.read",
  run: (count) =>
    new Promise<void>((resolve, reject) => {
      let next = 0
      let running = inFlight
      const loop = (caller: number) => {
        const index = next++
        if (index >= count) return void (--running === 0 && resolve())
        read(fd, buffers[caller], 0, BLOCK, blockOf(index) * BLOCK, (error, got) => {
          if (error !== null) return reject(error)
          verify(got, index, caller)
          loop(caller)
        })
      }
      for (let caller = 0; caller < inFlight; caller++) loop(caller)
    })
})

/** Its own clock is used, which leaves out its start. */
const fio = (path: string): Contender => ({
  name: "fio on io_uring",
  async run(count) {
    const job = [
      "name=reads",
      `filename=${path}`,
      "readonly",
      "rw=randread",
      "bs=4k",
      "direct=1",
      "ioengine=io_uring",
      "iodepth=64"
    ]
    const flags = [...job, "time_based", "runtime=250ms", "gtod_reduce=1", "invalidate=0", "output-format=json"].map(
      (flag) => `--${flag}`
    )
    return count / JSON.parse(spawnSync("fio", flags, { encoding: "utf8" }).stdout).jobs[0].read.iops
  }
})

/** An operation is a pass over the file. */
const streaming = (name: string, pass: (onChunk: (bytes: Uint8Array) => void) => Promise<unknown>): Contender => ({
  name,
  async run(count) {
    for (let left = count; left > 0; left--) {
      let size = 0
      await pass((bytes) => {
        size += bytes.length
        check(bytes.at(-2)! + 256 * bytes.at(-1)!, size / BLOCK - 1)
      })
      check(size, BLOCKS * BLOCK)
    }
  }
})

export const files = (): AsyncGenerator<Row> =>
  withServices(async function* (run) {
    const path = join(scratchFolder(), "blocks")
    writeFileSync(
      path,
      new Uint16Array((BLOCKS * BLOCK) / 2).map((_, index) => Math.floor((index * 2) / BLOCK))
    )
    const [fd, handle] = [openSync(path, "r"), await open(path)]
    fsyncSync(fd)
    const openHere = (direct: boolean) =>
      Effect.flatMap(AsyncFile, (service) => service.open(path, { mode: "read", direct }))
    const native = await run(openHere(false))
    yield await compare("cached 4 KiB readInto, 64 in flight, native", ours(native, 64), [callbacks(fd, 64)])
    yield await compare("cached 4 KiB readInto, one in flight, native", ours(native, 1), [callbacks(fd, 1)])
    const blocking = async (count: number) => {
      for (let index = 0; index < count; index++)
        verify(readSync(fd, buffers[0], 0, BLOCK, blockOf(index) * BLOCK), index, 0)
    }
    yield await compare("the same, against the system call alone", ours(native, 1), [
      { name: "fs.readSync", run: blocking }
    ])
    yield await lowest(
      "event-loop delay at p99, 64 such reads",
      "ms",
      [ours(native, 64), callbacks(fd, 64)],
      loopDelayMillis
    )

    const node = await run(
      Effect.flatMap(Layer.build(NodePal.layer()), (services) => Effect.provide(openHere(false), services))
    )
    const promises = (count: number) =>
      fromPromises(
        64,
        count,
        (index, caller) => handle.read(buffers[caller], 0, BLOCK, blockOf(index) * BLOCK),
        ({ bytesRead }, index, caller) => verify(bytesRead, index, caller)
      )
    yield await compare("cached 4 KiB readInto, 64 in flight, node", ours(node, 64), [
      { name: "fs.promises", run: promises }
    ])
    await handle.close()

    const nodeStream = (highWaterMark: number | undefined) =>
      streaming(
        "fs.createReadStream",
        (onChunk) =>
          new Promise<void>((resolve, reject) =>
            createReadStream(path, { highWaterMark })
              .on("data", (bytes) => onChunk(bytes as Buffer))
              .on("end", resolve)
              .on("error", reject)
          )
      )
    const ourStream = <A>(name: string, chunks: Stream.Stream<A, unknown>, bytesOf: (chunk: A) => Uint8Array) =>
      streaming(name, (onChunk) =>
        run(Stream.runForEach(chunks, (chunk) => Effect.sync(() => onChunk(bytesOf(chunk)))))
      )
    const ourStreams = (chunkSize: number | undefined) => [
      ourStream("unsafeBytes", native.stream({ chunkSize }), (chunk) => chunk.unsafeBytes),
      ourStream("bytes", native.stream({ chunkSize }), (chunk) => chunk.bytes),
      ourStream("byteStream", native.byteStream({ chunkSize }), (chunk) => chunk)
    ]
    yield* await compareEach("streams of a cached 256 MiB file", ourStreams(undefined), [nodeStream(undefined)], 1)
    yield* await compareEach("the same, both with 1 MiB chunks", ourStreams(1 << 20), [nodeStream(1 << 20)], 1)

    if (!isInstalled("fio")) return
    const aligned = await run(
      Effect.replicateEffect(
        Effect.map(ByteBuffer.make(BLOCK), ({ unsafeBytes }) => unsafeBytes),
        64
      )
    )
    yield await compare("direct 4 KiB reads, 64 in flight", ours(await run(openHere(true)), 64, aligned), [fio(path)])
  })
