/** What the heap needs from a layer family. */
import type { Watcher } from "./Watcher.js"

/** Memory as a backend hands it out. */
export interface Memory {
  readonly buffer: ArrayBufferLike
  /** Where the usable bytes start. */
  readonly base: number
}

/** One thread's way to a mapping. Touching `buffer` ends the process if the file was shortened, and the methods do not. */
export interface MappedFile {
  /** What another thread passes to `attachMapping` to see the same pages. */
  readonly token: number
  readonly buffer: ArrayBuffer
  /** Copies from this offset in `buffer`. Gives how many bytes the file still has, or the OS's error. */
  read(offset: number, target: Uint8Array): number | { readonly code: string }
  /** A copy that the threads which ask for the same bytes share. Undefined if it cannot be made. */
  snapshot(offset: number, sizeBytes: number): ArrayBuffer | undefined
}

/** A file's bytes, mapped into the process. */
export interface Mapping {
  readonly buffer: ArrayBuffer
  /** Where the bytes that were asked for start, since a mapping starts at a page. */
  readonly offset: number
  /** Absent if `buffer` is ordinary memory. Crossing threads then copies it. */
  readonly file?: MappedFile
  readonly unmap: () => void
}

export interface MemoryBackend {
  /** Whether `base` is always at a page boundary, as direct I/O needs. */
  readonly pageAligned: boolean
  /** By default 256 KiB. */
  readonly minSlabBytes?: number
  /** Zeroed shared memory. Throws if the system has none. */
  allocate(sizeBytes: number): Memory
  /** For a table that is large and mostly never touched. */
  readonly allocateSparse?: (sizeBytes: number) => SharedArrayBuffer
  /** Returns the pages of a segment that holds nothing to the system, without waiting for the collector. */
  discard?(bytes: Uint8Array): void
  /** Sees each block as it is freed. */
  poison?(bytes: Uint8Array): void
  /** If so, nothing may depend on real time or on the collector. A simulated process has no `watcher`. */
  readonly isSimulated?: boolean
  readonly watcher?: Watcher
  /** Undefined if every thread has let go of the mapping. */
  attachMapping?(token: number): MappedFile | undefined
}
