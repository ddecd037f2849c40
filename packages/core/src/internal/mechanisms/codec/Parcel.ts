/**
 * Values on their way to another thread, with the blocks they refer to.
 *
 * A parcel holds one reference for each handle in it, so the sender may release its own at once. A checksum covers the
 * header and the handle table, since a wrong word there would spoil the counts of other calls' buffers.
 */

import type { Classes, ListedClass } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import { disposeAll, Handle } from "../memory/Handle.js"
import type { Neighbour, RemoteRefs } from "../memory/RemoteRefs.js"
import { openShared } from "../shared/openShared.js"
import type { Sync } from "../sync/Sync.js"
import { Decoder } from "./Decoder.js"
import { Encoder } from "./Encoder.js"
import { damaged, Header, mix } from "./format.js"
import type { Sender } from "./InstanceWriter.js"
import { Lenience } from "./Lenience.js"
import type { Region } from "./Region.js"
import type { Writer } from "./Writer.js"

/** The heap that a parcel's handles must belong to, and whether both ends can attach a mapped file. */
export interface Route extends Sender {
  readonly sync: Sync
  readonly remoteRefs: RemoteRefs
  readonly mappingsCross: boolean
  /** Undefined until this thread has loaded Effect. */
  dataTypes: DataTypes | undefined
}

export const NONE: ReadonlyArray<never> = []
const MAX_IDLE_PARCELS = 8
const idle: Array<Parcel> = []

/** For a mapped file that the other end cannot attach. Throws `Closed` if the file was shortened. */
const copyMapped = ({ heap }: Route, handle: Handle): Handle => Handle.whole(heap.adoptUncounted(handle.read()))

/** A reference to the same bytes that is valid on `route`. */
const carry = (route: Route, handle: Handle): Handle => {
  const { block } = handle
  const { heap } = route
  const mapped = block.isMapped
  // The parent may keep it longer than this thread lives, and then its release action could never run.
  if (route.leadsUp && block.onFree !== undefined && !mapped) return Handle.whole(heap.copy(handle.unsafeBytes))
  if (block.heap === heap && (route.mappingsCross || !mapped))
    return new Handle(block.retain(), handle.offset, handle.size)
  if (mapped) return copyMapped(route, handle)
  block.retain()
  return Handle.whole(heap.wrap(handle.unsafeBytes, () => block.release()))
}

const checksum = (words: Int32Array, start: number): number => {
  const tableAt = words[start + Header.TableAt]
  const textAt = words[start + Header.TextAt]
  let hash = mix(mix(mix(mix(1, words[start + Header.Count]), tableAt), textAt), words[start + Header.End])
  if (tableAt === textAt) return hash

  const tableEnd = Math.min(words.length, start + textAt)
  for (let at = Math.max(start, start + tableAt); at < tableEnd; at++) hash = mix(hash, words[at])
  return hash
}

/** Whether a message's header and its table of handles are as they were written. */
export const isWhole = (words: Int32Array, start: number): boolean =>
  checksum(words, start) === words[start + Header.Checksum]

export class Parcel {
  private readonly encoder = new Encoder()
  readonly writer: Writer = this.encoder.writer
  private held: Array<Handle> | undefined = undefined
  /** On the way to another process, references to the bytes that are to be copied. The table of handles stays empty. */
  copied: Array<Handle> | undefined = undefined
  count = 0

  /**
   * Each parcel is reused. A getter may start another message while one is being written, so there are several. Its
   * reader must be given the same `classes`.
   */
  static take(classes?: Classes): Parcel {
    const parcel = idle.pop() ?? new Parcel()
    parcel.encoder.classes = classes
    parcel.writer.length = Header.Words
    return parcel
  }

  /** The sender's own handles that were met. */
  get handles(): ReadonlyArray<Handle> {
    return this.encoder.memory.handles
  }

  get needsEffect(): boolean {
    return this.encoder.needsEffect
  }

  get needsLateTypes(): boolean {
    return this.encoder.needsLateTypes
  }

  get hasMoved(): boolean {
    return this.encoder.memory.hasMoved
  }

  /** For a value that goes to several workers. */
  forbidMoves(): void {
    this.encoder.memory.hasOneReceiver = false
  }

