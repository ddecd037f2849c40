/** Turns values into a message, with the meaning of structured clone, plus handles, whole errors and Effect's data. */

import type { Classes, ListedClass } from "../../backends/Definition.js"
import type { DataType, DataTypes, RebuiltType, RestoredType } from "../../backends/EffectDataTypes.js"
import { isPalError } from "../base/errorClasses.js"
import { MAX_VALUE_DEPTH } from "../base/limits.js"
import { Handle } from "../memory/Handle.js"
import { SyncObject } from "../sync/SyncObject.js"
import { denseItems, writeNumbers } from "./arrays.js"
import { refuseBare, refuseUnlisted } from "./classes.js"
import type { Receiver } from "./Decoder.js"
import { keysOfError } from "./errors.js"
import {
  CONSTANTS,
  DOM_EXCEPTION,
  errorClasses,
  mix,
  PAL_ERROR,
  PAYLOAD_SHIFT,
  SHARED,
  TAG_MASK,
  Tag,
  textClasses
} from "./format.js"
import { fieldOrDescription, isAllHidden, kindOf, nameOf } from "./instances.js"
import { type MemorySender, MemoryWriter } from "./MemoryWriter.js"
import { isBuiltIn, type Member, readableKeys, recordLosses, subclassLosses } from "./members.js"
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
  /** A description goes in its place, unless it is of a type that the caller would go on to use. */
  Failure: 1,
  /** A description goes in its place. This is for what people read: defects, causes, logs and spans. */
  Diagnostic: 2
} as const

/** What an encoder needs of its thread. */
export interface Sender extends Receiver, MemorySender {}

const NULL = CONSTANTS.indexOf(null)
const UNDEFINED = CONSTANTS.indexOf(undefined)

/** Stands for a listed class among the enclosing types. */
const CARRIED = { join: true }
const BARE = {}
const NO_MEMBERS: ReadonlyArray<Member> = []

/** Classes with a `Symbol.toStringTag` of their own, whose instances were found to be ordinary objects. */
const ordinaryClasses = new WeakSet<object>()

export class Encoder implements FieldSink {
  readonly writer: Writer = new Writer()
  readonly memory: MemoryWriter = new MemoryWriter(this.writer)
  /** Those of the task that the message belongs to. */
  classes: Classes | undefined = undefined
  /** Whether the reader must have Effect. */
  needsEffect = false
  /** Whether it must have the late types too. */
  needsLateTypes = false
  private sender: Sender | undefined = undefined
  private readonly shapes = new ShapeWriter(this.writer, this)
  private readonly visited = new Visited()
  /** The values of Effect's and of listed classes that enclose the one being written, and their types. */
  private readonly enclosing: Array<object> = []
  private readonly enclosingTypes: Array<object> = []
  /** A getter may make a new object with getters of its own, without end. So behind one, they give only primitives. */
  private isBehindGetter = false
  private lenience: number = Lenience.None

  /** Appends one value, which shares no objects with those before it. Throws `Refusal`, which spoils the message. */
  add(sender: Sender, root: string, value: unknown, lenience: number): void {
    this.sender = sender
    this.writer.backend = sender.codec
    this.lenience = lenience
    try {
      this.value(value, 0)
      this.memory.endValue()
    } catch (thrown) {
      this.enclosing.length = this.enclosingTypes.length = 0
      this.isBehindGetter = false
      throw Refusal.below(root, thrown)
    } finally {
      this.visited.clear()
    }
  }

