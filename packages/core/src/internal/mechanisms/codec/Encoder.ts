/** Turns values into a message, with the meaning of structured clone, plus handles, whole errors and Effect's data. */

import type { Classes } from "../../backends/Definition.js"
import type { DataTypes, RebuiltType } from "../../backends/EffectDataTypes.js"
import { present } from "../base/invariant.js"
import { MAX_VALUE_DEPTH } from "../base/limits.js"
import { denseItems, writeNumbers } from "./arrays.js"
import { Cycles } from "./Cycles.js"
import { refuseUnlisted } from "./classes.js"
import { CONSTANTS, PAYLOAD_SHIFT, SHARED, Tag } from "./format.js"
import { InstanceWriter, type PartWriter, type Sender } from "./InstanceWriter.js"
import { fieldOrDescription, nameOf } from "./instances.js"
import { Lenience } from "./Lenience.js"
import { MemoryWriter } from "./MemoryWriter.js"
import { entryStep, indexStep, keyStep, memberStep, Refusal, USE_A_SCHEMA } from "./Refusal.js"
import { type FieldSink, ShapeWriter } from "./ShapeTree.js"
import { Spoilage } from "./Spoilage.js"
import { Visited } from "./Visited.js"
import { Writer } from "./Writer.js"

const NULL = CONSTANTS.indexOf(null)
const UNDEFINED = CONSTANTS.indexOf(undefined)

export class Encoder implements FieldSink, PartWriter {
  readonly writer: Writer
  readonly memory: MemoryWriter
  /** Those of the task that the message belongs to. */
  classes: Classes | undefined = undefined
  /** Whether the reader must have Effect. */
  needsEffect = false
  /** Whether it must have the late types too. */
  needsLateTypes = false
  private currentSender: Sender | undefined = undefined
  private readonly instances: InstanceWriter
  private readonly shapes: ShapeWriter
  private readonly visited = new Visited()
  lenience: number = Lenience.None
  /** Each is made when a value needs it. */
  cycles: Cycles | undefined = undefined
  spoilage: Spoilage | undefined = undefined

  /** With `definitions`, its messages are to be stored, and their shapes are defined there once for all. */
  constructor(definitions?: Array<Int32Array>) {
    this.writer = new Writer(definitions !== undefined)
    this.memory = new MemoryWriter(this.writer)
    this.instances = new InstanceWriter(this)
    this.shapes = new ShapeWriter(this.writer, this, definitions)
  }

  /** Appends one value, which shares no objects with those before it. Throws `Refusal`, which spoils the message. */
  add(sender: Sender, root: string, value: unknown, lenience: number): void {
    this.currentSender = sender
    this.writer.backend = sender.codec
    this.lenience = lenience
    if (this.classes !== undefined) this.cycles = new Cycles()
    // The fields of a listed instance are written whole, after whatever came before them.
    if (this.classes !== undefined && lenience === Lenience.Failure) this.spoilage = new Spoilage()
    try {
      this.value(value, 0)
      this.memory.endValue()
    } catch (thrown) {
      this.instances.abandon()
      throw Refusal.below(root, thrown)
    } finally {
      this.visited.clear()
      this.cycles = this.spoilage = undefined
    }
  }

