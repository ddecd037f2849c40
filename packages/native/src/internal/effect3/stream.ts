/** Upstream's `stream` reads ahead in a fiber of its own, which for a cached file costs more than the reads do. */
import { type File, type FileSystem, make, Size, type StreamOptions } from "@effect/platform/FileSystem"
import { fromElements } from "@effect-pal/core/backend/streams"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { CachedFiles } from "../cachedFiles.js"

const CHUNK_BYTES = 64 * 1024

const onDemand = (file: File, { bytesToRead, chunkSize = CHUNK_BYTES, offset }: StreamOptions) => {
  const most = Size(chunkSize)
  let left: bigint | undefined = bytesToRead === undefined ? undefined : Size(bytesToRead)

  const count = (chunk: Option.Option<Uint8Array>) => {
    const bytes = Option.getOrUndefined(chunk)
    if (left !== undefined && bytes !== undefined) left -= BigInt(bytes.length)
    return bytes
  }
  const pull = Effect.suspend(() => {
    if (left !== undefined && left <= 0n) return Effect.succeed(undefined)
    return Effect.map(file.readAlloc(left !== undefined && left < most ? left : most), count)
  })

  return Effect.as(offset ? file.seek(offset, "start") : Effect.void, fromElements(pull))
}

export const streamOf =
  (fileSystem: FileSystem, files: CachedFiles): FileSystem["stream"] =>
  (path, options = {}) => {
    if (options === null || options.bufferSize !== undefined) return fileSystem.stream(path, options)

    const choose = (file: File) =>
      files.startsCached(file.fd)
        ? onDemand(file, options)
        : Effect.succeed(make({ ...fileSystem, open: () => Effect.succeed(file) }).stream(path, options))
    return Stream.unwrapScoped(Effect.flatMap(fileSystem.open(path, { flag: "r" }), choose))
  }
