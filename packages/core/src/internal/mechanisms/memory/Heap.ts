/** One thread's part of a buffer heap: it makes blocks, counts them against the limit, and frees them. */
import { OutOfMemory } from "../../../PalError.js"
import type { MappedFile, Mapping, MemoryBackend } from "../../backends/MemoryBackend.js"
import type { Watcher } from "../../backends/Watcher.js"
import { present } from "../base/invariant.js"
import type { Accounting } from "./Accounting.js"
import { Allocator } from "./Allocator.js"
import { Block, type BlockOwner } from "./Block.js"
import { addBallast } from "./ballast.js"
import { copyBytes } from "./copy.js"
import { heapMemory, makeState, privateMemory, Segment } from "./Segment.js"
import { Sweeper } from "./Sweeper.js"

/** About what the rings, queues and tables of one thread come to. */
const THREAD_TABLES_BYTES = 2 * 1024 * 1024

const retired = new FinalizationRegistry<{ accounting: Accounting; sizeBytes: number }>(({ accounting, sizeBytes }) =>
  accounting.retire(-sizeBytes)
)

/** What the heap tells the part that deals with other threads. */
export interface HeapObserver {
  blockFreed(block: Block): void
  /** Says whether it had crossed threads. */
  segmentDropped(segment: Segment): boolean
  /** Takes back what other threads have finished with, before the heap grows. */
  collect(): void
}

export class Heap implements BlockOwner {
  observer: HeapObserver | undefined = undefined
  /** The thread's locks and events, which share the heap's rows. */
  sync: object | undefined = undefined
  /** Told that there is memory for this thread's collector to free. */
  onRetired: (() => void) | undefined = undefined
  readonly allocator: Allocator
  readonly sweeper: Sweeper
  readonly watcher: Watcher | undefined
  isAbandoned = false
  private closed = false

  constructor(
    readonly backend: MemoryBackend,
    readonly accounting: Accounting,
    readonly limitBytes: number
  ) {
    this.watcher = backend.watcher
    this.sweeper = new Sweeper(backend, () => this.onRetired?.())
    this.allocator = new Allocator(backend, accounting, (segment) => {
      if (segment.mustRetire) this.retire(segment)
      return this.observer?.segmentDropped(segment) ?? false
    })
  }

  /** A user's buffer, with whatever its memory held before. Throws `OutOfMemory`. */
  allocate(sizeBytes: number): Block {
    return this.make(sizeBytes, this.place)
  }

  /** A user's buffer of zeros, in ordinary memory that is never reused. Throws `OutOfMemory`. */
  allocatePrivate(sizeBytes: number): Block {
    return this.make(sizeBytes, this.placePrivately)
  }

  /** A block for the library's own use, outside the statistics and the limit. */
  allocateUncounted(sizeBytes: number): Block {
    const block = new Block(this, this, sizeBytes, 0, 0)
    this.place(block)
    return block
  }

  adoptUncounted(bytes: Uint8Array): Block {
    const block = new Block(this, this, bytes.length, 0, 0)
    block.foreign = bytes
    return block
  }

  /** Makes a user's buffer of a block that has not been counted. Throws `OutOfMemory`. */
  startCounting(block: Block): void {
    this.counted(block.sizeBytes, block.sizeBytes).passCountsTo(block)
  }

  copy(bytes: Uint8Array): Block {
    const block = this.allocate(bytes.length)
    if (bytes.length > 0) copyBytes(bytes, block.view(0, bytes.length), 0)
    return block
  }

  /** Takes over memory, which then counts toward the limit. */
  adopt(bytes: Uint8Array): Block {
    const block = this.counted(bytes.length, bytes.length)
    block.foreign = bytes
    block.isConstant = true
    return block
  }

  /** Stands for memory that someone else answers for. */
  wrap(bytes: Uint8Array, onFree: () => void): Block {
    const block = this.counted(bytes.length, 0)
    block.foreign = bytes
    block.onFree = onFree
    return block
  }

  wrapMapping({ buffer, file, offset, unmap }: Mapping, sizeBytes: number, path: string): Block {
    const bytes = new Uint8Array(buffer, offset, sizeBytes)
    const block = this.wrap(bytes, unmap)
    if (file !== undefined) this.placeOver(block, bytes, file, path)
    return block
  }