  reset(): void {
    this.writer.reset()
    this.shapes.reset()
    this.memory.reset()
    this.currentSender = this.classes = undefined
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

  get sender(): Sender {
    return present(this.currentSender, "a value is written only inside `add`")
  }

  get dataTypes(): DataTypes | undefined {
    return this.sender.dataTypes
  }

  /** Call when the object that is being written is about to lose a part. False if it must be refused instead. */
  toleratesLoss(): boolean {
    if (this.lenience === Lenience.None) return false
    this.spoilage?.spoil(this.spoilage.holder)
    return true
  }

  private rarePrimitive(value: unknown): void {
    const { writer } = this
    if (value === undefined) return writer.token(Tag.Constant, UNDEFINED)
    if (typeof value === "bigint") {
      writer.word(Tag.BigInt)
      return writer.text(value.toString(16))
    }
    if (!this.toleratesLoss()) throw new Refusal("NotCloneable", `it is a ${typeof value}; ${USE_A_SCHEMA}`)
    writer.text(typeof value === "symbol" ? String(value) : "[Function]")
  }

  /** An object is refused before any of it is written, so a description can take its place and its references. */
  private objectOrDescription(value: object, depth: number): void {
    const { lenience, spoilage, writer } = this
    const start = writer.length
    const holder = spoilage?.enter(value)
    try {
      this.object(value, depth)
    } catch (thrown) {
      const refusal = thrown instanceof Refusal ? thrown : undefined
      const isNeeded = refusal?.neededType !== undefined && lenience !== Lenience.Diagnostic
      // A Cause with a description for one of its halves would not be a Cause.
      const isPart = refusal?.reason === "TooDeep" && this.instances.isInside
      if (writer.length !== start || isNeeded || isPart) throw thrown
      writer.text(`[${refusal?.neededType ?? nameOf(value)}]`)
      spoilage?.spoil(value)
    }
    if (spoilage !== undefined) spoilage.holder = holder
    this.lenience = lenience
  }

  object(value: object, depth: number): void {
    const earlier = this.visited.visit(value, this.writer.length)
    if (earlier >= 0) return this.reference(value, earlier, depth)
    if (depth > MAX_VALUE_DEPTH) throw new Refusal("TooDeep", `it is nested more than ${MAX_VALUE_DEPTH} deep`)
    this.cycles?.enter(value, depth)

    const prototype = Object.getPrototypeOf(value)
    if (prototype === Object.prototype) this.plain(value, depth, true)
    else if (prototype === Array.prototype && Array.isArray(value)) this.array(value, depth)
    else if (prototype === null) this.plain(value, depth, false)
    else this.instances.write(value, prototype, depth)
  }

  private reference(value: object, position: number, depth: number): void {
    const { writer } = this
    this.instances.checkReference(value, depth)
    if (this.lenience === Lenience.None && this.spoilage?.has(value)) this.refuseSpoiled(value, depth)

    writer.words[position] |= SHARED
    writer.word(Tag.Reference)
    writer.word(position)
  }

  /** The message is lost anyway, so the object is written afresh, which finds the part that cannot cross and its path. */
  private refuseSpoiled(value: object, depth: number): never {
    this.visited.clear()
    this.spoilage = undefined
    this.object(value, depth)
    throw refuseUnlisted(value, undefined, this.classes)
  }

  private plain(value: object, depth: number, hasPrototype: boolean): void {
    const keys = this.shapes.keysOf(value)
    const type = this.dataTypes === undefined ? -1 : this.dataTypes.indexOfPlain(value, keys[0])
    if (type >= 0) return this.instances.data(value, type, depth)

    // In a dictionary of users' words, `constructor` must still be missing.
    if (!hasPrototype) this.wrap(Tag.NoPrototype)
    this.record(value, keys, depth)
  }

  /** Writes a tag that says what to do with the object that follows. References lead to that object. */
  wrap(tag: number, payload = 0): void {
    this.writer.token(tag, payload)
    this.visited.moveLast(this.writer.length)
  }

  record(value: object, keys: ReadonlyArray<string>, depth: number): void {
    if (this.lenience === Lenience.None && this.shapes.write(value, keys, depth)) return
    this.writer.word(Tag.Dictionary)
    this.properties(value, keys, depth)
  }

  /** A `cause` is there to be read, so it is never refused if the object `isReport`. */
  properties(
    value: object,
    keys: ReadonlyArray<string>,
    depth: number,
    isReport: boolean = this.lenience !== Lenience.None
  ): void {
    const { lenience, writer } = this
    writer.word(keys.length)
    for (const key of keys) {
      try {
        writer.text(key)
        this.lenience = isReport && key === "cause" ? Lenience.Diagnostic : lenience
        this.value(isReport ? fieldOrDescription(value, key) : (value as Record<string, unknown>)[key], depth)
      } catch (thrown) {
        throw Refusal.below(keyStep(key), thrown)
      }
    }
    this.lenience = lenience
  }

  array(value: ReadonlyArray<unknown>, depth: number): void {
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

  items(items: ReadonlyArray<unknown>, depth: number, step: RebuiltType["step"], owner?: object): void {
    const count = items.length
    this.writer.word(count)
    let index = 0
    try {
      for (; index < count; index++) this.value(items[index], depth)
    } catch (thrown) {
      throw Refusal.below(step(index, owner as never), thrown)
    }
  }

  set(value: Iterable<unknown>, depth: number): void {
    const members = [...value]
    this.writer.word(Tag.Set)
    this.items(members, depth, memberStep)
  }

  map(value: Iterable<[unknown, unknown]>, depth: number): void {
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
}
