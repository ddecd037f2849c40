/**
 * The copies of shared values that one end of a pipe has sent and received. A copy is named by its segment's id at the sender.
 *
 * 1. A copy is a `Contents` frame and then its `Piece`s, ahead of the first message that names it.
 * 2. A parent sends each to a child once, and `Drop` when it has freed its own. A job holds its input's, so that comes after
 *    the last use. A child that has no room for one answers `Drop`, and the next job that needs it sends it again.
 * 3. A child sends each with every message that has it, unless it came in that job's input. The parent then still has
 *    the original, and uses that.
 *
 * The pieces are written from where they are. If the value is freed before they have all left, the rest may be anything,
 * but then nothing reads that copy.
 */
import { present } from "../../base/invariant.js"
import { damaged } from "../../codec/format.js"
import type { Route } from "../../codec/Parcel.js"
import { Block } from "../../memory/Block.js"
import { copyBytes } from "../../memory/copy.js"
import { Extents, usedPartOf } from "../../memory/Extents.js"
import type { Segment, SharedKind } from "../../memory/Segment.js"
import { type Arrival, Field, headerOf, PipeFrame } from "./pipeFrames.js"

const PIECE_BYTES = 1024 * 1024
const KINDS: ReadonlyArray<SharedKind> = ["Shared", "SharedMap"]

/**
 *   Contents:  job: the id | task: the kind | the bytes of each extent
 *   Piece:     job: the id | task: the extent | flags: the offset there | bytes
 */
export const writeCopy = (block: Block, write: (bytes: Uint8Array) => void): void => {
  const { extents, kind } = present(block.contents, "only a shared value is copied in pieces")
  const { id } = block.sharedSegment.descriptor
  const writeFrame = (frame: number, task: number, flags: number, bytes: Uint8Array) => {
    write(headerOf(bytes.length / 4, frame, id, task, flags))
    write(bytes)
  }

  const sizes = Int32Array.from(extents, ({ usedBytes }) => usedBytes)
  writeFrame(PipeFrame.Contents, KINDS.indexOf(kind), 0, new Uint8Array(sizes.buffer))
  for (const [index, extent] of extents.entries()) {
    const bytes = usedPartOf(extent)
    for (let at = 0; at < bytes.length; at += PIECE_BYTES)
      writeFrame(PipeFrame.Piece, index, at, bytes.subarray(at, at + PIECE_BYTES))
  }
}

export class Replicas {
  /** Each is a copy, or why there is none. */
  private readonly received = new Map<number, Block | { readonly error: unknown }>()
  /** The block is undefined if the child had no room. */
  private readonly sent = new Map<number, { readonly segment: Segment; block: Block | undefined }>()

  constructor(
    private readonly route: Pick<Route, "heap" | "codec">,
    private readonly postDrop: (id: number) => void
  ) {}

  /** For a parent. True if the child does not have it, and so must be sent it now. */
  offer(block: Block): boolean {
    const segment = block.sharedSegment
    const isNew = this.sent.get(segment.descriptor.id)?.block === undefined
    // What stands for a thread's value is another block each time that it comes.
    this.sent.set(segment.descriptor.id, { segment, block })
    segment.endListeners ??= new Set()
    segment.endListeners.add(this.onEnded)
    return isNew
  }

  /** For a parent, whose child had no room. */
  onRefused(id: number): void {
    const sent = this.sent.get(id)
    if (sent !== undefined) sent.block = undefined
  }

  /** False if there is no room for it. */
  onContents({ end, job: id, region, start, task: kind }: Arrival): boolean {
    const extents = new Extents(this.route.heap)
    this.drop(id)
    try {
      for (const sizeBytes of region.words.subarray(start, end)) extents.open(sizeBytes, sizeBytes)
      this.received.set(id, extents.seal(KINDS[kind], id))
      return true
    } catch (error) {
      extents.abandon()
      this.received.set(id, { error })
      return false
    }
  }

  onPiece({ end, flags: offset, job: id, region, start, task: index }: Arrival): void {
    const copy = this.received.get(id)
    const extent = copy instanceof Block ? copy.contents?.extents[index] : undefined
    const bytes = region.slice(start, (end - start) * 4)
    if (extent !== undefined && offset + bytes.length <= extent.usedBytes) copyBytes(bytes, usedPartOf(extent), offset)
    else if (copy instanceof Block) this.drop(id)
    // Left to the collector, the pieces would spread over a heap that `malloc` never gives back.
    if (bytes.length === PIECE_BYTES && region.buffer.byteLength === (Field.Message + end - start) * 4)
      this.route.codec.free?.(region.buffer as ArrayBuffer)
  }

  /** A new reference to what a message names. Throws `OutOfMemory` if there was no room for the copy. */
  find(id: number, originalId: number): Block {
    const found = this.received.get(id) ?? this.sent.get(originalId)?.block
    if (found !== undefined && !(found instanceof Block)) throw found.error
    if (found === undefined || found.refs === 0) throw damaged("a shared value is missing")
    return found.retain()
  }

  drop(id: number): void {
    const copy = this.received.get(id)
    this.received.delete(id)
    if (copy instanceof Block) copy.release()
  }

  dropReceived(): void {
    if (this.received.size > 0) for (const id of [...this.received.keys()]) this.drop(id)
  }

  /** Call when the other end has gone. */
  close(): void {
    this.dropReceived()
    for (const { segment } of this.sent.values()) segment.endListeners?.delete(this.onEnded)
    this.sent.clear()
  }

  private readonly onEnded = ({ descriptor: { id } }: Segment): void => {
    this.sent.delete(id)
    this.postDrop(id)
  }
}
