/**
 * The memory of one shared value: any number of runs, which together are one segment with one block.
 *
 * 1. The runs belong to no slab. So the segment is announced when the value first crosses threads, and forgotten when it
 *    is freed, which tells each thread to drop what it has decoded.
 * 2. Only the announcement lists the runs. A message names the block, at the same cost for any size.
 * 3. The block counts as one buffer, of the bytes that are in use. The rest of a run is never touched.
 */
import { OutOfMemory } from "../../../PalError.js"
import type { Memory } from "../../backends/MemoryBackend.js"
import { classOf } from "./Allocator.js"
import { Block, type BlockOwner } from "./Block.js"
import type { Heap } from "./Heap.js"
import { type Extent, Segment, type SharedKind } from "./Segment.js"

interface Run extends Memory {
  usedBytes: number
  readonly sizeBytes: number
}

/** The system takes milliseconds to take back the pages of a large run, so each has a turn of the event loop. */
const SLOW_DISCARD_BYTES = 8 * 1024 * 1024

/**
 * `malloc` maps a run of the second size by itself, and gives it back to the system when it is freed. A smaller one may stay
 * in its heap. So once a value has the first size, it takes no smaller.
 */
const LARGE_VALUE_BYTES = 4 * 1024 * 1024
const MAPPED_RUN_BYTES = 32 * 1024 * 1024

export const usedPartOf = ({ base, buffer, usedBytes }: Extent): Uint8Array => new Uint8Array(buffer, base, usedBytes)

export class Extents implements BlockOwner {
  private runs: Array<Run> = []
  private countedBytes = 0

  constructor(private readonly heap: Heap) {}

  get all(): ReadonlyArray<Extent> {
    return this.runs
  }

  /** What the newest run has left. */
  get roomBytes(): number {
    const run = this.runs.at(-1)
    return run === undefined ? 0 : run.sizeBytes - run.usedBytes
  }

  /** Starts a run of at least `sizeBytes`, with whatever its memory held before, and uses its first bytes. Throws `OutOfMemory`. */
  open(sizeBytes: number, usedBytes: number): Extent {
    const { heap } = this
    this.count(usedBytes)
    const roundedBytes = classOf(
      this.countedBytes < LARGE_VALUE_BYTES ? sizeBytes : Math.max(sizeBytes, MAPPED_RUN_BYTES)
    )
    try {
      heap.watcher?.allocating()
      const { base, buffer } = heap.allocator.takeWhole(roundedBytes)
      return this.runs[this.runs.push({ buffer, base, usedBytes, sizeBytes: roundedBytes }) - 1]
    } catch (cause) {
      throw new OutOfMemory({ requestedBytes: sizeBytes, limitBytes: heap.limitBytes, cause })
    }
  }

  /** Uses more of the newest run, and gives the offset of that. Throws `OutOfMemory`. */
  use(sizeBytes: number): number {
    const run = this.runs[this.runs.length - 1]
    this.count(sizeBytes)
    run.usedBytes += sizeBytes
    return run.usedBytes - sizeBytes
  }

  /** Ends the writing. The memory is freed with the block, and no longer by `abandon`. */
  seal(kind: SharedKind, originalId?: number): Block {
    const { heap, runs: extents } = this
    const [{ base, buffer }] = extents
    const block = new Block(this, heap, 0, 1, this.countedBytes)
    heap.accounting.count(1, 0)
    block.segment = new Segment(
      {
        id: heap.accounting.nextSegmentId(),
        source: buffer as SharedArrayBuffer,
        base,
        sizeBytes: extents.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0),
        reserved: true,
        state: undefined,
        contents: { kind, extents, originalId }
      },
      buffer
    )
    this.runs = []
    this.countedBytes = 0
    return block
  }

  /** Frees what has not been sealed. */
  abandon(): void {
    if (this.runs.length > 0) return this.seal("Shared").release()
    this.heap.accounting.count(0, -this.countedBytes)
    this.countedBytes = 0
  }

  free(block: Block): void {
    const { heap } = this
    const segment = block.sharedSegment
    for (const extent of block.contents?.extents ?? []) {
      heap.backend.poison?.(usedPartOf(extent))
      const drop = () => heap.allocator.dropWhole(extent, extent.sizeBytes)
      if (heap.backend.discard === undefined || extent.usedBytes < SLOW_DISCARD_BYTES) drop()
      else heap.sweeper.later(drop)
    }

    heap.accounting.count(-block.countedBuffers, -block.countedBytes)
    block.segment = undefined
    if (heap.observer?.segmentDropped(segment)) return
    segment.end()
    heap.sweeper.noteGarbage(segment)
  }

  private count(sizeBytes: number): void {
    const { accounting, limitBytes } = this.heap
    if (!accounting.tryCount(0, sizeBytes, limitBytes))
      throw new OutOfMemory({ requestedBytes: this.countedBytes + sizeBytes, limitBytes })
    this.countedBytes += sizeBytes
  }
}
