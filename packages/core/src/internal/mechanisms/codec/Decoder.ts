/** Turns an `Encoder`'s message back into values. A damaged one makes it throw, or gives another value, and no more. */

import type { CodecBackend } from "../../backends/CodecBackend.js"
import type { Classes, ListedClass } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import { palPrototype } from "../base/errorClasses.js"
import { present } from "../base/invariant.js"
import { copyOf } from "../memory/copy.js"
import type { Handle } from "../memory/Handle.js"
import type { Sync } from "../sync/Sync.js"
import { decodeCarried, staticOrCopy } from "./classes.js"
import {
  CONSTANTS,
  DOM_EXCEPTION,
  damaged,
  errorClasses,
  mix,
  PAL_ERROR,
  PAYLOAD_SHIFT,
  SHARED,
  TAG_MASK,
  Tag,
  textClasses,
  VIEW_KINDS
} from "./format.js"
import { viewClasses } from "./instances.js"
import { Reader } from "./Reader.js"
import { type Region, wordsFor } from "./Region.js"
import { type FieldSource, findShape, type Shape, setField } from "./ShapeTable.js"

/** What a decoder needs of its thread. */
export interface Receiver {
  /** Absent for what is inside a shared value, which holds no lock. */
  readonly sync?: Sync
  readonly codec: CodecBackend
  readonly dataTypes: DataTypes | undefined
}

/** The tags that make a new object. Damage must not change the prototype of one that others use. */
const RESTORABLE: ReadonlyArray<number> = [
  Tag.Shaped,
  Tag.Dictionary,
  Tag.Array,
  Tag.Ints,
  Tag.Doubles,
  Tag.LooseArray,
  Tag.Map,
  Tag.Set,
  Tag.Error
]

const LARGE_ARRAY = 1024
const PIECE_ITEMS = 16_000

// `Object()` and `Array(count)` stand for `{}` and `new Array(count)` here, for the reason that `Shape.makeCode` gives.

const pick = <A>(list: ReadonlyArray<A> | undefined, index: number): A => {
  if (list === undefined || !(index >= 0 && index < list.length)) throw damaged("an index is out of range")
  return list[index]
}

export class Decoder extends Reader implements FieldSource {
  /** Those of the task that the message belongs to. */
  classes: Pick<Classes, "all"> | undefined = undefined
  private shapes: Array<Shape> | undefined = undefined
  /** The shared objects and the byte ranges of the current value, by position. */
  private shared: Map<number, unknown> | undefined = undefined
  /** The end of the byte ranges that follow the current value. */
  private rangesEnd = 0

  constructor(
    region: Region,
    start: number,
    /** What `Tag.Handle` refers to. */
    readonly handles: ReadonlyArray<Handle>,
    readonly attachments: ReadonlyArray<unknown> | undefined,
    protected readonly receiver: Receiver
  ) {
    super(region, start, receiver.codec)
  }

  /** Reads what one `Encoder.add` wrote. */
  next(): unknown {
    const value = this.value()
    this.shared = undefined
    if (this.rangesEnd > this.position) this.position = this.rangesEnd
    if (this.position > this.valuesEnd) throw damaged("a value runs past its end")
    return value
  }

  protected override seekValues(region: Region, start: number, end: number): void {
    super.seekValues(region, start, end)
    this.shared = undefined
    this.rangesEnd = 0
  }

  value(): unknown {
    const token = this.word()
    const tag = token & (TAG_MASK | SHARED)
    if (tag === Tag.Text) return this.text(token >>> PAYLOAD_SHIFT)
    if (tag === Tag.SmallInt) return token >> PAYLOAD_SHIFT
    if (tag === Tag.Constant) return CONSTANTS[(token >>> PAYLOAD_SHIFT) & 3]
    return tag === Tag.Double ? this.double() : this.object(token)
  }

  private object(token: number): unknown {
    const tag = token & (TAG_MASK | SHARED)
    if (tag === Tag.Shaped) return this.shape(token >>> PAYLOAD_SHIFT).read(this)
    if (tag === Tag.Array) return this.array(this.length(1))
    const at = (token & SHARED) === 0 ? -1 : this.position - 1
    return this.share(at, this.rare(token & TAG_MASK, token >>> PAYLOAD_SHIFT, at))
  }

  /** A container is shared before it is filled, since what it holds may refer to it. `at` is -1 if nothing does. */
  private share<A>(at: number, value: A): A {
    if (at < 0) return value
    this.shared ??= new Map()
    this.shared.set(at, value)
    return value
  }