  reset(): void {
    this.writer.reset()
    this.shapes.reset()
    this.memory.reset()
    this.sender = this.classes = undefined
    this.needsEffect = this.needsLateTypes = false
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
      const isNeeded = refusal?.neededType !== undefined && lenience !== Lenience.Diagnostic
      // A Cause with a description for one of its halves would not be a Cause.
      const isPart = refusal?.reason === "TooDeep" && this.enclosing.length > 0
      if (writer.length !== start || isNeeded || isPart) throw thrown
      writer.text(`[${refusal?.neededType ?? nameOf(value)}]`)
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
      throw Refusal.ofEffect("Circular", "it contains itself through one of Effect's data types, or a `Task.carry`")

    if (this.lenience === Lenience.None && (writer.words[position] & TAG_MASK) === Tag.Text)
      throw refuseUnlisted(value, undefined, this.classes)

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
    const index = this.classes?.indexes.get(prototype)
    if (index !== undefined && this.listed(value, index, this.classes!.all[index], depth)) return
    if (prototype === Date.prototype) return this.date(value as Date)
    if (value instanceof Handle) return this.memory.handle(value)
    if (ArrayBuffer.isView(value)) return this.view(value, prototype, depth)
    if (value instanceof SyncObject) return this.syncObject(value)

    const type = this.dataTypes?.indexOf(value, prototype) ?? -1
    if (type >= 0) return this.data(value, type, depth)

    const [id] = typeIdsOf(value, prototype)
    // An error that is being reported goes with what it has.
    if (id !== undefined && !(value instanceof Error && this.lenience !== Lenience.None)) throw Refusal.ofEffect(id)
    this.builtIn(value, prototype, depth)
  }

  /** False if it is to go as an instance of any other class does. */
  private listed(value: object, index: number, { carry, prototype }: ListedClass, depth: number): boolean {
    const { writer } = this
    const refusal = carry === undefined ? refuseBare(value, prototype) : undefined
    if (refusal !== undefined && this.lenience === Lenience.Diagnostic) return false
    if (refusal !== undefined) throw refusal

    const data = carry?.encode(value)
    writer.token(Tag.Listed, index)
    this.enter(value, carry === undefined ? BARE : CARRIED)
    if (carry !== undefined) {
      this.value(data, depth)
    } else {
      this.visited.moveLast(writer.length)
      this.bare(value, prototype, depth)
    }
    this.leave()
    return true
  }

  private bare(value: object, prototype: object, depth: number): void {
    if (value instanceof Error) {
      // An error of Effect's has more to it than its fields.
      const type = this.dataTypes?.indexOf(value, prototype) ?? -1
      return type < 0 ? this.error(value, depth, false) : this.data(value, type, depth)
    }
    if (Array.isArray(value)) return this.array(value, depth)

    // A subclass may have an iterator of its own.
    if (value instanceof Map) this.map(Map.prototype.entries.call(value), depth)
    else if (value instanceof Set) this.set(Set.prototype.values.call(value), depth)
    else return this.record(value, Object.keys(value), depth)
    this.properties(value, Object.keys(value), depth)
  }

  private enter(value: object, type: object): void {
    this.enclosing.push(value)
    this.enclosingTypes.push(type)
  }

  private leave(): void {
    this.enclosing.pop()
    this.enclosingTypes.pop()
  }

  private data(value: object, index: number, depth: number): void {
    const type = this.dataTypes!.all[index]
    if (!("split" in type)) return this.restored(value, type, index, depth)

    const parts = type.split(value as never, this.classes)
    this.startData(value, type, index)
    this.parts(value, type, parts, depth)
    this.leave()
  }

  private restored(value: object, type: RestoredType, index: number, depth: number): void {
    const prototype = Object.getPrototypeOf(value)
    const losses = type.losses?.(prototype) ?? NO_MEMBERS
    const keys = Array.isArray(value) || value instanceof Error ? undefined : this.fieldsOf(value, prototype, losses)
    const getters = keys === undefined ? undefined : this.startGetters(losses)
    this.startData(value, type, index)
    this.visited.moveLast(this.writer.length)

    if (keys !== undefined) this.record(value, keys, depth)
    else if (value instanceof Error) this.error(value, depth, true)
    else this.array(value as Array<unknown>, depth)
    if ("extras" in type) this.value(type.extras!(value as never), depth)
    this.leave()
    if (getters !== undefined) this.getters(value, getters, depth)
  }

