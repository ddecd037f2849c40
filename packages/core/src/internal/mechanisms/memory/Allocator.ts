/**
 * Carves blocks out of shared segments. Each thread has its own allocator and keeps its free lists in ordinary
 * objects, so there is no lock that a killed thread could leave held.
 *
 * A slab is a segment cut into blocks of one size class. There are four classes for each doubling, so rounding wastes
 * at most a fifth. A size that is a multiple of a page gets a class that is one too, which keeps such blocks aligned.
 */

import type { Memory, MemoryBackend } from "../../backends/MemoryBackend.js"
import { assert, IS_AUDITED } from "../base/invariant.js"
import type { Accounting } from "./Accounting.js"
import { makeState, Segment, SOLE_BLOCK_BYTES } from "./Segment.js"

/** A cache line, so that two threads never write to the same one through different blocks. */
const MIN_BLOCK_BYTES = 64
const MIN_SLAB_BYTES = 256 * 1024
/** Empty slabs are kept up to this total, so that a steady load does not map and unmap memory. */
const SPARE_BYTES = 8 * 1024 * 1024
const BURST_SPARE_BYTES = 128 * 1024 * 1024
const HELD_BYTES = 64 * 1024 * 1024
const MAX_DROPPED_PER_SIZE = 64

export const classOf = (sizeBytes: number): number => {
  if (sizeBytes <= MIN_BLOCK_BYTES) return MIN_BLOCK_BYTES
  const step = Math.max(MIN_BLOCK_BYTES, 1 << (29 - Math.clz32(sizeBytes - 1)))
  return Math.ceil(sizeBytes / step) * step
}

const slabBytesOf = (blockBytes: number, minBytes: number): number => {
  if (blockBytes > SOLE_BLOCK_BYTES) return blockBytes
  return Math.max(8, Math.floor(minBytes / blockBytes)) * blockBytes
}

/** Memory keeps its state when it is revived, so that a thread which knows only its earlier segment still sees a pin. */
interface SlabMemory extends Memory {
  readonly state: SharedArrayBuffer | undefined
}

type DroppedMemory = Omit<SlabMemory, "buffer"> & { readonly buffer: WeakRef<ArrayBufferLike> }

/** By size class, which is negative for memory that was no slab. */
type Dropped = Map<number, Array<DroppedMemory>>

/**
 * Memory that was let go and that the collector may not have freed yet. Shared memory does not count toward the collector's
 * pressure, so without reuse a loop over large buffers would grow until something caused a cycle. So would a loop over
 * layers, which is why the heaps of a thread share it.
 */
const droppedByBackend = new WeakMap<MemoryBackend, Dropped>()

export class Slab {
  readonly freed: Array<number> = []
  untouched = 0
  used = 0
  /** The slab's place in its class's list of slabs with room, or -1. */
  index = -1

  constructor(
    readonly segment: Segment,
    readonly blockBytes: number
  ) {}

  get sizeBytes(): number {
    return this.segment.descriptor.sizeBytes
  }
}

export class Allocator {
  private readonly withRoom = new Map<number, Array<Slab>>()
  /** Empty slabs, oldest first. */
  private readonly spares = new Set<Slab>()
  private spareBytes = 0
  private bursts = 0
  private readonly dropped: Dropped
  /** The latest dropped memory that other threads saw. An idle thread never collects, so they would not be freed anyway. */
  private readonly held = new Set<ArrayBufferLike>()

  constructor(
    private readonly backend: MemoryBackend,
    private readonly accounting: Accounting,
    /** Says whether other threads knew of it. */
    private readonly onDrop: (segment: Segment) => boolean
  ) {
    this.dropped = droppedByBackend.get(backend) ?? new Map()
    droppedByBackend.set(backend, this.dropped)
  }

  hasRoom(sizeBytes: number): boolean {
    return (this.withRoom.get(classOf(sizeBytes))?.length ?? 0) > 0
  }

  /** A slab that has a free block of at least this size. Throws what the backend throws. */
  slabFor(sizeBytes: number): Slab {
    const blockBytes = classOf(sizeBytes)
    const slabs = this.withRoom.get(blockBytes)
    return slabs !== undefined && slabs.length > 0 ? slabs[slabs.length - 1] : this.grow(blockBytes)
  }

  /** Takes a block from a slab that `slabFor` just returned, and gives its offset. */
  take(slab: Slab): number {
    if (slab.used++ === 0 && this.spares.delete(slab)) this.spareBytes -= slab.sizeBytes
    if (IS_AUDITED) assert(!slab.segment.isPinned, "pinned memory is never reused")
    slab.segment.renew()
    let offset = slab.freed.pop()
    if (offset === undefined) {
      offset = slab.untouched
      slab.untouched += slab.blockBytes
    }
    if (slab.freed.length === 0 && slab.untouched === slab.sizeBytes) this.unlist(slab)
    return offset
  }

