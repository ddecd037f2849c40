/**
 * Values on their way to another thread, with the blocks they refer to.
 *
 *   value count | where the handle table starts, or 0 | the values | the handle table
 *
 * A parcel holds one reference for each handle in it, so the sender may release its own at once.
 */
import type { Exchange, Neighbour } from "../memory/Exchange.js"
import { disposeAll, Handle } from "../memory/Handle.js"
import type { Heap } from "../memory/Heap.js"
import type { Sync } from "../sync/Sync.js"
import { Decoder } from "./Decoder.js"
import { Encoder } from "./Encoder.js"
import type { Reader } from "./Reader.js"
import type { Writer } from "./Writer.js"

/** The heap that a parcel's handles must belong to, and whether both ends can attach a mapped file. */
export interface Route {
  readonly heap: Heap
  readonly exchange: Exchange
  readonly sync: Sync
  readonly mappingsCross: boolean
  readonly leadsUp: boolean
}

export const NONE: ReadonlyArray<never> = []
const MAX_IDLE_PARCELS = 8
const idle: Array<Parcel> = []

/** A reference to the same bytes that is valid on `route`. */
const carry = (route: Route, handle: Handle): Handle => {
  const { block } = handle
  const { heap } = route
  const mapped = typeof block.segment?.descriptor.source === "number"
  // The parent may keep it longer than this thread lives, and then its release action could never run.
  if (route.leadsUp && block.onFree !== undefined && !mapped) return Handle.whole(heap.copy(handle.bytes))
  if (block.heap === heap && (route.mappingsCross || !mapped))
    return new Handle(block.retain(), handle.offset, handle.size)
  block.retain()
  return Handle.whole(heap.wrap(handle.bytes, () => block.release()))
}

export class Parcel {
  private readonly encoder = new Encoder()
  readonly writer: Writer = this.encoder.writer
  private held: Array<Handle> | undefined = undefined
  count = 0

  /** Each parcel is reused. A getter may start another message while one is being written, so there are several. */
  static take(): Parcel {
    const parcel = idle.pop() ?? new Parcel()
    parcel.writer.length = 8
    return parcel
  }

  /** The sender's own handles that were met. */
  get handles(): ReadonlyArray<Handle> {
    return this.encoder.handles
  }

  get attachments(): Array<unknown> | undefined {
    return this.encoder.attachments
  }

  /** Throws `Refusal`, or `OutOfMemory` if a buffer had to be copied and could not be. */
  add(route: Route, root: string, value: unknown, lenient = false): void {
    const { handles } = this.encoder
    const known = handles.length
    this.encoder.sync = route.sync
    this.encoder.add(root, value, lenient)
    this.count++
    for (let index = known; index < handles.length; index++) {
      const carried = carry(route, handles[index])
      this.held ??= []
      this.held.push(carried)
      route.heap.share(carried.block)
    }
  }

  /** Ends the parcel, and passes its references to the caller. */
  seal(): ReadonlyArray<Handle> {
    const { held, writer } = this
    writer.words[0] = this.count
    writer.words[1] = held === undefined ? 0 : writer.length
    if (held === undefined) return NONE
    writer.i32(held.length)
    for (const { block, offset, size } of held) {
      writer.i32(block.segment!.descriptor.id)
      writer.i32(block.offset)
      writer.i32(block.sizeBytes)
      writer.i32(block.countedBuffers)
      writer.i32(block.countedBytes)
      writer.i32(offset)
      writer.i32(size)
    }
    this.held = undefined
    return held
  }

  /** Gives the parcel back, releasing whatever `seal` did not pass on. */
  recycle(): void {
    const { held } = this
    this.held = undefined
    this.count = 0
    this.encoder.reset()
    if (idle.length < MAX_IDLE_PARCELS) idle.push(this)
    if (held !== undefined) disposeAll(held)
  }
}

/** A parcel as it arrives. Whoever opens it owns `handles`. */
export class Delivery extends Decoder<Handle> {
  private constructor(
    reader: Reader,
    readonly count: number,
    handles: ReadonlyArray<Handle>,
    attachments: ReadonlyArray<unknown> | undefined,
    sync: Sync
  ) {
    super(reader, handles, attachments, sync)
  }

  static open(
    reader: Reader,
    { exchange, sync }: Route,
    from: Neighbour,
    attachments?: ReadonlyArray<unknown>
  ): Delivery {
    const start = reader.position
    const count = reader.i32()
    const tableAt = reader.i32()
    if (tableAt === 0) return new Delivery(reader, count, NONE, attachments, sync)
    const handles: Array<Handle> = []
    reader.position = start + tableAt
    for (let left = reader.i32(); left > 0; left--) {
      const block = exchange.receive(from, {
        id: reader.i32(),
        offset: reader.i32(),
        sizeBytes: reader.i32() >>> 0,
        countedBuffers: reader.i32(),
        countedBytes: reader.i32() >>> 0
      })
      handles.push(new Handle(block, reader.i32() >>> 0, reader.i32() >>> 0))
    }
    reader.position = start + 8
    return new Delivery(reader, count, handles, attachments, sync)
  }

  all(): Array<unknown> {
    const values = new Array<unknown>(this.count)
    for (let index = 0; index < values.length; index++) values[index] = this.next()
    return values
  }
}
