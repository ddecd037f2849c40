// A parallel gzip. It names no layer, so the same code runs on the native, node and in-memory ones.

import type { PlatformError } from "@effect/platform/Error"
import { FileSystem } from "@effect/platform/FileSystem"
import { Path } from "@effect/platform/Path"
import { AsyncFile, type File } from "@effect-pal/core/AsyncFile"
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import { InvalidArgument } from "@effect-pal/core/PalError"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Random from "effect/Random"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { compress } from "./tasks.js"

export type Services = AsyncFile | ConstBuffer | ExecutionEngine | ThreadApi | Threadpool | FileSystem | Path

export interface Summary {
  readonly inputBytes: number
  readonly outputBytes: number
  readonly threads: number
  readonly io: string
}

export const gzip = (
  inputPath: string,
  outputPath: string,
  showProgress: (doneBytes: number, totalBytes: number) => void = () => {}
): Effect.Effect<Summary, Error, Services> =>
  Effect.gen(function* () {
    const [files, buffers, pool, threads] = yield* Effect.all([AsyncFile, ConstBuffer, Threadpool, ThreadApi])
    const input = yield* files.open(inputPath, { mode: "read" })
    const totalBytes = yield* input.size
    const output = yield* replacing(outputPath, inputPath)

    let inputBytes = 0
    const tick = Effect.sync(() => showProgress(inputBytes, totalBytes))
    yield* Effect.forkScoped(Effect.forever(Effect.zipRight(tick, threads.sleep("100 millis"))))

    // File to pool to file. The chunks cross threads as handles, and each is freed once the next stage has it.
    const chunks = input.stream({ chunkSize: 1024 * 1024 }).pipe(
      Stream.tap((chunk) => Effect.sync(() => (inputBytes += chunk.size))),
      // An empty file still needs one member.
      Stream.orElseIfEmptyStream(() =>
        Stream.unwrapScoped(Effect.map(buffers.create(new Uint8Array()), Stream.succeed))
      )
    )
    const outputBytes = yield* Stream.run(pool.mapStream(compress, chunks), output.file.sink())
    yield* output.commit

    const { io, threads: threadCount } = yield* (yield* ExecutionEngine).info
    return { inputBytes, outputBytes, threads: threadCount, io }
  }).pipe(Effect.scoped)

/** A temporary file that takes the place of `path` on `commit`. On any other way out it is removed. */
const replacing = (
  path: string,
  inputPath: string
): Effect.Effect<{ file: File; commit: Effect.Effect<void, Error | PlatformError> }, Error, Services | Scope.Scope> =>
  Effect.gen(function* () {
    const [files, fs, paths] = yield* Effect.all([AsyncFile, FileSystem, Path])
    const target = yield* Effect.orElseSucceed(fs.realPath(path), () => path)
    const earlier = Option.getOrUndefined(yield* Effect.option(fs.stat(target)))
    const refuse = (problem: string) =>
      Effect.fail(new InvalidArgument({ operation: "Cannot write", argument: path, problem }))
    if (earlier !== undefined && earlier.type !== "File") return yield* refuse("is not a regular file")
    if (target === (yield* fs.realPath(inputPath))) return yield* refuse("is the input")
    if (earlier !== undefined)
      yield* Effect.catchAll(fs.access(target, { writable: true }), () => refuse("is read-only"))

    const temporary = paths.join(paths.dirname(target), `.gzip-${yield* Random.nextIntBetween(0, 2 ** 40)}.tmp`)
    // The output is no more readable than the file it replaces, or than the input.
    const permissions = (earlier ?? (yield* fs.stat(inputPath))).mode & 0o666
    const file = yield* Effect.acquireRelease(files.open(temporary, { exclusive: true, permissions }), () =>
      Effect.ignore(fs.remove(temporary))
    ).pipe(Effect.catchTag("FileError", (error) => refuse(`cannot be created (${error.code})`)))
    return { file, commit: Effect.all([file.sync, file.close, fs.rename(temporary, target)], { discard: true }) }
  })