  private startData(value: object, type: DataType, index: number): void {
    this.needsEffect = true
    if (type.isLate) this.needsLateTypes = true
    this.writer.token(Tag.Data, index)
    this.enter(value, type)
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
    const { memory, writer } = this
    const kind = kindOf(value)
    if (value instanceof Error || kind === "Error" || value instanceof DOMException) {
      this.error(value as Error, depth, false)
    } else if (Array.isArray(value)) {
      this.checkSubclass(value, prototype, true)
      this.array(value, depth)
    } else if (this.lenience === Lenience.None && isMarked(value)) {
      memory.move(value)
    } else if (isPort(value)) {
      throw new Refusal("NotCloneable", "it is a MessagePort; list it in Task.transfer")
    } else if (value instanceof Map || kind === "Map") {
      this.checkSubclass(value, prototype)
      this.map(value as Map<unknown, unknown>, depth)
    } else if (value instanceof Set || kind === "Set") {
      this.checkSubclass(value, prototype)
      this.set(value as Set<unknown>, depth)
    } else if (kind === "Object" && Object.keys(value).length > 0) {
      this.fields(value, prototype, depth)
    } else if (value instanceof Date || kind === "Date") {
      this.checkSubclass(value, prototype)
      this.date(value as Date)
    } else if (value instanceof RegExp || kind === "RegExp") {
      this.checkSubclass(value, prototype)
      const { flags, source } = new RegExp(value as RegExp)
      writer.word(Tag.RegExp)
      writer.text(source)
      writer.text(flags)
    } else if (/^(Number|String|Boolean|BigInt)$/.test(kind) && typeof value.valueOf() !== "object") {
      this.checkSubclass(value, prototype)
      writer.word(Tag.Boxed)
      this.value(value.valueOf(), depth)
    } else if (kind === "ArrayBuffer") {
      this.checkSubclass(value, prototype)
      memory.buffer(this.sender!, value as ArrayBuffer)
    } else {
      this.unknown(value, prototype, depth)
    }
  }

  /** Refuses a subclass of a built-in class, if it adds something that would not arrive. */
  private checkSubclass(value: object, prototype: object, keepsFields = false): void {
    if (this.lenience !== Lenience.None || isBuiltIn(prototype)) return
    const [member] = subclassLosses(prototype)
    // Listing a typed array's keys would cost a string for each element.
    if (member !== undefined || (!keepsFields && (ArrayBuffer.isView(value) || Object.keys(value).length > 0)))
      throw refuseUnlisted(value, member, this.classes)
  }

  private view(value: ArrayBufferView, prototype: object, depth: number): void {
    if (prototype !== Uint8Array.prototype) this.checkSubclass(value, prototype)
    // An error or a log line is only a report, so it takes nothing away.
    const buffer = this.memory.view(this.sender!, value, this.lenience === Lenience.None)
    if (buffer !== undefined) this.object(buffer, depth)
  }

  /** Only the runtime knows if it is one of its own. Cloning it now also fixes its state, as `postMessage` would. */
  private unknown(value: object, prototype: object, depth: number): void {
    const { writer } = this
    const textClass = textClasses.findIndex((Class) => value instanceof Class)
    if (textClass >= 0) {
      this.checkSubclass(value, prototype)
      const text = textClasses[textClass].prototype.toString.call(value)
      writer.token(Tag.FromText, textClass)
      return writer.text(text)
    }
    if (ordinaryClasses.has(prototype)) return this.fields(value, prototype, depth)

    let clone: object
    try {
      clone = structuredClone(value)
    } catch (cause) {
      // If it is the user's class and a field is at fault, writing the fields finds which.
      if (Object.keys(value).length > 0 && !(kindOf(value) in globalThis)) return this.fields(value, prototype, depth)
      throw refuseUnlisted(value, undefined, this.classes, cause)
    }

    if (Object.getPrototypeOf(Object.getPrototypeOf(clone)) === null) {
      ordinaryClasses.add(prototype)
      return this.fields(value, prototype, depth)
    }
    const lost =
      this.lenience === Lenience.None ? recordLosses(prototype).find(({ key }) => !(key in clone)) : undefined
    if (lost !== undefined) throw refuseUnlisted(value, lost, this.classes)
    writer.token(Tag.Attachment, writer.attach(clone))
  }

