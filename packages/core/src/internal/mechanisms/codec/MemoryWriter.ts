/** Writes what is memory: handles, views, ArrayBuffers, and whatever is moved. It decides how each travels. */
import type { Classes } from "../../backends/Definition.js"
import { disposeAll, type Handle } from "../memory/Handle.js"
import type { Heap } from "../memory/Heap.js"
import { isOnLoan } from "../memory/loans.js"
import { isReadOnly } from "../memory/readOnly.js"
import { heapMemory } from "../memory/Segment.js"
import type { SharedRef } from "../shared/SharedRef.js"
import { ByteRanges, goesWhole } from "./ByteRanges.js"
import { indexAmong } from "./classes.js"
import { Tag, VIEW_KINDS } from "./format.js"
import { hasLostMemory, kindOf, viewClasses, viewKindOf } from "./instances.js"
import { isMarked, isPort } from "./moves.js"
import { Refusal } from "./Refusal.js"
import type { Writer } from "./Writer.js"

export interface MemorySender {
  readonly heap: Heap
  /** Whether the message goes to the thread's parent. */
  readonly leadsUp: boolean
  /** Whether it goes to another process, which shares no memory with this one. */
  readonly isRemote: boolean
}

/** At least what a frame spends on a part, beside its bytes. */
const PART_BYTES = 64
const ARRAY_BUFFER = VIEW_KINDS.indexOf("ArrayBuffer")
const NODE_BUFFER = VIEW_KINDS.indexOf("Buffer")

/** Whether it has the size of a slab, which from Node 26 is a little more than `Buffer.poolSize`. */
const isSlab = (buffer: ArrayBufferLike): boolean => buffer.byteLength === Buffer.allocUnsafe(1).buffer.byteLength

const canChangeSize = (buffer: ArrayBufferLike): boolean =>
  (buffer as ArrayBuffer).resizable || (buffer as SharedArrayBuffer).growable

export class MemoryWriter {
  /** The handles met so far, in the order of their indexes. */
  readonly handles: Array<Handle> = []
  /** Whether the sender has lost something to this message. */
  hasMoved = false
  /** False if the same value is to go to other workers too. */
  hasOneReceiver = true
  /** Those of the handles that it made itself. */
  private readonly made: Array<Handle> = []
  private ranges: ByteRanges | undefined = undefined
  /** The attachments to clone, and what to move, once the whole value is known to cross. */
  private unsettled: Array<number> | undefined = undefined
  private moves: Set<object> | undefined = undefined

  constructor(private readonly writer: Writer) {}

  /** Call after each value that has crossed. */
  endValue(): void {
    const { moves, ranges, unsettled } = this
    this.ranges = this.unsettled = this.moves = undefined
    ranges?.write()
    if (unsettled === undefined) return
    this.writer.settle(unsettled, [...(moves ?? [])])
    this.hasMoved ||= moves !== undefined
  }

  reset(): void {
    if (this.handles.length > 0) this.handles.length = 0
    if (this.made.length > 0) disposeAll(this.made.splice(0))
    this.ranges = this.unsettled = this.moves = undefined
    this.hasMoved = false
    this.hasOneReceiver = true
  }

  handle(sender: MemorySender, value: Handle): void {
    if (value.released) throw new Refusal("Released", "it is a ConstBuffer that was released")
    if (sender.isRemote) this.writer.countElsewhere(value.size + PART_BYTES)
    this.writer.token(Tag.Handle, this.handles.push(value) - 1)
  }

  /** A Shared or a SharedMap. Its reader finds its classes among those of the task. */
  shelf(sender: MemorySender, value: SharedRef, classes: Classes | undefined): void {
    const { handle, kind } = value
    if (handle.released) throw new Refusal("Released", "it is closed", value.closedError())
    if (handle.block.heap !== sender.heap) throw Refusal.ofNeeded(kind, `it is a ${kind} from another layer`)
    const indexes = value.classes.map((listed) => indexAmong(classes, listed, kind))

    const { writer } = this
    if (sender.isRemote) writer.countElsewhere(PART_BYTES)
    writer.token(Tag.Shelf, this.handles.push(handle) - 1)
    writer.word(indexes.length)
    for (const index of indexes) writer.word(index)
  }

