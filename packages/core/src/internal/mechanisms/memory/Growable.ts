/**
 * The bytes behind a ByteBuffer: a window in a block, with room to grow at the end that last needed it.
 *
 * A view from `bytes` can be kept and written to for ever. So:
 *
 * 1. The first moves the contents to private memory, which no other buffer will ever use.
 * 2. `build` takes new memory. Growth reuses only what `shrink` removed, since to move would take quadratic time in a loop.
 * 3. Memory that a view can reach never becomes a ConstBuffer.
 */
import { Closed, InvalidArgument, OutOfMemory } from "../../../PalError.js"
import type { Origin } from "../../backends/Watcher.js"
import { checkChoice, checkInteger } from "../base/check.js"
import { assert, present } from "../base/invariant.js"
import { MAX_BUFFER_BYTES } from "../base/limits.js"
import type { Block } from "./Block.js"
import { copyBytes } from "./copy.js"
import { bytesOf, Handle, type Owned } from "./Handle.js"
import type { Heap } from "./Heap.js"
import { privateMemory } from "./Segment.js"

export class Growable implements Owned {
  holder: Set<Owned> | undefined = undefined
  size = 0
  private block: Block | undefined = undefined
  private start = 0
  private released = false

  private constructor(readonly heap: Heap) {}

  static from(heap: Heap, initial: unknown): Growable {
    const buffer = new Growable(heap)
    if (typeof initial !== "number") buffer.build(initial)
    else if (initial !== 0) buffer.reserve(initial)
    return buffer
  }

  get bytes(): Uint8Array {
    if (this.block !== undefined && !this.isPrivate) this.moveTo(this.privateBlock(this.block.sizeBytes))
    return this.unsafeBytes
  }

  get unsafeBytes(): Uint8Array {
    this.checkOpen()
    return this.block?.view(this.start, this.size) ?? new Uint8Array()
  }

  reserve(size: number): void {
    const operation = "ByteBuffer.reserve"
    this.checkOpen()
    checkInteger(operation, "size", size, 1, MAX_BUFFER_BYTES)
    if (this.size > 0) throw new InvalidArgument({ operation, argument: "the buffer", problem: "already has content" })
    this.enlarge(size)
  }

  build(source: unknown): void {
    this.checkOpen()
    const bytes = bytesOf("ByteBuffer.build", "source", source)
    const { block } = this
    const fits = block !== undefined && bytes.length > block.sizeBytes / 2 && bytes.length <= block.sizeBytes
    if (fits && !this.isPrivate) {
      block.view(0, bytes.length).set(bytes)
      this.start = 0
      this.size = bytes.length
    } else {
      this.replace(bytes.length === 0 ? undefined : this.heap.copy(bytes), 0, bytes.length)
    }
  }

  append(source: unknown): void {
    const bytes = bytesOf("ByteBuffer.append", "source", source)
    this.grow("ByteBuffer.append", 0, bytes.length, (added) => added.set(bytes))
  }

  prepend(source: unknown): void {
    const bytes = bytesOf("ByteBuffer.prepend", "source", source)
    this.grow("ByteBuffer.prepend", bytes.length, 0, (added) => added.set(bytes))
  }

  enlarge(count: number): void {
    checkInteger("ByteBuffer.enlarge", "count", count, 1, MAX_BUFFER_BYTES)
    this.grow("ByteBuffer.enlarge", 0, count, (added) => added.fill(0))
  }

  shrink(count: number, from: "start" | "end"): void {
    this.checkOpen()
    checkInteger("ByteBuffer.shrink", "count", count, 1, this.size)
    if (checkChoice("ByteBuffer.shrink", "from", from, ["start", "end"]) === "start") this.start += count
    this.size -= count
    if (this.size === 0) this.replace(undefined, 0, 0)
  }

  fill(byte: number): void {
    this.unsafeBytes.fill(checkInteger("ByteBuffer.fill", "byte", byte, 0, 255))
  }

  freeze(): Handle {
    this.checkOpen()
    if (this.block !== undefined && this.isPrivate) this.moveTo(this.unshownBlock(this.block.sizeBytes))

    const handle = new Handle(this.block?.retain() ?? this.heap.adopt(new Uint8Array()), this.start, this.size)
    this.replace(undefined, 0, 0)
    return handle
  }

  dispose(): void {
    this.released = true
    this.holder?.delete(this)
    this.replace(undefined, 0, 0)
  }

  watch(origin: Origin | undefined, owner: object): void {
    this.heap.watcher?.opened("a ByteBuffer", origin, owner, () => !this.released && !this.heap.isAbandoned)
  }

  private get isPrivate(): boolean {
    return this.block?.foreign !== undefined
  }

  /** `write` runs before the old block is freed, because its source may be this very buffer. */
  private grow(operation: string, before: number, after: number, write: (added: Uint8Array) => void): void {
    this.checkOpen()
    if (before + after === 0) return
    const size = checkInteger(operation, "the new size", this.size + before + after, 0, MAX_BUFFER_BYTES)
    let { block } = this
    let start = this.start - before
    if (block !== undefined && start >= 0 && start + size <= block.sizeBytes) {
      block.retain()
    } else {
      block = this.allocate(size)
      const room = block.sizeBytes - size
      start = before > 0 ? room >> 1 : Math.min(this.start, room >> 1)
      block.view(start + before, this.size).set(this.unsafeBytes)
    }
    write(before > 0 ? block.view(start, before) : block.view(start + this.size, after))
    this.replace(block, start, size)
  }

  /** Doubles, so that many small additions take linear time, unless only the exact size fits the heap's limit. */
  private allocate(size: number): Block {
    const { heap } = this
    const allocate = (sizeBytes: number) =>
      this.isPrivate ? heap.allocatePrivate(sizeBytes) : heap.allocate(sizeBytes)
    try {
      return allocate(Math.max(size, Math.min(MAX_BUFFER_BYTES, this.size * 2)))
    } catch (error) {
      if (error instanceof OutOfMemory) return allocate(size)
      throw error
    }
  }

  /** Shared memory if there is any, which saves a copy when it crosses threads. `freeze` cannot fail for want of it. */
  private unshownBlock(sizeBytes: number): Block {
    try {
      return this.heap.allocateUncounted(sizeBytes)
    } catch {
      return this.privateBlock(sizeBytes)
    }
  }

  private privateBlock(sizeBytes: number): Block {
    return this.heap.adoptUncounted(privateMemory(sizeBytes))
  }

  /** Moves the contents to an uncounted block of the same size, so the statistics and the limit see no change. */
  private moveTo(target: Block): void {
    // Read only now, since a release action that the target's allocation ran may have replaced it.
    const source = present(this.block, "a ByteBuffer that moves has a block")
    copyBytes(this.unsafeBytes, target.view(this.start, this.size), 0)
    this.replace(source.passCountsTo(target), this.start, this.size)
  }

  private replace(block: Block | undefined, start: number, size: number): void {
    assert(start >= 0 && start + size <= (block?.sizeBytes ?? 0), "a ByteBuffer's window lies in its block")
    this.block?.release()
    this.block = block
    this.start = start
    this.size = size
  }

  private checkOpen(): void {
    if (this.released) throw new Closed({ resource: "ByteBuffer", detail: "was released" })
  }
}