  /** An instance of a class that is not listed, which keeps its fields and loses its class. */
  private fields(value: object, prototype: object, depth: number): void {
    const losses = recordLosses(prototype)
    const keys = this.fieldsOf(value, prototype, losses)
    const getters = this.startGetters(losses)
    // Inside a failure this is a request, a client or the like, which is of no more use than to be read.
    if (this.lenience === Lenience.Failure) this.lenience = Lenience.Diagnostic
    this.record(value, keys, depth)
    if (getters !== undefined) this.getters(value, getters, depth)
  }

  private fieldsOf(value: object, prototype: object, losses: ReadonlyArray<Member>): Array<string> {
    if (losses.length > 0 && this.lenience === Lenience.None) throw refuseUnlisted(value, losses[0], this.classes)
    const keys = Object.keys(value)
    if (keys.length === 0 && isAllHidden(value, prototype)) throw refuseUnlisted(value, undefined, this.classes)
    return keys
  }

  /** A failure arrives whatever it holds, so there an instance keeps what its getters give. Gives their keys, if any. */
  private startGetters(losses: ReadonlyArray<Member>): ReadonlyArray<string> | undefined {
    if (losses.length === 0 || this.lenience !== Lenience.Failure) return undefined
    this.writer.word(Tag.WithGetters)
    this.visited.moveLast(this.writer.length)
    return readableKeys(losses)
  }

  private getters(value: object, keys: ReadonlyArray<string>, depth: number): void {
    const { isBehindGetter, lenience } = this
    const given = keys
      .filter((key) => !Object.hasOwn(value, key))
      .map((key) => [key, fieldOrDescription(value, key)] as const)
      .filter(([, member]) => Object(member) !== member || (!isBehindGetter && typeof member === "object"))
    const members = Object.fromEntries(given)

    this.isBehindGetter = true
    this.lenience = Lenience.Diagnostic
    this.properties(members, Object.keys(members), depth)
    this.isBehindGetter = isBehindGetter
    this.lenience = lenience
  }

  private set(value: Iterable<unknown>, depth: number): void {
    const members = [...value]
    this.writer.word(Tag.Set)
    this.items(members, depth, memberStep)
  }

  private map(value: Iterable<[unknown, unknown]>, depth: number): void {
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

  private syncObject(value: SyncObject): void {
    if (value.waits.memory !== this.sender!.sync.memory)
      throw new Refusal("NotCloneable", `${value.name} is from another layer`)
    const { writer } = this
    const address = [value.record, value.id, value.flavour]
    for (const word of [Tag.Sync, ...address, address.reduce(mix, 1)]) writer.word(word)
    writer.text(value.type)
    writer.text(value.label)
  }

  private error(value: Error, depth: number, isStructural: boolean): void {
    const { lenience, writer } = this
    const prototype = Object.getPrototypeOf(value)
    // A listed error that has been taken for one of any other class is not among the enclosing values.
    const keepsClass = this.classes !== undefined && this.enclosingTypes[this.enclosing.indexOf(value)] === BARE
    const { fields, hidden, inherited } = keysOfError(value, prototype, keepsClass, isStructural)

    if (value instanceof DOMException) {
      const texts = [`${value.message}`, `${value.name}`]
      writer.token(Tag.Error, DOM_EXCEPTION)
      for (const text of texts) writer.text(text)
    } else if (isPalError(value)) {
      writer.token(Tag.Error, PAL_ERROR)
      writer.text(value.name)
    } else {
      const builtIn = errorClasses.findLastIndex((errorClass) => value instanceof errorClass)
      writer.token(Tag.Error, Math.max(0, builtIn))
    }

    this.lenience = Lenience.Diagnostic
    this.properties(value, hidden, depth)
    this.lenience = Math.max(lenience, Lenience.Failure)
    this.properties(value, fields, depth)
    this.getters(value, inherited, depth)
    this.lenience = lenience
  }
}