  free(slab: Slab, offset: number): void {
    if (slab.segment.isPinned) return this.retire(slab)

    if (IS_AUDITED) assert(offset < slab.untouched && !slab.freed.includes(offset), "a block is freed once")
    this.backend.poison?.(slab.segment.view(offset, slab.blockBytes))
    slab.freed.push(offset)
    if (slab.index < 0) this.list(slab)
    if (--slab.used > 0) return
    const keepBytes = this.bursts > 0 ? BURST_SPARE_BYTES : SPARE_BYTES
    if (slab.sizeBytes > keepBytes) return this.drop(slab)
    this.spares.add(slab)
    this.spareBytes += slab.sizeBytes
    if (this.spareBytes > keepBytes) this.trim(keepBytes)
  }

  /** Keeps more empty slabs, until `endBurst` lets go of them all. */
  beginBurst(): void {
    this.bursts++
  }

  endBurst(): void {
    if (--this.bursts > 0) return
    this.trim(0)
    this.held.clear()
  }

  trim(keepBytes: number): void {
    for (const slab of this.spares) {
      if (this.spareBytes <= keepBytes) return
      this.spares.delete(slab)
      this.spareBytes -= slab.sizeBytes
      this.drop(slab)
    }
  }

  /** Memory that belongs to no slab, of a size that `classOf` gave. Throws what the backend throws. */
  takeWhole(sizeBytes: number): Memory {
    const memory = this.revive(-sizeBytes) ?? this.backend.allocate(sizeBytes)
    this.accounting.reserve(sizeBytes)
    return memory
  }

  dropWhole({ base, buffer }: Memory, sizeBytes: number): void {
    this.accounting.reserve(-sizeBytes)
    this.backend.discard?.(new Uint8Array(buffer, base, sizeBytes))
    this.remember({ buffer, base, state: undefined }, -sizeBytes)
  }

  private grow(blockBytes: number): Slab {
    const sizeBytes = slabBytesOf(blockBytes, this.backend.minSlabBytes ?? MIN_SLAB_BYTES)
    const revived = this.revive(blockBytes)
    const { base, buffer } = revived ?? this.backend.allocate(sizeBytes)
    const state = revived?.state ?? makeState(blockBytes)
    const id = this.accounting.nextSegmentId()
    const segment = new Segment(
      { id, source: buffer as SharedArrayBuffer, base, sizeBytes, reserved: true, state },
      buffer
    )
    const slab = new Slab(segment, blockBytes)
    this.accounting.reserve(sizeBytes)
    this.list(slab)
    return slab
  }

  private revive(sizeClass: number): SlabMemory | undefined {
    const candidates = this.dropped.get(sizeClass)
    for (let entry = candidates?.pop(); entry !== undefined; entry = candidates?.pop()) {
      const buffer = entry.buffer.deref()
      if (buffer !== undefined) return { ...entry, buffer }
    }
    return undefined
  }

  private drop(slab: Slab): void {
    const { blockBytes, segment, sizeBytes } = slab
    assert(slab.used === 0, "only an empty slab is dropped")
    this.unlist(slab)
    this.accounting.reserve(-sizeBytes)
    this.backend.discard?.(segment.view(0, sizeBytes))
    if (this.onDrop(segment) && this.backend.discard === undefined) this.hold(segment.buffer)

    const { base, state } = segment.descriptor
    this.remember({ buffer: segment.buffer, base, state }, blockBytes)
  }

  private remember({ base, buffer, state }: SlabMemory, sizeClass: number): void {
    const candidates = this.dropped.get(sizeClass) ?? []
    this.dropped.set(sizeClass, candidates)
    if (candidates.push({ buffer: new WeakRef(buffer), base, state }) > MAX_DROPPED_PER_SIZE) candidates.shift()
  }

  /** Its one block was its only use, so it is in no list. */
  private retire({ segment, sizeBytes }: Slab): void {
    this.accounting.reserve(-sizeBytes)
    this.held.delete(segment.buffer)
    this.onDrop(segment)
  }

  private hold(buffer: ArrayBufferLike): void {
    this.held.delete(buffer)
    let bytes = buffer.byteLength
    for (const older of [...this.held].reverse()) {
      bytes += older.byteLength
      if (bytes > HELD_BYTES) this.held.delete(older)
    }
    this.held.add(buffer)
  }

  private list(slab: Slab): void {
    const slabs = this.withRoom.get(slab.blockBytes) ?? []
    this.withRoom.set(slab.blockBytes, slabs)
    slab.index = slabs.push(slab) - 1
  }

  private unlist(slab: Slab): void {
    const slabs = this.withRoom.get(slab.blockBytes)
    assert(
      slabs !== undefined && slabs[slab.index] === slab,
      "a slab with room is at its index in the list of its class"
    )
    const last = slabs[slabs.length - 1]
    slabs.pop()
    if (last !== slab) {
      slabs[slab.index] = last
      last.index = slab.index
    }
    slab.index = -1
  }
}