  /** Throws `Refusal`, or `OutOfMemory` if a buffer had to be copied. The parcel can then only be recycled. */
  add(route: Route, root: string, value: unknown, lenience: number = Lenience.None): void {
    const { encoder } = this
    const { handles } = encoder.memory
    const known = handles.length
    encoder.add(route, root, value, lenience)
    this.count++

    for (let index = known; index < handles.length; index++) {
      if (route.isRemote) {
        const { block, offset, size } = handles[index]
        this.copied ??= []
        this.copied.push(block.isMapped ? copyMapped(route, handles[index]) : new Handle(block.retain(), offset, size))
        continue
      }
      const carried = carry(route, handles[index])
      this.held ??= []
      this.held.push(carried)
      route.heap.share(carried.block)
    }
  }

  /** Ends the parcel, and passes its references to the caller. */
  seal(): ReadonlyArray<Handle> {
    const { writer } = this
    const held = this.held ?? NONE
    const tableAt = writer.length
    for (let index = 0; index < held.length; index++) {
      const { block, offset, size } = held[index]
      writer.word(block.sharedSegment.descriptor.id)
      writer.word(block.offset)
      writer.word(block.sizeBytes)
      // It is 0 or 1, which leaves room for the high bits of a shared value's size.
      writer.word(block.countedBuffers | ((block.countedBytes / 2 ** 32) << 1))
      writer.word(block.countedBytes)
      writer.word(offset)
      writer.word(size)
    }
    const textAt = writer.length
    writer.end()

    const { words } = writer
    words[Header.Count] = this.count
    words[Header.TableAt] = tableAt
    words[Header.TextAt] = textAt
    words[Header.End] = writer.totalWords
    words[Header.Checksum] = checksum(words, 0)
    this.held = undefined
    return held
  }

  /** Gives the parcel back, releasing whatever `seal` did not pass on. */
  recycle(): void {
    const held = this.held ?? this.copied
    this.held = this.copied = undefined
    this.count = 0
    this.encoder.reset()
    if (idle.length < MAX_IDLE_PARCELS) idle.push(this)
    if (held !== undefined) disposeAll(held)
  }
}

const receiveHandles = (words: Int32Array, start: number, remoteRefs: RemoteRefs, from: Neighbour): Array<Handle> => {
  const handles: Array<Handle> = []
  const end = start + words[start + Header.TextAt]
  for (let at = start + words[start + Header.TableAt]; at < end; ) {
    const block = remoteRefs.receive(from, {
      id: words[at++],
      offset: words[at++],
      sizeBytes: words[at++] >>> 0,
      countedBuffers: words[at] & 1,
      countedBytes: (words[at++] >>> 1) * 2 ** 32 + (words[at++] >>> 0)
    })
    handles.push(new Handle(block, words[at++] >>> 0, words[at++] >>> 0))
  }
  return handles
}

/** A parcel as it arrives. Whoever opens it owns `handles`. */
export class Delivery extends Decoder {
  count = 1
  /** What reading it throws, if it cannot be read. */
  private fault: unknown = undefined

  /** Never throws. If the header is damaged, the delivery has one value, and reading that throws. */
  static open(
    region: Region,
    start: number,
    route: Route,
    from: Neighbour,
    attachments?: ReadonlyArray<unknown>
  ): Delivery {
    const { words } = region
    if (!isWhole(words, start)) return Delivery.failing(region, start, route, damaged("its checksum is wrong"))

    const hasHandles = words[start + Header.TableAt] !== words[start + Header.TextAt]
    const handles = hasHandles ? receiveHandles(words, start, route.remoteRefs, from) : NONE
    return Delivery.of(region, start, route, handles, attachments)
  }

  /** For a message that `isWhole`. */
  static of(
    region: Region,
    start: number,
    route: Route,
    handles: ReadonlyArray<Handle>,
    attachments: ReadonlyArray<unknown> | undefined
  ): Delivery {
    const delivery = new Delivery(region, start, handles, attachments, route)
    delivery.count = region.words[start + Header.Count]
    return delivery
  }

  static failing(region: Region, start: number, route: Route, fault: unknown): Delivery {
    const delivery = new Delivery(region, start, NONE, undefined, route)
    delivery.fault = fault
    return delivery
  }

  override next(): unknown {
    if (this.fault !== undefined) throw this.fault
    return super.next()
  }

  protected override openShared(handle: Handle, classes: ReadonlyArray<ListedClass>): object {
    return openShared(handle, classes, this.receiver)
  }

  all(): Array<unknown> {
    const values = new Array<unknown>(this.count)
    for (let index = 0; index < values.length; index++) values[index] = this.next()
    return values
  }
}
