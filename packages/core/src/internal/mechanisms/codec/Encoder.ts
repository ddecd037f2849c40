/** Turns values into a message, with the meaning of structured clone, plus handles, whole errors and Effect's data. */

import type { DataType, DataTypes, RebuiltType } from "../../backends/EffectDataTypes.js"
import { isPalError } from "../base/errorClasses.js"
import { MAX_VALUE_DEPTH } from "../base/limits.js"
import { disposeAll, Handle } from "../memory/Handle.js"
import type { Heap } from "../memory/Heap.js"
import { heapMemory } from "../memory/Segment.js"
import { SyncObject } from "../sync/SyncObject.js"
import { denseItems, writeNumbers } from "./arrays.js"
import { ByteRanges, goesWhole } from "./ByteRanges.js"
import type { Receiver } from "./Decoder.js"
import {
  CONSTANTS,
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
import { fieldOrDescription, hidesState, kindOf, nameOf, viewClasses, viewKindOf } from "./instances.js"
import { isMarked, isPort } from "./moves.js"
import { entryStep, indexStep, keyStep, memberStep, Refusal, USE_A_SCHEMA } from "./Refusal.js"
import { type FieldSink, ShapeWriter } from "./ShapeTree.js"
import { typeIdsOf } from "./typeIds.js"
import { Visited } from "./Visited.js"
import { Writer } from "./Writer.js"

/** What becomes of a part that cannot cross. An error should arrive even if it holds a socket or a callback. */
export const Lenience = {
  /** It is refused. */
  None: 0,
  /** A description goes in its place, unless it is one of Effect's types, which the caller would go on to use. */
  Failure: 1,
  /** A description goes in its place. This is for what people read: defects, causes, logs and spans. */
  Diagnostic: 2
} as const

/** What an encoder needs of its thread. */
export interface Sender extends Receiver {
  readonly heap: Heap
  /** Whether the message goes to the thread's parent. */
  readonly leadsUp: boolean
}

const NULL = CONSTANTS.indexOf(null)
const UNDEFINED = CONSTANTS.indexOf(undefined)
const ARRAY_BUFFER = VIEW_KINDS.indexOf("ArrayBuffer")
const NODE_BUFFER = VIEW_KINDS.indexOf("Buffer")

/** An error has these on a prototype, or as properties that are not enumerable. */
const ERROR_KEYS = ["name", "message", "stack", "cause", "errors"]
const INHERITED_FIELDS = ["_tag", "code"]

/** Classes with a `Symbol.toStringTag` of their own, whose instances were found to be ordinary objects. */
const ordinaryClasses = new WeakSet<object>()

/** Whether it has the size of a slab, which from Node 26 is a little more than `Buffer.poolSize`. */
const isSlab = (buffer: ArrayBufferLike): boolean => buffer.byteLength === Buffer.allocUnsafe(1).buffer.byteLength

export class Encoder implements FieldSink {
  readonly writer: Writer = new Writer()
  /** The handles met so far, in the order of their indexes. */
  readonly handles: Array<Handle> = []
  /** Whether the reader must have Effect. */
  needsEffect = false
  /** Whether it must have the late types too. */
  needsLateTypes = false
  /** Whether the sender has lost something to this message. */
  hasMoved = false
  private sender: Sender | undefined = undefined
  private readonly shapes = new ShapeWriter(this.writer, this)
  private readonly visited = new Visited()
  /** Those of the handles that it made itself. */
  private readonly made: Array<Handle> = []
  private ranges: ByteRanges | undefined = undefined
  /** The attachments to move once the whole value is known to cross. */
  private moves: Array<number> | undefined = undefined
  /** The values of Effect's that enclose the one being written, and their types. */
  private readonly enclosing: Array<object> = []
  private readonly enclosingTypes: Array<DataType> = []
  private lenience: number = Lenience.None

  /** Appends one value, which shares no objects with those before it. Throws `Refusal`, which spoils the message. */
  add(sender: Sender, root: string, value: unknown, lenience: number): void {
    this.sender = sender
    this.writer.backend = sender.codec
    this.lenience = lenience
    try {
      this.value(value, 0)
      this.ranges?.write()
      if (this.moves !== undefined) this.writer.move(this.moves)
      this.hasMoved ||= this.moves !== undefined
    } catch (thrown) {
      this.enclosing.length = this.enclosingTypes.length = 0
      throw Refusal.below(root, thrown)
    } finally {
      this.visited.clear()
      this.ranges = this.moves = undefined
    }
  }

  reset(): void {
    this.writer.reset()
    this.shapes.reset()
    if (this.handles.length > 0) this.handles.length = 0
    if (this.made.length > 0) disposeAll(this.made.splice(0))
    this.sender = undefined
    this.needsEffect = this.needsLateTypes = this.hasMoved = false
  }

  value(value: unknown, depth: number): void {
    const { writer } = this
    if (typeof value === "string") return writer.text(value)
    if (typeof value === "number") {
      const isSmall = (value << PAYLOAD_SHIFT) >> PAYLOAD_SHIFT === value && (value !== 0 || 1 / value > 0)
      if (isSmall) return writer.token(Tag.SmallInt, value)
      writer.word(Tag.Double)
      return writer.double(value)
    }
    if (typeof value === "boolean") return writer.token(Tag.Constant, value ? 1 : 0)
    if (typeof value !== "object") return this.rarePrimitive(value)
    if (value === null) return writer.token(Tag.Constant, NULL)

    if (this.lenience === Lenience.None) this.object(value, depth + 1)
    else this.objectOrDescription(value, depth + 1)
  }

  private get dataTypes(): DataTypes | undefined {
    return this.sender!.dataTypes
  }

  private rarePrimitive(value: unknown): void {
    const { writer } = this
    if (value === undefined) return writer.token(Tag.Constant, UNDEFINED)
    if (typeof value === "bigint") {
      writer.word(Tag.BigInt)
      return writer.text(value.toString(16))
    }
    if (this.lenience === Lenience.None) throw new Refusal("NotCloneable", `it is a ${typeof value}; ${USE_A_SCHEMA}`)
    writer.text(typeof value === "symbol" ? String(value) : "[Function]")
  }

  /** An object is refused before any of it is written, so a description can take its place and its references. */
  private objectOrDescription(value: object, depth: number): void {
    const { lenience, writer } = this
    const start = writer.length
    try {
      this.object(value, depth)
    } catch (thrown) {
      const refusal = thrown instanceof Refusal ? thrown : undefined
      const isNeeded = refusal?.effectType !== undefined && lenience !== Lenience.Diagnostic
      // A Cause with a description for one of its halves would not be a Cause.
      const isPart = refusal?.reason === "TooDeep" && this.enclosing.length > 0
      if (writer.length !== start || isNeeded || isPart) throw thrown
      writer.text(`[${refusal?.effectType ?? nameOf(value)}]`)
    }
    this.lenience = lenience
  }

  private object(value: object, depth: number): void {
    const earlier = this.visited.visit(value, this.writer.length)
    if (earlier >= 0) return this.reference(value, earlier)
    if (depth > MAX_VALUE_DEPTH) throw new Refusal("TooDeep", `it is nested more than ${MAX_VALUE_DEPTH} deep`)

    const prototype = Object.getPrototypeOf(value)
    if (prototype === Object.prototype || prototype === null) this.plain(value, depth)
    else if (prototype === Array.prototype && Array.isArray(value)) this.array(value, depth)
    else this.instance(value, prototype, depth)
  }

  private reference(value: object, position: number): void {
    const { enclosingTypes, writer } = this
    const level = this.enclosing.lastIndexOf(value)
    // The reader cannot hand out a value that it has yet to build, or hash one that it has yet to fill.
    if (level >= 0 && ("join" in enclosingTypes[level] || enclosingTypes.slice(level).some((type) => "hashes" in type)))
      throw Refusal.ofEffect("Circular", "it contains itself through one of Effect's data types")

    if (this.lenience === Lenience.None && (writer.words[position] & TAG_MASK) === Tag.Text)
      throw new Refusal("NotCloneable", `it is a ${nameOf(value)}; ${USE_A_SCHEMA}`)

    writer.words[position] |= SHARED
    writer.word(Tag.Reference)
    writer.word(position)
  }

  private plain(value: object, depth: number): void {
    const keys = this.shapes.keysOf(value)
    const type = this.dataTypes === undefined ? -1 : this.dataTypes.indexOfPlain(value, keys[0])
    if (type >= 0) this.data(value, type, depth)
    else this.record(value, keys, depth)
  }

  private record(value: object, keys: ReadonlyArray<string>, depth: number): void {
    if (this.lenience === Lenience.None && this.shapes.write(value, keys, depth)) return
    this.writer.word(Tag.Dictionary)
    this.properties(value, keys, depth)
  }

  private properties(value: object, keys: ReadonlyArray<string>, depth: number): void {
    const { lenience, writer } = this
    writer.word(keys.length)
    for (const key of keys) {
      try {
        writer.text(key)
        if (lenience === Lenience.None) {
          this.value((value as Record<string, unknown>)[key], depth)
        } else {
          this.lenience = key === "cause" ? Lenience.Diagnostic : lenience
          this.value(fieldOrDescription(value, key), depth)
        }
      } catch (thrown) {
        throw Refusal.below(keyStep(key), thrown)
      }
    }
    this.lenience = lenience
  }

  private array(value: ReadonlyArray<unknown>, depth: number): void {
    const { writer } = this
    const items = denseItems(value, writer.backend)
    if (items === undefined) {
      writer.word(Tag.LooseArray)
      writer.word(value.length)
      this.properties(value, Object.keys(value), depth)
    } else if (!writeNumbers(writer, items)) {
      writer.word(Tag.Array)
      this.items(items, depth, indexStep)
    }
  }

  private items(items: ReadonlyArray<unknown>, depth: number, step: RebuiltType["step"], owner?: object): void {
    const count = items.length
    this.writer.word(count)
    let index = 0
    try {
      for (; index < count; index++) this.value(items[index], depth)
    } catch (thrown) {
      throw Refusal.below(step(index, owner as never), thrown)
    }
  }

  private instance(value: object, prototype: object, depth: number): void {
    if (value instanceof Date) return this.date(value)
    if (value instanceof Handle) return this.handle(value)
    if (ArrayBuffer.isView(value)) return this.view(value, depth)
    if (value instanceof SyncObject) return this.syncObject(value)

    const type = this.dataTypes?.indexOf(value, prototype) ?? -1
    if (type >= 0) return this.data(value, type, depth)

    const [id] = typeIdsOf(value, prototype)
    // An error that is being reported goes with what it has.
    if (id !== undefined && !(value instanceof Error && this.lenience !== Lenience.None)) throw Refusal.ofEffect(id)
    // A ParseError holds its Schema's syntax tree, whose fields still tell a reader much.
    const unmarked = this.lenience === Lenience.Diagnostic ? undefined : this.dataTypes?.unmarked.get(prototype)
    if (unmarked !== undefined) throw Refusal.ofEffect(unmarked)
    this.builtIn(value, prototype, depth)
  }

  private data(value: object, index: number, depth: number): void {
    const type = this.dataTypes!.all[index]
    const parts = "split" in type ? type.split(value as never) : undefined
    const keys =
      parts !== undefined || Array.isArray(value) || value instanceof Error ? undefined : this.fieldsOf(value, true)
    this.needsEffect = true
    if (type.isLate) this.needsLateTypes = true
    this.writer.token(Tag.Data, index)
    this.enclosing.push(value)
    this.enclosingTypes.push(type)

    if (parts !== undefined) {
      this.parts(value, type as RebuiltType, parts, depth)
    } else {
      this.visited.moveLast(this.writer.length)
      if (keys !== undefined) this.record(value, keys, depth)
      else if (value instanceof Error) this.error(value, depth, true)
      else this.array(value as Array<unknown>, depth)
      if ("extras" in type) this.value(type.extras!(value as never), depth)
    }

    this.enclosing.pop()
    this.enclosingTypes.pop()
  }

  private parts(value: object, type: RebuiltType, parts: ReadonlyArray<unknown>, depth: number): void {
    try {
      this.items(parts, depth, type.step, value)
    } catch (thrown) {
      throw type.isSecret ? Refusal.ofSecret(thrown) : thrown
    }
  }

  /** Everything that goes by its built-in class, or has none. */
  private builtIn(value: object, prototype: object, depth: number): void {
    const { writer } = this
    const kind = kindOf(value)
    if (Array.isArray(value)) {
      this.array(value, depth)
    } else if (this.isToMove(value)) {
      this.move(value)
    } else if (isPort(value)) {
      throw new Refusal("NotCloneable", "it is a MessagePort; list it in Task.transfer")
    } else if (value instanceof Error || kind === "Error") {
      this.error(value as Error, depth, false)
    } else if (value instanceof Map || kind === "Map") {
      this.map(value as Map<unknown, unknown>, depth)
    } else if (value instanceof Set || kind === "Set") {
      const members = [...(value as Set<unknown>)]
      writer.word(Tag.Set)
      this.items(members, depth, memberStep)
    } else if (kind === "Object" && Object.keys(value).length > 0) {
      this.fields(value, depth)
    } else if (kind === "Date") {
      this.date(value as Date)
    } else if (value instanceof RegExp || kind === "RegExp") {
      const { flags, source } = new RegExp(value as RegExp)
      writer.word(Tag.RegExp)
      writer.text(source)
      writer.text(flags)
    } else if (/^(Number|String|Boolean|BigInt)$/.test(kind) && typeof value.valueOf() !== "object") {
      writer.word(Tag.Boxed)
      this.value(value.valueOf(), depth)
    } else if (kind === "ArrayBuffer" && !(value as ArrayBuffer).resizable) {
      this.range(ARRAY_BUFFER, new DataView(value as ArrayBuffer), 1, false)
    } else {
      this.unknown(value, prototype, depth)
    }
  }

  /** An error or a log line is only a report, so it takes nothing away. */
  private isToMove(value: object): boolean {
    return isMarked(value) && this.lenience === Lenience.None
  }

  private move(value: object): void {
    // Making a view of a detached buffer throws.
    if (!isPort(value)) new Uint8Array(value as ArrayBuffer, 0, 0)
    const index = this.writer.attach(value)
    this.moves ??= []
    this.moves.push(index)
    this.writer.token(Tag.Attachment, index)
  }

  /** Only the runtime knows if it is one of its own. Cloning it now also fixes its state, as `postMessage` would. */
  private unknown(value: object, prototype: object, depth: number): void {
    const { writer } = this
    const textClass = textClasses.findIndex((Class) => value instanceof Class)
    if (textClass >= 0) {
      const text = textClasses[textClass].prototype.toString.call(value)
      writer.token(Tag.FromText, textClass)
      return writer.text(text)
    }
    if (ordinaryClasses.has(prototype)) return this.fields(value, depth)

    let clone: object
    try {
      clone = structuredClone(value)
    } catch (cause) {
      // If it is the user's class and a field is at fault, writing the fields finds which.
      if (Object.keys(value).length > 0 && !(kindOf(value) in globalThis)) return this.fields(value, depth)
      throw new Refusal("NotCloneable", `it is a ${nameOf(value)}; ${USE_A_SCHEMA}`, cause)
    }

    if (Object.getPrototypeOf(clone) !== Object.prototype) return writer.token(Tag.Attachment, writer.attach(clone))
    ordinaryClasses.add(prototype)
    this.fields(value, depth)
  }

  /** An instance of the user's class, which keeps its fields and loses its class. */
  private fields(value: object, depth: number): void {
    const keys = this.fieldsOf(value, false)
    // Inside a failure this is a request, a client or the like, which is of no more use than to be read.
    if (this.lenience === Lenience.Failure) this.lenience = Lenience.Diagnostic
    this.record(value, keys, depth)
  }

  private fieldsOf(value: object, isStructural: boolean): Array<string> {
    const keys = Object.keys(value)
    if (keys.length > 0 || !hidesState(value, isStructural)) return keys
    throw new Refusal("NotCloneable", `it is a ${nameOf(value)}, all of whose state is private; ${USE_A_SCHEMA}`)
  }

  private map(value: Map<unknown, unknown>, depth: number): void {
    // If a description may have to stand in for it, whatever can fail is done before anything is written.
    const entries = this.lenience === Lenience.None ? value : [...value]
    const { writer } = this
    writer.word(Tag.Map)
    const countAt = writer.advance(1)
    let count = 0
    try {
      for (const [key, item] of entries) {
        this.value(key, depth)
        count++
        this.value(item, depth)
        count++
      }
    } catch (thrown) {
      throw Refusal.below(entryStep(count), thrown)
    }
    writer.words[countAt] = count / 2
  }

  private date(value: Date): void {
    const millis = value.getTime()
    this.writer.word(Tag.Date)
    this.writer.double(millis)
  }

  private handle(value: Handle): void {
    if (value.released) throw new Refusal("Released", "it is a ConstBuffer that was released")
    this.writer.token(Tag.Handle, this.handles.push(value) - 1)
  }

  private syncObject(value: SyncObject): void {
    if (value.waits.memory !== this.sender!.sync.memory)
      throw new Refusal("NotCloneable", `${value.name} is from another layer`)
    const { writer } = this
    const address = [value.record, value.id, value.flavour]
    for (const word of [Tag.Sync, ...address, address.reduce(mix, 1)]) writer.word(word)
    writer.text(value.type)
    writer.text(value.label)
  }

  private view(value: ArrayBufferView, depth: number): void {
    const { buffer, byteLength, byteOffset } = value
    const kind = viewKindOf(value)
    const elementBytes = viewClasses[kind].BYTES_PER_ELEMENT ?? 1
    // A view into the heap holds no reference, so its bytes could be reused while the other thread reads them.
    const inHeap = heapMemory.has(buffer)
    const isShared = !inHeap && !(buffer instanceof ArrayBuffer) && kindOf(buffer) === "SharedArrayBuffer"

    // Node cuts small Buffers from a common slab, whose other bytes are not the caller's to send.
    const isBuffer = Buffer.isBuffer(value) && !isShared
    const moves = this.isToMove(buffer) && !(isBuffer && byteLength < buffer.byteLength && isSlab(buffer))
    if (isBuffer && !moves) return this.range(NODE_BUFFER, value, 1, true)
    const staysResizable = (buffer as ArrayBuffer).resizable && goesWhole(buffer, byteLength)
    if (!isShared && !staysResizable && !moves) return this.range(kind, value, elementBytes, inHeap)

    const { writer } = this
    writer.token(Tag.AttachedView, isBuffer ? NODE_BUFFER : kind)
    writer.double(byteOffset)
    writer.double(byteLength / elementBytes)
    this.object(buffer, depth)
  }

  private range(kind: number, view: ArrayBufferView, elementBytes: number, alone: boolean): void {
    const { heap, leadsUp } = this.sender!
    this.ranges ??= new ByteRanges(this.writer, leadsUp ? undefined : { heap, handles: this.handles, made: this.made })
    this.ranges.add(kind, view, elementBytes, alone)
  }

  /** `Equal` compares the enumerable keys of an error that `isStructural`, so no other may become one. */
  private error(value: Error, depth: number, isStructural: boolean): void {
    const { lenience, writer } = this
    const own = Object.keys(value)
    const missing = (keys: Array<string>) => keys.filter((key) => key in value && !own.includes(key))
    const hidden = missing(isStructural ? [...ERROR_KEYS, ...INHERITED_FIELDS] : ERROR_KEYS)
    const fields = isStructural ? own : [...own, ...missing(INHERITED_FIELDS)]
    const builtIn = errorClasses.findLastIndex((errorClass) => value instanceof errorClass)
    const isOurs = isPalError(value)

    writer.token(Tag.Error, isOurs ? PAL_ERROR : Math.max(0, builtIn))
    if (isOurs) writer.text(value.name)
    this.lenience = Math.max(lenience, Lenience.Failure)
    this.properties(value, hidden, depth)
    this.properties(value, fields, depth)
    this.lenience = lenience
  }
}
