/** The Stream and Sink forms of a file. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type { File, Position, RequestError, StreamOptions } from "../../AsyncFile.js"
import type { Handle } from "../../ConstBuffer.js"
import type { InvalidArgument, OutOfMemory } from "../../PalError.js"
import { attempt, keepContext } from "../attempt.js"
import { bufferStream, bytesSink } from "../bufferStreams.js"
import { checkInteger } from "../check.js"
import { MAX_BUFFER_BYTES } from "../limits.js"
import { advance, checkPosition } from "./transfer.js"

const DEFAULT_CHUNK_BYTES = 256 * 1024

export const fileStream = (file: File, options: StreamOptions): ReturnType<File["stream"]> =>
  bufferStream(() =>
    Effect.gen(function* () {
      const operation = "AsyncFile.stream"
      const [start, size, chunkSize] = yield* attempt<[Position, number, number], InvalidArgument>(() => [
        checkPosition(operation, "position", options.position ?? 0),
        checkInteger(operation, "size", options.size ?? Number.MAX_SAFE_INTEGER, 0, Number.MAX_SAFE_INTEGER),
        checkInteger(operation, "chunkSize", options.chunkSize ?? DEFAULT_CHUNK_BYTES, 1, MAX_BUFFER_BYTES)
      ])
      const readAhead = (offset: number) =>
        Effect.forkScoped(file.readUpTo(advance(start, offset), Math.min(chunkSize, size - offset)))
      let ahead: Fiber.Fiber<Handle, RequestError | OutOfMemory> | undefined = yield* readAhead(0)
      let offset = 0
      return Effect.gen(function* () {
        if (ahead === undefined) return undefined
        const chunk: Handle = yield* keepContext(Fiber.join(ahead))
        offset += chunk.size
        ahead = chunk.size === chunkSize && offset < size ? yield* readAhead(offset) : undefined
        return chunk.size > 0 ? chunk : undefined
      })
    })
  )

export const fileSink = (file: File, position: Position): ReturnType<File["sink"]> =>
  bytesSink("AsyncFile.sink", (parts, before) =>
    file.write(advance(checkPosition("AsyncFile.sink", "position", position), before), parts)
  )
