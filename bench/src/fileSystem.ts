/** Effect's FileSystem: `NativeFileSystem.layer` against `NodeFileSystem.layer`. Set TMPDIR to measure another file system. */
import { execFileSync } from "node:child_process"
import { closeSync, fsyncSync, openSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import * as FileSystem from "@effect/platform/FileSystem"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NativeFileSystem from "@effect-pal/native/NativeFileSystem"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { fromFibers } from "./callers.js"
import { type Contender, check, compare, interleave, loopDelayMillis, lowest, type Row, rank } from "./measure.js"
import { scratchFolder } from "./scratch.js"

const FILES = 1000
const SMALL_BYTES = 2048
const BLOCK = 4096
const LARGE_BYTES = 64 << 20
const PEER = "NodeFileSystem"

const services = [NativeFileSystem.layer, NodeFileSystem.layer].map((layer) =>
  Effect.runSync(Effect.provide(FileSystem.FileSystem, layer))
)

type Run = (fs: FileSystem.FileSystem, count: number) => Promise<unknown>

const contenders = (run: Run): Array<Contender> =>
  services.map((fs, index) => ({ name: index === 0 ? "effect-pal" : PEER, run: (count) => run(fs, count) }))

const row = (work: string, run: Run): Promise<Row> => {
  const [ours, theirs] = contenders(run)
  return compare(`FileSystem ${work}`, ours, [theirs])
}

const calls =
  <A>(
    inFlight: number,
    call: (fs: FileSystem.FileSystem, index: number) => Effect.Effect<A, unknown>,
    verify: (result: A, index: number) => void
  ): Run =>
  (fs, count) =>
    fromFibers(
      inFlight,
      count,
      (index) => call(fs, index % FILES),
      (result, index) => verify(result, index % FILES)
    )

const texts = Array.from({ length: FILES }, (_, index) => String(index).padEnd(SMALL_BYTES, " some text"))

const smallFiles = (folder: string): Array<string> =>
  texts.map((text, index) => {
    const path = join(folder, `file-${index}.txt`)
    writeFileSync(path, text)
    return path
  })

const reads = (inFlight: number, paths: ReadonlyArray<string>): Run =>
  calls(
    inFlight,
    (fs, index) => fs.readFile(paths[index]),
    (bytes, index) => check(bytes.length + bytes[0], SMALL_BYTES + texts[index].charCodeAt(0))
  )

/** Each block starts with the low byte of its number. */
const largeFile = (folder: string, sizeBytes: number): string => {
  const [path, bytes] = [join(folder, "large"), Buffer.alloc(sizeBytes)]
  for (let block = 0; block < sizeBytes / BLOCK; block++) bytes[block * BLOCK] = block
  writeFileSync(path, bytes)
  return path
}

const streams = (path: string): Run =>
  calls(
    1,
    (fs) =>
      Effect.suspend(() => {
        let total = 0
        const add = (bytes: Uint8Array) =>
          Effect.sync(() => {
            check(bytes[0], (total / BLOCK) & 255)
            total += bytes.length
          })
        return Effect.map(Stream.runForEach(fs.stream(path), add), () => total)
      }),
    (total) => check(total, LARGE_BYTES)
  )

const blockReads =
  (path: string): Run =>
  (fs, count) =>
    Effect.gen(function* () {
      const [file, target] = [yield* fs.open(path), new Uint8Array(BLOCK)]
      for (let index = 0; index < count; index++) {
        if (index % (LARGE_BYTES / BLOCK) === 0) yield* file.seek(0n, "start")
        check(Number(yield* file.read(target)) + target[0], BLOCK + (index & 255))
      }
    }).pipe(Effect.scoped, Effect.runPromise)

export async function* filesystem(): AsyncGenerator<Row> {
  const folder = scratchFolder()
  const paths = smallFiles(folder)
  const exists = (suffix: string) =>
    calls(
      1,
      (fs, index) => fs.exists(paths[index] + suffix),
      (found) => check(found, suffix === "")
    )
  const textReads = calls(
    64,
    (fs, index) => fs.readFileString(paths[index]),
    (text, index) => check(text, texts[index])
  )
  const stats = calls(
    1,
    (fs, index) => fs.stat(paths[index]),
    ({ size }) => check(Number(size), SMALL_BYTES)
  )

  yield await row("readFile, 2 KiB, 1 in flight", reads(1, paths))
  yield await row("readFileString, 2 KiB, 64 in flight", textReads)
  yield await row("stat, 1 in flight", stats)
  yield await row("exists, 1 in flight", exists(""))
  yield await row("exists of a missing file, 1 in flight", exists(".missing"))
  yield await lowest("FileSystem loop delay at p99, 64 in flight", "ms", contenders(textReads), loopDelayMillis)
}

export async function* openfiles(): AsyncGenerator<Row> {
  const large = largeFile(scratchFolder(), LARGE_BYTES)
  yield await row("stream of 64 MiB", streams(large))
  yield await row("an open file's read, 4 KiB", blockReads(large))
}

/** Drops the files' pages from the cache, and leaves their names in it. */
const evict = (paths: ReadonlyArray<string>): void => {
  for (const path of paths) {
    const fd = openSync(path, "r")
    fsyncSync(fd)
    closeSync(fd)
  }
  execFileSync("sh", ["-c", 'for path; do dd if="$path" iflag=nocache count=0 status=none; done', "sh", ...paths])
}

/** Each round does `count` operations on files that have just been evicted. */
const coldRow = async (work: string, paths: ReadonlyArray<string>, count: number, run: Run): Promise<Row> => {
  const rounds = contenders(run).map((contender) => async () => {
    evict(paths)
    const start = performance.now()
    await contender.run(count)
    return (1000 * count) / (performance.now() - start)
  })
  return rank(`FileSystem ${work}`, [PEER], await interleave(9, rounds))
}

/** What the cache cannot answer. It needs Linux. */
export async function* uncached(): AsyncGenerator<Row> {
  if (process.platform !== "linux") return
  const folder = scratchFolder()
  const wholeReads = (path: string) => {
    const { length } = readFileSync(path)
    return calls(
      1,
      (fs) => fs.readFile(path),
      (bytes) => check(bytes.length, length)
    )
  }
  const procStats = calls(
    1,
    (fs) => fs.stat("/proc/version"),
    ({ type }) => check(type, "File")
  )
  const failures = calls(
    1,
    (fs) => Effect.isFailure(fs.readFile(join(folder, "missing"))),
    (failed) => check(failed, true)
  )

  yield await row("readFile in procfs", wholeReads("/proc/version"))
  yield await row("stat in procfs", procStats)
  yield await row("readFile of a missing file", failures)
  yield await row("readFile, 2 MiB", wholeReads(largeFile(folder, 2 << 20)))

  const [paths, large] = [smallFiles(folder).slice(0, 300), largeFile(folder, LARGE_BYTES)]
  yield await coldRow("readFile, 2 KiB, from the disk", paths, paths.length, reads(1, paths))
  yield await coldRow("stream of 64 MiB, from the disk", [large], 1, streams(large))
}
