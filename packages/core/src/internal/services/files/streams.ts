/** The Stream and Sink forms of a file. Its reads use callbacks, since a fiber for each would cost more than a cached read. */
import * as Effect from "effect/Effect"
import type { File, Position, RequestError, StreamOptions } from "../../../AsyncFile.js"
import type * as ConstBuffer from "../../../ConstBuffer.js"
import { LimitExceeded, type OutOfMemory } from "../../../PalError.js"
import { checkInteger } from "../../mechanisms/base/check.js"
import { MAX_BUFFER_BYTES, MAX_RECORD_BYTES } from "../../mechanisms/base/limits.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { checkDelimiter, wholeRecordBytes } from "../../mechanisms/files/delimiter.js"
import type { Settle } from "../../mechanisms/files/Requests.js"
import { advance, checkPosition } from "../../mechanisms/files/transfer.js"
import type { Handle } from "../../mechanisms/memory/Handle.js"
import { attempt, failWith, waitFor } from "../base/attempt.js"
import { bytesSink, type Open } from "../base/bufferStreams.js"
import { withHolder } from "../base/scopes.js"
import { exposed } from "../buffers/service.js"

const OPERATION = "AsyncFile.stream"
const DEFAULT_CHUNK_BYTES = 256 * 1024

/** What a stream needs of a file. */
export interface Source {
  readonly path: string
  /** Reads start at a multiple of this, and have such a size. */
  readonly alignment: number
  readonly readUpTo: (operation: string, position: Position, size: number, onSettled: Settle<Handle>) => void
}

/** The part of a file that is streamed. */
interface Part extends Source {
  readonly start: Position
  readonly size: number
  readonly chunkSize: number
}

/** Is told the outcome of one read. */
interface Receiver {
  chunk(chunk: Handle, isLast: boolean): void
  fail(error: unknown): void
}

type Read = (offset: number, receiver: Receiver) => void

const readChunk = ({ chunkSize, readUpTo, size, start }: Part, offset: number, receiver: Receiver): void =>
  readUpTo(OPERATION, advance(start, offset), Math.min(chunkSize, size - offset), (error, chunk) =>
    error === undefined
      ? receiver.chunk(chunk, chunk.size < chunkSize || offset + chunk.size === size)
      : receiver.fail(error)
  )

/**
 * Reads the whole records that lie in `wanted` bytes, and tries twice as many if there is none. What follows the last
 * record is read again with the next chunk, so nothing is copied, and no delimiter is ever split between two reads.
 */
const readRecords = (part: Part, delimiter: Uint8Array, offset: number, wanted: number, receiver: Receiver): void => {
  const { alignment, chunkSize, path, readUpTo, size, start } = part
  const limit = Math.max(chunkSize, MAX_RECORD_BYTES)
  const skipped = offset % alignment
  // At the limit, one byte more tells a last record with no delimiter from one that is too long.
  const needed = skipped + wanted + (wanted === limit ? 1 : 0)
  const asked = Math.min(Math.ceil(needed / alignment) * alignment, size - offset + skipped, MAX_BUFFER_BYTES)

  readUpTo(OPERATION, advance(start, offset - skipped), asked, (error, read) => {
    if (error !== undefined) return receiver.fail(error)

    const from = Math.min(skipped, read.size)
    const rest = read.unsafeBytes.subarray(from)
    const isLast = rest.length <= wanted && (read.size < asked || offset + rest.length === size)
    const length = isLast ? rest.length : wholeRecordBytes(rest.subarray(0, wanted), delimiter)
    const chunk = isLast || length > 0 ? read.slice(OPERATION, from, length) : undefined
    read.dispose()

    if (chunk !== undefined) return receiver.chunk(chunk, isLast)
    if (wanted < limit) return readRecords(part, delimiter, offset, Math.min(limit, wanted * 2), receiver)
    const resource = `bytes without a delimiter in ${path}, from position ${advance(start, offset)}`
    receiver.fail(new LimitExceeded({ resource, limit }))
  })
}

/** Checks the options, and gives the way to read the chunk at an offset. */
const makeRead = (source: Source, options: StreamOptions): Read => {
  const part: Part = {
    ...source,
    start: checkPosition(OPERATION, "position", options.position ?? 0),
    size: checkInteger(OPERATION, "size", options.size ?? Number.MAX_SAFE_INTEGER, 0, Number.MAX_SAFE_INTEGER),
    chunkSize: checkInteger(OPERATION, "chunkSize", options.chunkSize ?? DEFAULT_CHUNK_BYTES, 1, MAX_BUFFER_BYTES)
  }
  if (options.delimiter === undefined) return (offset, receiver) => readChunk(part, offset, receiver)

  const delimiter = checkDelimiter(OPERATION, options.delimiter)
  return (offset, receiver) => readRecords(part, delimiter, offset, part.chunkSize, receiver)
}

type Pull = Effect.Effect<ConstBuffer.Handle | undefined, RequestError | OutOfMemory>

/** Reads in order, one chunk ahead. `own` takes each chunk as it arrives, which may be after the stream has ended. */
const readAhead = (read: Read, own: (chunk: Handle) => void): Pull => {
  /** What the next pull does, once the read ahead has settled. */
  let ready: (() => Pull) | undefined
  let onReady: (() => void) | undefined
  let offset = 0

  const settle = (take: () => Pull) => {
    const wake = onReady
    ready = take
    onReady = undefined
    wake?.()
  }
  const receiver: Receiver = {
    fail: (error) => settle(() => failWith(error)),
    chunk: (chunk, isLast) => {
      own(chunk)
      offset += chunk.size
      settle(() => {
        ready = isLast ? () => Effect.succeed(undefined) : undefined
        if (!isLast) read(offset, receiver)
        return Effect.succeed(chunk.size > 0 ? exposed(chunk) : undefined)
      })
    }
  }
  const untilReady = waitFor((resume) => {
    onReady = () => resume(Effect.void)
    if (ready !== undefined) settle(ready)
  })
  const pull: Pull = Effect.suspend(() => ready?.() ?? Effect.zipRight(untilReady, pull))

  read(0, receiver)
  return pull
}

export const openChunks = (source: Source, options: StreamOptions): Open<RequestError | OutOfMemory> => {
  const origin = watchedOrigin()
  return withHolder((holder) =>
    attempt<Pull, RequestError>(() => readAhead(makeRead(source, options), (chunk) => holder.own(chunk, origin)))
  )
}

export const fileSink = (file: File, position: Position): ReturnType<File["sink"]> =>
  bytesSink("AsyncFile.sink", (parts, before) =>
    file.write(advance(checkPosition("AsyncFile.sink", "position", position), before), parts)
  )
