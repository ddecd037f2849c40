import { Closed } from "../../../PalError.js"
import type { MappedFile, Memory } from "../../backends/MemoryBackend.js"
import { present } from "../base/invariant.js"
import { allocate, ownedCopy } from "./copy.js"

export type SharedKind = "Shared" | "SharedMap"

/** One run of the memory of a shared value. */
export interface Extent extends Memory {
  /** The part that is in use, a multiple of four. */
  readonly usedBytes: number
  readonly sizeBytes: number
}

/** The memory of a shared value. `Extents` has the rules. */
export interface Contents {
  readonly kind: SharedKind
  readonly extents: ReadonlyArray<Extent>
  /** For a copy that another process has sent, the id of its segment there. */
  readonly originalId: number | undefined
}

/** How a segment is introduced to another thread. */
export interface SegmentDescriptor {
  readonly id: number
  readonly source: SharedArrayBuffer | number
  /** Of a mapped file, whose `source` is its token. */
  readonly path?: string | undefined
  readonly base: number
  readonly sizeBytes: number
  /** False for memory that the heap only wraps, and so neither counts nor discards. */
  readonly reserved: boolean
  /** What all threads know of the views of its block. Only a segment of more than `SOLE_BLOCK_BYTES` in one block has it. */
  readonly state: SharedArrayBuffer | undefined
  /** Set if it is a shared value. `sizeBytes` is then that of all the extents. */
  readonly contents?: Contents | undefined
}

/** A larger block has a segment to itself, so that a view's `buffer` need show no other block. */
export const SOLE_BLOCK_BYTES: number = 256 * 1024

/** The words of `state`: 1 once it is pinned | how much of the block was read | how often the segment was reused. */
const PINNED = 0
const READ_KIB = 1
const GENERATION = 2
/** Counting stops here, so that the word cannot overflow. */
const MAX_COUNTED_KIB = 2 ** 28

export const makeState = (blockBytes: number): SharedArrayBuffer | undefined =>
  blockBytes > SOLE_BLOCK_BYTES ? new SharedArrayBuffer(12) : undefined

/** The buffers behind every heap on this thread. A view of one is copied when it crosses threads, never shared. */
export const heapMemory: WeakSet<ArrayBufferLike> = new WeakSet()
/** Those of them that `stableView` has given out. */
export const pinnedMemory: WeakSet<ArrayBufferLike> = new WeakSet()

/** Zeros that only the collector frees. They count as the heap's, so that no other buffer can adopt them. */
export const privateMemory = (sizeBytes: number): Uint8Array => {
  const bytes = new Uint8Array(sizeBytes)
  heapMemory.add(bytes.buffer)
  return bytes
}

interface KeptCopy {
  readonly generation: number
  readonly offset: number
  readonly bytes: Uint8Array
}

/** One thread's view of a run of memory that other threads can see too. */
export class Segment {
  /** What this thread has made of its `contents`, kept from call to call. */
  reader: object | undefined = undefined
  /** Told when a segment with `contents` ends. */
  endListeners: Set<(segment: Segment) => void> | undefined = undefined
  private readonly state: Int32Array | undefined
  private kept: KeptCopy | undefined = undefined

  constructor(
    readonly descriptor: SegmentDescriptor,
    readonly buffer: ArrayBufferLike,
    private readonly file?: MappedFile | undefined
  ) {
    this.state = descriptor.state === undefined ? undefined : new Int32Array(descriptor.state)
  }

  get isMapping(): boolean {
    return typeof this.descriptor.source === "number"
  }

  /** Whether it must stay as it is, for good. */
  get isPinned(): boolean {
    return this.state !== undefined && Atomics.load(this.state, PINNED) === 1
  }

  /** Whether it is the heap's own memory, which only the collector may free once its block is gone. */
  get mustRetire(): boolean {
    return this.descriptor.reserved && this.isPinned
  }

  private get soleState(): Int32Array {
    return present(this.state, "a large view is of a block with a segment to itself")
  }

  view(offset: number, sizeBytes: number): Uint8Array {
    return new Uint8Array(this.buffer, this.descriptor.base + offset, sizeBytes)
  }

  /** Call as a segment with `contents` ends on this thread. */
  end(): void {
    for (const listener of this.endListeners ?? []) listener(this)
    this.reader = this.endListeners = undefined
  }

  /** All of its memory. */
  views(): Array<Uint8Array> {
    const { contents, sizeBytes } = this.descriptor
    if (contents === undefined) return [this.view(0, sizeBytes)]
    return contents.extents.map((extent) => new Uint8Array(extent.buffer, extent.base, extent.sizeBytes))
  }

  /** Throws `Closed` if they are of a mapped file that no longer has them. */
  copy(offset: number, sizeBytes: number): Uint8Array<ArrayBuffer> {
    const { descriptor, file } = this
    if (file === undefined) return ownedCopy(this.view(offset, sizeBytes))

    const copy = new Uint8Array(allocate(sizeBytes).buffer)
    const outcome = file.read(descriptor.base + offset, copy)
    if (outcome === sizeBytes) return copy
    const fate = typeof outcome === "number" ? "has been shortened" : `fails with ${outcome.code}`
    throw new Closed({
      resource: "ConstBuffer",
      detail: `has lost its bytes: it maps ${descriptor.path}, which ${fate}`
    })
  }

  pin(): void {
    Atomics.store(this.soleState, PINNED, 1)
    pinnedMemory.add(this.buffer)
    this.kept = undefined
  }

  /** Counts a view. Gives how many times over all threads together have now read the block. */
  countRead(sizeBytes: number, blockBytes: number): number {
    const state = this.soleState
    if (Atomics.load(state, READ_KIB) < MAX_COUNTED_KIB) Atomics.add(state, READ_KIB, sizeBytes >>> 10)
    return (Atomics.load(state, READ_KIB) * 1024) / blockBytes
  }

  /** The copy that this thread last asked for, if that was of the same bytes and nobody has transferred it away. */
  keptCopy(offset: number, sizeBytes: number): Uint8Array {
    const generation = Atomics.load(this.soleState, GENERATION)
    const { kept } = this
    if (kept?.generation === generation && kept.offset === offset && kept.bytes.length === sizeBytes) return kept.bytes

    const snapshot = this.file?.snapshot(this.descriptor.base + offset, sizeBytes)
    const bytes = snapshot === undefined ? this.copy(offset, sizeBytes) : new Uint8Array(snapshot)
    this.kept = { generation, offset, bytes }
    return this.kept.bytes
  }

  /** Call before its memory becomes a new block. */
  renew(): void {
    if (this.state === undefined) return
    Atomics.store(this.state, READ_KIB, 0)
    Atomics.add(this.state, GENERATION, 1)
    this.kept = undefined
  }
}
