/** The Stream and Sink forms of a file. */
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import type { File, Position, RequestError, StreamOptions } from "../../AsyncFile.js"
import type { Bytes, Handle } from "../../ConstBuffer.js"
import type { InvalidArgument, OutOfMemory, Unsupported } from "../../PalError.js"
import { attempt, suspend } from "../attempt.js"
import { checkInteger } from "../check.js"
import { MAX_BUFFER_BYTES } from "../limits.js"
import { bytesOf } from "../memory/Handle.js"
import { advance, checkPosition } from "./transfer.js"

const DEFAULT_CHUNK_BYTES = 256 * 1024

export const fileStream = (file: File, options: StreamOptions): ReturnType<File["stream"]> =>
  Stream.unwrapScoped(
    Effect.gen(function* () {
      const operation = "AsyncFile.stream"
      const [start, size, chunkSize] = yield* attempt<[Position, number, number], InvalidArgument>(() => [
        checkPosition(operation, "position", options.position ?? 0),
        checkInteger(operation, "size", options.size ?? Number.MAX_SAFE_INTEGER, 0, Number.MAX_SAFE_INTEGER),
        checkInteger(operation, "chunkSize", options.chunkSize ?? DEFAULT_CHUNK_BYTES, 1, MAX_BUFFER_BYTES)
      ])
      const scope = yield* Effect.scope
      const readAhead = (offset: number) =>
        file
          .readUpTo(advance(start, offset), Math.min(chunkSize, size - offset))
          .pipe(Scope.extend(scope), Effect.forkIn(scope))

      let ahead: Fiber.Fiber<Handle, RequestError | OutOfMemory> | undefined = yield* readAhead(0)
      let passed: Handle | undefined
      let offset = 0
      return Stream.repeatEffectOption(
        Effect.gen(function* () {
          if (passed !== undefined) yield* passed.release
          if (ahead === undefined) return yield* Effect.fail(Option.none())
          passed = yield* Effect.mapError(Fiber.join(ahead), Option.some)
          offset += passed.size
          ahead = passed.size === chunkSize && offset < size ? yield* readAhead(offset) : undefined
          return passed.size > 0 ? passed : yield* Effect.fail(Option.none())
        })
      )
    })
  )

export const fileSink = (file: File, position: Position): ReturnType<File["sink"]> =>
  Sink.foldLeftChunksEffect(0, (written, chunk: Chunk.Chunk<Bytes>) =>
    suspend<number, RequestError | OutOfMemory | Unsupported, never>(() => {
      const operation = "AsyncFile.sink"
      const parts = Chunk.toReadonlyArray(chunk)
      const total = parts.reduce((sum, part) => sum + bytesOf(operation, "an element", part).length, written)
      return Effect.as(file.write(advance(checkPosition(operation, "position", position), written), parts), total)
    })
  )
