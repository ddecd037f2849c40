import type { Watcher } from "../../backends/Watcher.js"
import { assert, present } from "../base/invariant.js"
import type { Accounting } from "./Accounting.js"
import type { Slab } from "./Allocator.js"
import type { Contents, Segment } from "./Segment.js"

/** Whoever must hear that a block's last reference on this thread is gone. */
export interface BlockOwner {
  free(block: Block): void
}

/** What a block knows of its heap. */
export interface Watched {
  readonly accounting: Accounting
  /** Undefined outside the testkit. */
  readonly watcher: Watcher | undefined
  /** Whether its simulated thread was killed. */
  readonly isAbandoned: boolean
}

/** One allocation, and this thread's count of references to it. `RemoteRefs` keeps it alive for other threads. */
export class Block {
  refs = 1
  /** Where the bytes are in shared memory. Unset until memory that is not shared first crosses threads. */
  segment: Segment | undefined = undefined
  offset = 0
  /** Set if this thread allocated the shared bytes. */
  slab: Slab | undefined = undefined
  /** Adopted, wrapped or private memory. */
  foreign: Uint8Array | undefined = undefined
  /** Whether that memory was adopted, so that nobody will write to it again. */
  isConstant = false
  /** Runs once, after the last reference. */
  onFree: (() => void) | undefined = undefined
  /** For a block from a child: how many loans to return. For one from the parent: 1 once it is kept past its task. */
  loans = 0

  constructor(
    readonly owner: BlockOwner,
    /** Identifies the heap, whose blocks mean nothing to the threads of another. */
    readonly heap: Watched,
    readonly sizeBytes: number,
    /** What it adds to `liveBuffers`: 0 for the library's own blocks. */
    public countedBuffers: number,
    /** What it adds to `liveBytes`. */
    public countedBytes: number
  ) {}

  /** For a block that is known to be in shared memory. */
  get sharedSegment(): Segment {
    return present(this.segment, "a block that has crossed threads, or has no memory of its own, is in a segment")
  }

  /** Set if it stands for a shared value. It then has no bytes of its own. */
  get contents(): Contents | undefined {
    return this.segment?.descriptor.contents
  }

  /** If so, touching a `view` can end the process. */
  get isMapped(): boolean {
    return this.segment?.isMapping === true
  }

  /** Its bytes, to be read at once: the memory itself, or a copy if that is a mapped file. Throws `Closed` if the file lacks them. */
  read(offset: number, sizeBytes: number): Uint8Array {
    return this.isMapped ? this.sharedSegment.copy(offset, sizeBytes) : this.view(offset, sizeBytes)
  }

  view(offset: number, sizeBytes: number): Uint8Array {
    const foreign = this.foreign
    if (foreign === undefined) return this.sharedSegment.view(this.offset + offset, sizeBytes)
    return new Uint8Array(foreign.buffer, foreign.byteOffset + offset, sizeBytes)
  }

  retain(): this {
    assert(this.refs > 0, "a block that was freed gets no new reference")
    this.refs++
    return this
  }

  /** Lets `other` take its place in the statistics. */
  passCountsTo(other: Block): Block {
    other.countedBuffers = this.countedBuffers
    other.countedBytes = this.countedBytes
    this.countedBuffers = this.countedBytes = 0
    return other
  }

  release(): void {
    if (--this.refs > 0) return
    assert(this.refs === 0, "each reference to a block is released once")
    this.owner.free(this)
  }
}
