/** The Stream and Sink forms of a file. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Runtime from "effect/Runtime"
import type * as Scope from "effect/Scope"
import type { File, Position, RequestError, StreamOptions } from "../../AsyncFile.js"
import type * as ConstBuffer from "../../ConstBuffer.js"
import { type InvalidArgument, LimitExceeded, type OutOfMemory } from "../../PalError.js"
import { attempt, keepContext, waitFor } from "../attempt.js"
import { bytesSink, type Open } from "../bufferStreams.js"
import { checkInteger } from "../check.js"
import { MAX_BUFFER_BYTES, MAX_RECORD_BYTES } from "../limits.js"
import { checkHandle } from "../memory/Handle.js"
import { exposed } from "../memory/service.js"
import { scopedHandle } from "../scopes.js"
import { checkDelimiter, wholeRecordBytes } from "./delimiter.js"
import { advance, checkPosition } from "./transfer.js"

const OPERATION = "AsyncFile.stream"
const DEFAULT_CHUNK_BYTES = 256 * 1024

/** The part of a file that is streamed. */
interface Source {
  readonly file: File
  /** Reads start at a multiple of this, and have such a size. */
  readonly alignment: number
  readonly start: Position
  readonly size: number
  readonly chunkSize: number
}

interface Piece {
  readonly chunk: ConstBuffer.Handle
  readonly isLast: boolean
}

type Read = Effect.Effect<Piece, RequestError | OutOfMemory, Scope.Scope>

const readChunk = ({ chunkSize, file, size, start }: Source, offset: number): Read =>
  Effect.map(file.readUpTo(advance(start, offset), Math.min(chunkSize, size - offset)), (chunk) => ({
    chunk,
    isLast: chunk.size < chunkSize || offset + chunk.size === size
  }))

/**
 * Reads the whole records that lie in `wanted` bytes, and tries twice as many if there is none. What follows the last
 * record is read again with the next chunk, so nothing is copied, and no delimiter is ever split between two reads.
 */
const readRecords = (source: Source, delimiter: Uint8Array, offset: number, wanted = source.chunkSize): Read =>
  Effect.gen(function* () {
    const { alignment, chunkSize, file, size, start } = source
    const limit = Math.max(chunkSize, MAX_RECORD_BYTES)
    const skipped = offset % alignment
    // At the limit, one byte more tells a last record with no delimiter from one that is too long.
    const needed = skipped + wanted + (wanted === limit ? 1 : 0)
    const asked = Math.min(Math.ceil(needed / alignment) * alignment, size - offset + skipped, MAX_BUFFER_BYTES)
    const read = checkHandle(OPERATION, yield* file.readUpTo(advance(start, offset - skipped), asked))

    const from = Math.min(skipped, read.size)
    const rest = read.unsafeBytes.subarray(from)
    const isLast = rest.length <= wanted && (read.size < asked || offset + rest.length === size)
    const length = isLast ? rest.length : wholeRecordBytes(rest.subarray(0, wanted), delimiter)
    if (isLast || length > 0) {
      const chunk = yield* scopedHandle<ReturnType<typeof exposed>, never>(() =>
        exposed(read.slice(OPERATION, from, length))
      )
      read.dispose()
      return { chunk, isLast }
    }

    read.dispose()
    if (wanted < limit) return yield* readRecords(source, delimiter, offset, Math.min(limit, wanted * 2))
    const resource = `bytes without a delimiter in ${file.path}, from position ${advance(start, offset)}`
    return yield* Effect.fail(new LimitExceeded({ resource, limit }))
  })

/** Checks the options, and gives the way to read the chunk at an offset. */
const makeReader = (file: File, alignment: number, options: StreamOptions): ((offset: number) => Read) => {
  const source: Source = {
    file,
    alignment,
    start: checkPosition(OPERATION, "position", options.position ?? 0),
    size: checkInteger(OPERATION, "size", options.size ?? Number.MAX_SAFE_INTEGER, 0, Number.MAX_SAFE_INTEGER),
    chunkSize: checkInteger(OPERATION, "chunkSize", options.chunkSize ?? DEFAULT_CHUNK_BYTES, 1, MAX_BUFFER_BYTES)
  }
  if (options.delimiter === undefined) return (offset) => readChunk(source, offset)

  const delimiter = checkDelimiter(OPERATION, options.delimiter)
  return (offset) => readRecords(source, delimiter, offset)
}

const join = <A, E>(fiber: Fiber.RuntimeFiber<A, E>): Effect.Effect<A, E> =>
  fiber.unsafePoll() ?? waitFor((resume) => fiber.addObserver(resume))

/** Reads in order, one chunk ahead. */
export const openChunks = (file: File, alignment: number, options: StreamOptions): Open<RequestError | OutOfMemory> =>
  Effect.gen(function* () {
    const read = yield* attempt<(offset: number) => Read, InvalidArgument>(() => makeReader(file, alignment, options))
    // Unlike `Effect.fork`, this starts the read at once, so that it runs while the consumer has the chunk before.
    const runFork = Runtime.runFork(yield* Effect.runtime<Scope.Scope>())
    const start = (offset: number) => runFork(Effect.interruptible(read(offset)))
    let ahead: Fiber.RuntimeFiber<Piece, RequestError | OutOfMemory> | undefined
    let offset = 0

    yield* Effect.addFinalizer(() => (ahead === undefined ? Effect.void : keepContext(Fiber.interrupt(ahead))))
    ahead = start(0)

    const pass = ({ chunk, isLast }: Piece) => {
      offset += chunk.size
      ahead = isLast ? undefined : start(offset)
      return chunk.size > 0 ? chunk : undefined
    }
    return Effect.suspend(() => (ahead === undefined ? Effect.succeed(undefined) : Effect.map(join(ahead), pass)))
  })

export const fileSink = (file: File, position: Position): ReturnType<File["sink"]> =>
  bytesSink("AsyncFile.sink", (parts, before) =>
    file.write(advance(checkPosition("AsyncFile.sink", "position", position), before), parts)
  )