  /** Gives a block a place in shared memory, copying its bytes if they are not there. */
  share(block: Block): void {
    if (block.segment !== undefined) return
    const bytes = present(block.foreign, "a block is in a segment, or has memory of its own")
    if (bytes.buffer instanceof SharedArrayBuffer) return this.placeOver(block, bytes)
    this.place(block)
    const shared = block.sharedSegment.view(block.offset, block.sizeBytes)
    copyBytes(bytes, shared, 0)
    this.watcher?.copied(block, shared, block)

    const isPrivate = !block.isConstant && block.onFree === undefined
    if (isPrivate) block.foreign = undefined
  }

  free(block: Block): void {
    this.watcher?.freed(block)
    this.accounting.count(-block.countedBuffers, -block.countedBytes)
    if (block.segment !== undefined) {
      this.observer?.blockFreed(block)
      if (block.slab === undefined) this.observer?.segmentDropped(block.segment)
      else this.allocator.free(block.slab, block.offset)
    }
    if (this.closed) this.allocator.trim(0)
    block.onFree?.()
  }

  /** Counts a pinned segment that holds no block any more, until this thread's collector has freed it. */
  retire(segment: Segment, isCounted = false): void {
    const { accounting } = this
    const { sizeBytes } = segment.descriptor
    if (!isCounted) accounting.retire(sizeBytes)

    // A simulation must not depend on when the collector runs, so there it stays counted.
    if (this.watcher !== undefined) return
    retired.register(segment.buffer, { accounting, sizeBytes })
    this.onRetired?.()
  }

  /** For a simulated thread, whose code may run on after it was killed. */
  abandon(): void {
    this.isAbandoned = true
    this.accounting.abandon()
  }

  /** Stops keeping empty segments. Blocks that are still held stay valid. */
  close(): void {
    this.closed = true
    this.allocator.trim(0)
    if (this.watcher !== undefined) return

    // Nothing else would prompt the collector to free the shared memory of one closed heap after another.
    const { accounting } = this
    const buffersBytes = accounting.totals().peakBytes + accounting.retiredBytes()
    addBallast(accounting.memory, buffersBytes + accounting.lastRow * THREAD_TABLES_BYTES)
  }

  private counted(sizeBytes: number, countedBytes: number): Block {
    if (!this.accounting.tryCount(1, countedBytes, this.limitBytes)) {
      throw new OutOfMemory({ requestedBytes: sizeBytes, limitBytes: this.limitBytes })
    }
    return new Block(this, this, sizeBytes, 1, countedBytes)
  }

  private make(sizeBytes: number, place: (this: Heap, block: Block) => void): Block {
    const block = this.counted(sizeBytes, sizeBytes)
    try {
      place.call(this, block)
    } catch (error) {
      block.release()
      throw error
    }
    return block
  }

  private placePrivately(block: Block): void {
    try {
      this.watcher?.allocating()
      block.foreign = privateMemory(block.sizeBytes)
    } catch (cause) {
      throw new OutOfMemory({ requestedBytes: block.sizeBytes, limitBytes: this.limitBytes, cause })
    }
  }

  private place(block: Block): void {
    if (this.observer !== undefined && !this.allocator.hasRoom(block.sizeBytes)) this.observer.collect()
    try {
      this.watcher?.allocating()
      block.slab = this.allocator.slabFor(block.sizeBytes)
    } catch (cause) {
      throw new OutOfMemory({ requestedBytes: block.sizeBytes, limitBytes: this.limitBytes, cause })
    }
    if (block.slab.untouched === 0) heapMemory.add(block.slab.segment.buffer)
    block.segment = block.slab.segment
    block.offset = this.allocator.take(block.slab)
  }

  private placeOver(block: Block, bytes: Uint8Array, file?: MappedFile, path?: string): void {
    const { buffer, byteOffset: base } = bytes
    const source = file?.token ?? (buffer as SharedArrayBuffer)
    if (file !== undefined) heapMemory.add(buffer)
    const id = this.accounting.nextSegmentId()
    const { sizeBytes } = block
    const state = makeState(sizeBytes)
    block.segment = new Segment({ id, source, path, base, sizeBytes, reserved: false, state }, buffer, file)
    if (block.isConstant && state !== undefined) block.segment.pin()
  }
}