  private rare(tag: number, payload: number, at: number): unknown {
    switch (tag) {
      case Tag.Reference: {
        const value = this.shared?.get(this.start + this.word())
        if (value === undefined) throw damaged("a reference leads nowhere")
        return value
      }
      case Tag.Data:
        return this.data(payload)
      case Tag.Listed:
        return this.listed(payload)
      case Tag.Date:
        return new Date(this.double())
      case Tag.Ints:
        return this.ints()
      case Tag.Doubles:
        return this.doubles()
      case Tag.Dictionary:
        return this.properties(this.share(at, Object()))
      case Tag.Shaped:
        return this.shape(payload).fill(this.share(at, Object()), this)
      case Tag.Array:
        return this.items(this.share(at, new Array(this.length(1))))
      case Tag.LooseArray:
        return this.properties(this.share(at, new Array(this.word() >>> 0)))
      case Tag.Map: {
        const map = this.share(at, new Map())
        for (let left = this.length(2); left > 0; left--) map.set(this.value(), this.value())
        return map
      }
      case Tag.Set: {
        const set = this.share(at, new Set())
        for (let left = this.length(1); left > 0; left--) set.add(this.value())
        return set
      }
      case Tag.View:
        return this.view(payload)
      case Tag.Handle:
        return pick(this.handles, payload)
      case Tag.Error:
        return this.error(payload, at)
      default:
        return this.rarest(tag, payload)
    }
  }

