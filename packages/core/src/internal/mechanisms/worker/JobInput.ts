/** The values of a job's input, as the worker reads them, and the memory that they came in. */
import type { Definition } from "../../backends/Definition.js"
import { present } from "../base/invariant.js"
import { damaged } from "../codec/format.js"
import { closePorts } from "../codec/moves.js"
import type { Delivery, Route } from "../codec/Parcel.js"
import { undecodable } from "../codec/Refusal.js"
import { Region } from "../codec/Region.js"
import type { Block } from "../memory/Block.js"
import type { Handle } from "../memory/Handle.js"
import { Flag, type WireSpanContext } from "../transport/protocol.js"
import type { Line, Place } from "../transport/Uplink.js"

/** The job that owns the input's handles. */
interface Owner {
  readonly flags: number
  own(handle: Handle): Handle
}

export class JobInput {
  /** How many values are unread. */
  remaining = 0
  /** What the handler was last given, unless a Schema made it. */
  given: unknown = undefined
  callerSpan: WireSpanContext | undefined = undefined
  callerAnnotations: Record<string, unknown> | undefined = undefined
  /** The parent's buffers that came with it. */
  borrowed: Array<Block> | undefined = undefined
  /** Until a handler has been given them. */
  attachments: ReadonlyArray<unknown> | undefined = undefined
  private delivery: Delivery | undefined = undefined
  /** The message, if it came in a buffer of its own. */
  private buffer: ArrayBuffer | undefined = undefined

  /** Throws if it cannot be read. */
  open(line: Line, place: Place, task: Definition, owner: Owner): void {
    const { flags } = owner
    let delivery = this.receive(line, place, owner)
    if ((flags & Flag.Indirect) !== 0) delivery = this.receive(line, this.follow(delivery.next()), owner)

    delivery.classes = task.classes
    this.delivery = delivery
    this.remaining = delivery.count
    if ((flags & Flag.Traced) !== 0) this.callerSpan = this.read() as WireSpanContext
    if ((flags & Flag.Annotated) !== 0) this.callerAnnotations = this.read() as Record<string, unknown>
  }

  /** Throws `TransferError`. */
  next(task: Definition): unknown {
    try {
      return this.read()
    } catch (thrown) {
      throw undecodable(task.name, "input", thrown)
    }
  }

  /** The handler is about to get the value, and with the last one the ports among the attachments. */
  handOver(task: Definition, value: unknown): void {
    if (task.input === undefined) this.given = value
    if (this.remaining === 0) this.attachments = undefined
  }

  has(handle: Handle): boolean {
    return this.delivery?.handles.includes(handle) === true
  }

  /** Lets go of all, since a timer that the task has left keeps this object alive. */
  release({ codec }: Route): void {
    closePorts(this.attachments)
    this.delivery = this.given = this.attachments = this.borrowed = undefined
    if (this.buffer !== undefined) codec.free?.(this.buffer)
  }

  private read(): unknown {
    this.remaining--
    return present(this.delivery, "an input is read between its opening and its job's end").next()
  }

  private follow(pointer: unknown): Place {
    if (typeof pointer !== "number") return { region: Region.over((pointer as Handle).unsafeBytes), start: 0 }
    if (this.attachments === undefined) throw damaged("its attachments did not come")
    this.buffer = this.attachments[pointer] as ArrayBuffer
    return { region: new Region(this.buffer), start: 0 }
  }

  private receive(line: Line, place: Place, owner: Owner): Delivery {
    const delivery = line.open(place, this.attachments)
    for (const handle of delivery.handles) {
      this.borrowed ??= []
      this.borrowed.push(owner.own(handle).block)
    }
    return delivery
  }
}
