/** What files need from a layer family. Each call is one system call: core continues short transfers. */

import type { FolderBackend } from "./FolderBackend.js"
import type { Mapping } from "./MemoryBackend.js"

/** A number whenever it is a safe integer. */
export type Offset = number | bigint

/** `error` is a `FileError` or `Unsupported`. Never called before the request returns. */
export type Transferred = (error: Error | undefined, sizeBytes: number) => void

export interface OpenFlags {
  readonly writable: boolean
  readonly truncate: boolean
  readonly exclusive: boolean
  readonly permissions: number
  readonly direct: boolean
  readonly writeThrough: boolean
}

export interface Descriptor {
  /** Reads only what is in memory now, without waiting. 0 means that `read` must be asked. */
  tryRead?(position: number, target: Uint8Array): number
  read(position: Offset, target: Uint8Array, done: Transferred): void
  /** At most 1024 sources, none empty. */
  write(position: Offset, sources: ReadonlyArray<Uint8Array>, done: Transferred): void
  size(): Promise<bigint>
  truncate(size: Offset): Promise<void>
  sync(): Promise<void>
  close(): Promise<void>
  /** Fails with `FileError` or `LimitExceeded`. */
  map?(position: Offset, sizeBytes: number): Mapping | Promise<Mapping>
  /** Locks the file until `close`, unless another descriptor's lock is in the way. Throws `FileError`. */
  tryLock?(exclusive: boolean): boolean
  /** Whether direct I/O can use this memory as it is. */
  isAligned?(bytes: Uint8Array): boolean
}

export interface FileBackend {
  /** What `ExecutionEngine.info` reports as `io`. */
  readonly name: string
  readonly direct: boolean
  readonly maps: boolean
  readonly locks: boolean
  readonly folders: FolderBackend
  open(path: string, flags: OpenFlags): Promise<Descriptor>
}