  private rarest(tag: number, payload: number): unknown {
    switch (tag) {
      // It is shared, so it describes an object that could not cross.
      case Tag.Text:
        return this.text(payload)
      case Tag.LongText:
        return this.text(this.word() >>> 0)
      case Tag.BigInt: {
        const digits = this.string()
        return digits[0] === "-" ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`)
      }
      case Tag.RegExp:
        return new RegExp(this.string(), this.string())
      case Tag.Boxed:
        return Object(this.value())
      case Tag.FromText:
        return new (pick(textClasses, payload))(this.string())
      case Tag.AttachedView: {
        const [byteOffset, length, buffer] = [this.double(), this.double(), this.value()]
        // Given anything but a buffer, a typed array's constructor would allocate. This throws instead.
        new DataView(buffer as ArrayBuffer)
        if (VIEW_KINDS[payload] === "Buffer") return Buffer.from(buffer as ArrayBuffer, byteOffset, length)
        return new (pick(viewClasses, payload))(buffer as ArrayBuffer, byteOffset, length)
      }
      case Tag.WithGetters:
        return this.members(this.newObject(), false)
      case Tag.NoPrototype:
        return Object.setPrototypeOf(this.newObject(), null)
      case Tag.Static:
        return this.constant(this.string())
      case Tag.Attachment:
        return pick(this.attachments, payload)
      case Tag.Sync: {
        const [record, id, flavour] = [this.word(), this.word(), this.word()]
        if ([record, id, flavour].reduce(mix, 1) !== this.word()) throw damaged("a lock's address is wrong")
        const sync = present(this.receiver.sync, "a shared value holds no lock")
        return sync.receive({ record, id, flavour, type: this.string(), label: this.string() })
      }
      case Tag.Shelf: {
        const classes: Array<ListedClass> = []
        for (let left = this.length(1); left > 0; left--) classes.push(pick(this.classes?.all, this.word()))
        return this.openShared(pick(this.handles, payload), classes)
      }
      default:
        throw damaged(`it has the unknown tag ${tag}`)
    }
  }

  /** Reading one takes a decoder, so a subclass does this. */
  protected openShared(_handle: Handle, _classes: ReadonlyArray<ListedClass>): object {
    throw damaged("a shared value is inside another")
  }

  private string(): string {
    const value = this.value()
    if (typeof value !== "string") throw damaged("a string is missing")
    return value
  }

  protected shape(index: number): Shape {
    const { shapes } = this
    return shapes !== undefined && index < shapes.length ? shapes[index] : this.newShape(index)
  }

  private newShape(index: number): Shape {
    if (index !== (this.shapes?.length ?? 0)) throw damaged("a shape is not defined")
    const hash = this.word()
    const count = this.length(1)
    const shape = findShape(hash, this.words, this.position, count)
    this.position += count

    if (this.shapes === undefined) this.shapes = [shape]
    else this.shapes.push(shape)
    return shape
  }

  /**
   * V8 moves a long array to its old generation at the first collection. Even when it is dead, it then keeps all its
   * items alive until a full one. So the items are gathered in short arrays, and the long one is made last.
   */
  private array(count: number): Array<unknown> {
    if (count <= PIECE_ITEMS) return this.items(Array(count))

    const pieces: Array<Array<unknown>> = []
    for (let left = count; left > 0; left -= PIECE_ITEMS) pieces.push(this.items(Array(Math.min(left, PIECE_ITEMS))))
    const array = Array<unknown>(count)
    let index = 0
    for (const piece of pieces) for (let at = 0; at < piece.length; at++) array[index++] = piece[at]
    return array
  }

  private items(array: Array<unknown>): Array<unknown> {
    for (let index = 0; index < array.length; index++) array[index] = this.value()
    return array
  }

  private ints(): Array<number> {
    const array = Array<number>(this.length(1))
    const { position, words } = this
    for (let index = 0; index < array.length; index++) array[index] = words[position + index]
    this.position += array.length
    return array
  }

  private doubles(): Array<number> {
    const count = this.length(2)
    // A large `new Array(count)` would be allocated for integers, and again at the first fraction.
    const array = count < LARGE_ARRAY ? new Array<number>(count) : Object.assign([0.5], { length: count })
    const { numbers } = this.region
    const from = this.position * 4
    for (let index = 0; index < array.length; index++) array[index] = numbers.getFloat64(from + index * 8, true)
    this.position += array.length * 2
    return array
  }

  private properties(target: object): object {
    for (let left = this.length(2); left > 0; left--) setField(target, this.string(), this.value())
    return target
  }

  private data(index: number): unknown {
    const type = pick(this.receiver.dataTypes?.all, index)
    if ("join" in type) return type.join(this.array(this.length(1)) as Array<never>)

    const value = this.newObject()
    type.restore(value, (type.extras === undefined ? undefined : this.value()) as never)
    return value
  }

  private listed(index: number): object {
    const listed = pick(this.classes?.all, index)
    if (listed.carry !== undefined) return decodeCarried(listed.carry, listed.prototype, this.value())

    const value = this.newObject()
    if (value instanceof Map || value instanceof Set) this.properties(value)
    return Object.setPrototypeOf(value, listed.prototype)
  }

  /** References lead to the object that is inside the listed instance's token. */
  private constant(name: string): unknown {
    const at = this.position + 1
    const copy = this.value()
    if (typeof copy !== "object" || copy === null) throw damaged("an instance is missing")
    return this.share(this.shared?.get(at) === copy ? at : -1, staticOrCopy(copy, name))
  }

  /** Reads an object that is about to be changed. */
  private newObject(): object {
    const token = this.words[this.position]
    const type = (token & TAG_MASK) === Tag.Data ? this.receiver.dataTypes?.all[token >>> PAYLOAD_SHIFT] : undefined
    if (type === undefined ? !RESTORABLE.includes(token & TAG_MASK) : "join" in type)
      throw damaged("an object is missing")
    return this.value() as object
  }

  private view(kind: number): object {
    const rangeAt = this.start + this.word()
    const byteOffset = this.word()
    const length = this.word()
    const buffer = this.range(rangeAt)
    const name = pick(VIEW_KINDS, kind)
    if (name === "ArrayBuffer") return buffer
    return name === "Buffer" ? Buffer.from(buffer) : new viewClasses[kind](buffer, byteOffset, length)
  }

  private range(at: number): ArrayBuffer {
    if (!(at >= this.position && at + 2 <= this.valuesEnd)) throw damaged("bytes are missing")
    const known = this.shared?.get(at)
    if (known !== undefined) return known as ArrayBuffer

    const sizeBytes = this.words[at]
    const place = this.words[at + 1]
    const end = at + 2 + (place === 0 ? wordsFor(sizeBytes) : 0)
    if (at === this.position) this.position = end
    else this.rangesEnd = Math.max(this.rangesEnd, end)

    let buffer: ArrayBuffer
    if (place > 0) buffer = pick(this.attachments, place - 1) as ArrayBuffer
    else
      buffer = copyOf(place === 0 ? this.bytesAt(at + 2, sizeBytes) : pick(this.handles, -1 - place).unsafeBytes).buffer
    this.backend.received?.(buffer)
    return this.share(at, buffer)
  }

  private error(kind: number, at: number): Error {
    const error = this.share(at, this.blankError(kind))
    if (Object.hasOwn(error, "stack")) error.stack = undefined as never
    return this.members(this.members(this.members(error, false), true), false)
  }

  private blankError(kind: number): Error {
    if (kind === DOM_EXCEPTION) return new DOMException(this.string(), this.string())
    const prototype = kind === PAL_ERROR ? palPrototype(this.string()) : pick(errorClasses, kind).prototype
    return Object.setPrototypeOf(new Error(), prototype)
  }

  private members<A extends object>(target: A, enumerable: boolean): A {
    for (let left = this.length(2); left > 0; left--) {
      const key = this.string()
      Object.defineProperty(target, key, { value: this.value(), enumerable, writable: true, configurable: true })
    }
    return target
  }
}