  /** For an ArrayBuffer or a port that is marked. */
  move(sender: MemorySender, value: object): void {
    if (sender.isRemote && isPort(value)) throw Refusal.ofLocal("a MessagePort, which joins threads")
    // Making a view of a detached buffer throws.
    if (!isPort(value)) new Uint8Array(value as ArrayBuffer, 0, 0)
    this.take(value)
    this.attach(sender, value)
  }

  buffer(sender: MemorySender, value: ArrayBuffer): void {
    const view = new DataView(value)
    if (value.resizable) this.attach(sender, value)
    else this.range(sender, ARRAY_BUFFER, view, 1, false)
  }

  /** Gives the view's buffer if that is to be written next. */
  view(sender: MemorySender, value: ArrayBufferView, mayMove: boolean): ArrayBufferLike | undefined {
    if (hasLostMemory(value)) throw new Refusal("NotCloneable", "its buffer was detached, or shrunk below it")
    const { buffer, byteLength, byteOffset } = value
    const kind = viewKindOf(value)
    const elementBytes = viewClasses[kind].BYTES_PER_ELEMENT ?? 1
    const isSharedMemory = !(buffer instanceof ArrayBuffer) && kindOf(buffer) === "SharedArrayBuffer"
    // A view into the heap holds no reference, so its bytes could be reused while the other thread reads them. Any other of
    // a handle's would arrive writable.
    const inHeap = heapMemory.has(buffer) || (isSharedMemory && isReadOnly(value))
    const isShared = isSharedMemory && !inHeap
    if (isShared && sender.isRemote) throw Refusal.ofLocal("a view of shared memory", "Send a copy")

    // Node cuts small Buffers from a common slab, whose other bytes are not the caller's to send.
    const isBuffer = Buffer.isBuffer(value) && !isShared
    const moves = mayMove && isMarked(buffer) && !(isBuffer && byteLength < buffer.byteLength && isSlab(buffer))
    if (isBuffer && !moves) return void this.range(sender, NODE_BUFFER, value, 1, true)

    // Only the runtime knows whether a view that reaches its buffer's end follows that end.
    const isElastic = !inHeap && canChangeSize(buffer)
    if (isElastic && !isBuffer && buffer.byteLength - byteOffset - byteLength < elementBytes) {
      if (moves) this.take(buffer)
      return void this.attach(sender, value)
    }
    if (!isShared && !moves && !(isElastic && goesWhole(buffer, byteLength)))
      return void this.range(sender, kind, value, elementBytes, inHeap)

    const { writer } = this
    writer.token(Tag.AttachedView, isBuffer ? NODE_BUFFER : kind)
    writer.double(byteOffset)
    writer.double(byteLength / elementBytes)
    return buffer
  }

  private take(value: object): void {
    if (!this.hasOneReceiver)
      throw new Refusal("NotCloneable", "it cannot be moved to every thread; send it without `Task.transfer`")
    if (isOnLoan(value)) {
      const advice = "wait for that call to end, or send it without `Task.transfer`"
      throw new Refusal(
        "NotCloneable",
        `it is to be moved, but a \`callAsync\`, a file or a socket is still using it; ${advice}`
      )
    }
    this.moves ??= new Set()
    this.moves.add(value)
  }

  private attach(sender: MemorySender, value: object): void {
    if (sender.isRemote)
      this.writer.countElsewhere(
        (ArrayBuffer.isView(value) ? value.buffer : (value as ArrayBuffer)).byteLength + PART_BYTES
      )
    const index = this.writer.attach(value)
    this.unsettled ??= []
    this.unsettled.push(index)
    this.writer.token(Tag.Attachment, index)
  }

  private range(sender: MemorySender, kind: number, view: ArrayBufferView, elementBytes: number, alone: boolean): void {
    const { handles, made } = this
    this.ranges ??= new ByteRanges(
      this.writer,
      sender.leadsUp || sender.isRemote ? undefined : { heap: sender.heap, handles, made }
    )
    this.ranges.add(kind, view, elementBytes, alone)
  }
}
