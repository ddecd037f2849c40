/**
 * Decides which bytes go with the views and ArrayBuffers of one value, and writes them after it.
 *
 * Structured clone sends the whole buffer behind a view, so each row of a matrix would cost the matrix. Here a buffer
 * goes whole if it is small or the value uses at least half of it. Otherwise only the ranges in use go, and views that
 * overlap still share their bytes.
 *
 *   range:  byte count | place | the bytes, if the place is 0
 *   place:  0; an attachment's index + 1; or -1 - the index of a handle to the bytes
 */

import { copyBytes } from "../memory/copy.js"
import { Handle } from "../memory/Handle.js"
import type { Heap } from "../memory/Heap.js"
import { HUGE_MESSAGE_BYTES, Tag } from "./format.js"
import type { Writer } from "./Writer.js"

const SMALL_BUFFER_BYTES = 1024
/** From this size a result's range moves through the port, which saves two copies. */
const MOVED_BYTES = 1024 * 1024
/**
 * From this size an input's range is copied straight into a block. Moving it would make the thread ask for it, and give
 * each input in the queue new pages, so that is only for a huge message.
 */
const BLOCK_BYTES = 32 * 1024

interface Use {
  readonly buffer: ArrayBufferLike
  readonly from: number
  readonly to: number
  readonly elementBytes: number
  /** Where to note its range and its offset there. */
  readonly at: number
}

/** Where to make blocks, and the lists of the message's handles and of those that end with it. */
export interface Blocks {
  readonly heap: Heap
  readonly handles: Array<Handle>
  readonly made: Array<Handle>
}

export const goesWhole = (buffer: ArrayBufferLike, usedBytes: number): boolean =>
  buffer.byteLength <= Math.max(SMALL_BUFFER_BYTES, usedBytes * 2)

export class ByteRanges {
  private readonly byBuffer = new Map<ArrayBufferLike, Array<Use>>()

  /** `blocks` is undefined on the way up, and between processes. */
  constructor(
    private readonly writer: Writer,
    private readonly blocks: Blocks | undefined
  ) {}

  /** Writes a view's token. If it is `alone`, a copy of its own bytes, and of no others, follows at once. */
  add(kind: number, view: ArrayBufferView, elementBytes: number, alone: boolean): void {
    const { buffer, byteLength, byteOffset } = view
    const { writer } = this
    writer.token(Tag.View, kind)
    const use = { buffer, from: byteOffset, to: byteOffset + byteLength, elementBytes, at: writer.advance(2) }
    writer.word(byteLength / elementBytes)

    if (alone) return this.writeRange([use], use.from, use.to)
    const others = this.byBuffer.get(buffer)
    if (others === undefined) this.byBuffer.set(buffer, [use])
    else others.push(use)
  }

  write(): void {
    for (const [buffer, uses] of this.byBuffer) {
      const usedBytes = uses.reduce((sum, { from, to }) => sum + to - from, 0)
      if (goesWhole(buffer, usedBytes)) this.writeRange(uses, 0, buffer.byteLength)
      else this.writeOverlapping(uses.sort((left, right) => left.from - right.from))
    }
  }

  /** One range for each run of uses that overlap. */
  private writeOverlapping(uses: ReadonlyArray<Use>): void {
    for (let first = 0, next = 1; first < uses.length; first = next++) {
      let { elementBytes, from, to } = uses[first]
      for (; next < uses.length && uses[next].from < to; next++) {
        to = Math.max(to, uses[next].to)
        elementBytes = Math.max(elementBytes, uses[next].elementBytes)
      }
      // Each view must start at a multiple of its element's size.
      this.writeRange(uses.slice(first, next), from - (from % elementBytes), to)
    }
  }

  private writeRange(uses: ReadonlyArray<Use>, from: number, to: number): void {
    const { writer } = this
    const bytes = new Uint8Array(uses[0].buffer, from, to - from)
    for (const use of uses) {
      writer.words[use.at] = writer.length
      writer.words[use.at + 1] = use.from - from
    }

    const place = this.placeElsewhere(bytes)
    writer.word(bytes.length)
    writer.word(place)
    if (place === 0) writer.bytes(bytes)
  }

  private placeElsewhere(bytes: Uint8Array): number {
    const { blocks, writer } = this
    if (writer.isStored) return 0
    const isHuge = writer.sizeBytes + bytes.length >= HUGE_MESSAGE_BYTES
    if (blocks === undefined || isHuge) return bytes.length < MOVED_BYTES ? 0 : writer.attachCopy(bytes) + 1
    if (bytes.length < BLOCK_BYTES) return 0

    writer.countElsewhere(bytes.length)
    const handle = Handle.whole(blocks.heap.allocateUncounted(bytes.length))
    blocks.made.push(handle)
    copyBytes(bytes, handle.unsafeBytes, 0)
    return -blocks.handles.push(handle)
  }
}
