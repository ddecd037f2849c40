/** Files that are read and written at positions, with any number of requests in flight on one handle. */
import "#requirements"
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import { PACKAGE } from "#twin/base/packageName.js"
import type { Bytes, Handle } from "./ConstBuffer.js"
import type {
  Closed,
  EndOfFile,
  FileError,
  InvalidArgument,
  LimitExceeded,
  OutOfMemory,
  Unsupported
} from "./PalError.js"

/** A whole number from 0 to 2^63 - 1. Past `Number.MAX_SAFE_INTEGER` it must be a bigint. */
export type Position = number | bigint

/** What any request on an open file can fail with. */
export type RequestError = FileError | InvalidArgument | Closed | LimitExceeded

/** Options of `open`. */
export interface OpenOptions {
  /** By default `"readWrite"`, which creates the file if it is absent. `"read"` never does. */
  readonly mode?: "read" | "readWrite" | undefined
  /** Empties an existing file. */
  readonly truncate?: boolean | undefined
  /** Fails with `EEXIST` unless this call creates the file. */
  readonly exclusive?: boolean | undefined
  /** Locks the file until it closes, or fails with `EAGAIN`. Those that open it in the mode `"read"` share the lock. */
  readonly lock?: boolean | undefined
  /** The permission bits of a new file, before the umask. By default `0o666`. */
  readonly permissions?: number | undefined
  /** Bypasses the page cache. Positions and sizes must then be multiples of 4096. */
  readonly direct?: boolean | undefined
  /** Makes each write durable before it returns. */
  readonly writeThrough?: boolean | undefined
  /** Receives a failure whose caller is gone: that of an interrupted request, or of closing with the Scope. By default it is logged. */
  readonly onFault?: ((error: FileError) => Effect.Effect<void>) | undefined
}

/** Options of `stream` and `byteStream`. */
export interface StreamOptions {
  /** By default 0. */
  readonly position?: Position | undefined
  /** The most to read. By default, to the end. */
  readonly size?: number | undefined
  /** By default 256 KiB. */
  readonly chunkSize?: number | undefined
  /**
   * Makes each chunk end with these bytes, or this text in UTF-8, except that the last ends where the input does. A chunk
   * then holds whole records, and is larger than `chunkSize` only if its first record is. A record of more than 64 MiB, or
   * than `chunkSize` if that is more, fails with `LimitExceeded`.
   */
  readonly delimiter?: string | Uint8Array | undefined
}

/**
 * An open file. Short transfers are continued.
 *
 * Interruption does not stop a request that the OS has. One that borrows the caller's memory or changes the file
 * (`readInto`, `write`, `extend`) is waited for. The others return at once, and clean up when they complete.
 */
export interface File {
  readonly path: string
  /** Reads exactly `size` bytes into a new buffer. */
  read(position: Position, size: number): Effect.Effect<Handle, RequestError | EndOfFile | OutOfMemory, Scope.Scope>
  /** Reads `size` bytes, or as many as there are before the end. */
  readUpTo(position: Position, size: number): Effect.Effect<Handle, RequestError | OutOfMemory, Scope.Scope>
  /** Fills `target`, and gives its length. */
  readInto(position: Position, target: Uint8Array): Effect.Effect<number, RequestError | EndOfFile | OutOfMemory>
  /** Fills as much of `target` as there is before the end, and gives that count. */
  readIntoUpTo(position: Position, target: Uint8Array): Effect.Effect<number, RequestError | OutOfMemory>
  /**
   * Writes bytes, or several runs of them one after another. The file grows, and a gap reads as zeros. Where writes of
   * this handle overlap, the one that started later wins.
   */
  write(
    position: Position,
    data: Bytes | ReadonlyArray<Bytes>
  ): Effect.Effect<void, RequestError | OutOfMemory | Unsupported>
  /** Grows the file to `size`. A size below the present one is an invalid argument. */
  extend(size: Position): Effect.Effect<void, RequestError | Unsupported>
  /** In bytes, exact up to 8 PiB. It is what the OS says, such as 0 in procfs or for a block device. */
  readonly size: Effect.Effect<number, RequestError>
  /** Makes the writes that have returned durable. */
  readonly sync: Effect.Effect<void, RequestError>
  /**
   * Maps part of the file as a buffer, which outlives the file's handle and goes to other threads with no copy.
   *
   * `unsafeBytes` is the mapping itself, read as it is touched. It shows later writes to the file, and zeros after the
   * release. If the file is shortened, touching the missing part of it ends the process. Every other use of the handle,
   * `bytes` too, copies from the file, and fails with `Closed` if the file no longer has those bytes.
   */
  map(position: Position, size: number): Effect.Effect<Handle, RequestError | EndOfFile | Unsupported, Scope.Scope>
  /** Reads in order, one chunk ahead. A chunk is released when the next is pulled: `retain` those you keep. */
  stream(options?: StreamOptions): Stream.Stream<Handle, RequestError | OutOfMemory>
  /** `stream` as ordinary arrays that are yours to keep, for `Stream.decodeText`, zlib, `crypto.subtle` or HTTP. */
  byteStream(options?: StreamOptions): Stream.Stream<Uint8Array<ArrayBuffer>, RequestError | OutOfMemory>
  /** Writes all that it is given from `position` on, by default 0, and gives the number of bytes. */
  sink(position?: Position): Sink.Sink<number, Bytes, never, RequestError | OutOfMemory | Unsupported>
  /** Waits for the requests in flight, and closes the file before its Scope ends. It cannot be interrupted. */
  readonly close: Effect.Effect<void, FileError>
}

/** The file service. */
export interface AsyncFile {
  /** Opens a regular file or a block device. An interruption waits for the open, and the Scope then closes the file. */
  open(
    path: string,
    options?: OpenOptions
  ): Effect.Effect<File, FileError | InvalidArgument | Unsupported | Closed, Scope.Scope>
}

/** The tag of the file service. */
export const AsyncFile: Context.Tag<AsyncFile, AsyncFile> = Context.GenericTag(`${PACKAGE}/AsyncFile`)
