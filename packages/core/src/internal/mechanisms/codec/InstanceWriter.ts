/** Writes an object that has a class, or refuses it if it would arrive without a member. */

import { EQUAL } from "#twin/base/marks.js"
import type { Classes, ListedClass } from "../../backends/Definition.js"
import type { DataType, DataTypes, RebuiltType, RestoredType } from "../../backends/EffectDataTypes.js"
import { isPalError } from "../base/errorClasses.js"
import { present } from "../base/invariant.js"
import { Handle } from "../memory/Handle.js"
import { isReadOnly } from "../memory/readOnly.js"
import { SharedRef } from "../shared/SharedRef.js"
import { SyncObject } from "../sync/SyncObject.js"
import type { Cycles } from "./Cycles.js"
import { encodeCarried, hiddenMember, refuseBare, refuseUnlisted, staticNameOf } from "./classes.js"
import type { Receiver } from "./Decoder.js"
import { keysOfError } from "./errors.js"
import { DOM_EXCEPTION, errorClasses, mix, PAL_ERROR, Tag, textClasses } from "./format.js"
import { fieldOrDescription, isAllHidden, kindOf, nameOf } from "./instances.js"
import { Lenience } from "./Lenience.js"
import type { MemorySender, MemoryWriter } from "./MemoryWriter.js"
import { isBuiltIn, type Member, readableKeys, recordLosses, subclassLosses } from "./members.js"
import { isMarked, isPort } from "./moves.js"
import { Refusal } from "./Refusal.js"
import { Spoilage } from "./Spoilage.js"
import { typeIdsOf } from "./typeIds.js"
import type { Writer } from "./Writer.js"

/** What an encoder needs of its thread. */
export interface Sender extends Receiver, MemorySender {
  /** Throws `Refusal` for an instance that could cross, and that this sender does not take. */
  readonly vet?: (value: object, prototype: object) => void
}

/** The encoder, which writes the parts of an instance. */
export interface PartWriter {
  readonly writer: Writer
  readonly memory: MemoryWriter
  readonly sender: Sender
  readonly classes: Classes | undefined
  readonly dataTypes: DataTypes | undefined
  readonly cycles: Cycles | undefined
  spoilage: Spoilage | undefined
  lenience: number
  needsEffect: boolean
  needsLateTypes: boolean
  toleratesLoss(): boolean
  wrap(tag: number, payload?: number): void
  value(value: unknown, depth: number): void
  object(value: object, depth: number): void
  record(value: object, keys: ReadonlyArray<string>, depth: number): void
  properties(value: object, keys: ReadonlyArray<string>, depth: number, isReport?: boolean): void
  array(value: ReadonlyArray<unknown>, depth: number): void
  items(items: ReadonlyArray<unknown>, depth: number, step: RebuiltType["step"], owner?: object): void
  set(value: Iterable<unknown>, depth: number): void
  map(value: Iterable<[unknown, unknown]>, depth: number): void
}

/** Stands for a listed class among the enclosing types. */
const CARRIED = {}
const BARE = {}
const NO_MEMBERS: ReadonlyArray<Member> = []

/** Classes with a `Symbol.toStringTag` of their own, whose instances were found to be ordinary objects. */
const ordinaryClasses = new WeakSet<object>()

export class InstanceWriter {
  private readonly writer: Writer
  /** The values of Effect's and of listed classes that enclose the one being written, and their types. */
  private readonly enclosing: Array<object> = []
  private readonly enclosingTypes: Array<object> = []
  /** A getter may make a new object with getters of its own, without end. So behind one, they give only primitives. */
  private isBehindGetter = false

  constructor(private readonly encoder: PartWriter) {
    this.writer = encoder.writer
  }

  /** Whether the value being written is a part of one of Effect's, or of a listed class. */
  get isInside(): boolean {
    return this.enclosing.length > 0
  }

  /** Call when a value has been refused part of the way through. */
  abandon(): void {
    this.enclosing.length = this.enclosingTypes.length = 0
    this.isBehindGetter = false
  }

  /** For an object that has been met before. */
  checkReference(value: object, depth: number): void {
    const { enclosingTypes } = this
    const level = this.enclosing.lastIndexOf(value)
    // The reader cannot hand out a value that it has yet to build, or hash one that it has yet to fill.
    const isUnfinished =
      level >= 0 && ("join" in enclosingTypes[level] || enclosingTypes.slice(level).some((type) => "hashes" in type))
    if (isUnfinished || this.encoder.cycles?.closesGuarded(value, depth))
      throw Refusal.ofEffect("Circular", "it contains itself through one of Effect's data types, or a `Task.carry`")
  }

  write(value: object, prototype: object, depth: number): void {
    const { classes } = this.encoder
    if (classes !== undefined) {
      const index = classes.indexes.get(prototype)
      if (index !== undefined && this.listed(value, index, classes.all[index], depth)) return
    }
    if (prototype === Date.prototype) return this.date(value as Date)
    this.encoder.sender.vet?.(value, prototype)
    if (value instanceof Handle) return this.encoder.memory.handle(this.encoder.sender, value)
    if (ArrayBuffer.isView(value)) return this.view(value, prototype, depth)
    if (value instanceof SyncObject) return this.syncObject(value)
    if (value instanceof SharedRef) return this.shared(value)

    const type = this.encoder.dataTypes?.indexOf(value, prototype) ?? -1
    if (type >= 0) return this.data(value, type, depth)

    const [id] = typeIdsOf(value, prototype)
    // An error that is being reported goes with what it has.
    if (id !== undefined && !(value instanceof Error && this.encoder.lenience !== Lenience.None))
      throw Refusal.ofEffect(id)
    this.builtIn(value, prototype, depth)
  }

  /** False if it is to go as an instance of any other class does. */
  private listed(value: object, index: number, listed: ListedClass, depth: number): boolean {
    const { encoder, writer } = this
    const { carry, prototype } = listed
    const refusal = carry === undefined ? refuseBare(value, prototype) : undefined
    if (refusal !== undefined && encoder.lenience === Lenience.Diagnostic) return !encoder.toleratesLoss()
    if (refusal !== undefined) throw refusal

    const data = carry && encodeCarried(carry, value)
    const cycles = present(encoder.cycles, "a task with classes looks for cycles")
    const { guardedDepth } = cycles
    // The reader calls `decode` as soon as it has the parts, and asks a key for its hash as soon as it has the key.
    if (carry !== undefined) cycles.guardedDepth = depth
    else if (EQUAL in value && this.enclosingTypes.some((type) => "hashes" in type)) cycles.guardedDepth = depth - 1

    // Its methods need its fields whole, even in a failure.
    const { lenience } = encoder
    if (lenience === Lenience.Failure) encoder.lenience = Lenience.None
    this.enter(value, carry === undefined ? BARE : CARRIED)
    if (carry !== undefined) {
      writer.token(Tag.Listed, index)
      encoder.value(data, depth)
    } else {
      const name = staticNameOf(value, prototype)
      if (name !== undefined) {
        writer.word(Tag.Static)
        writer.text(name)
      }
      encoder.wrap(Tag.Listed, index)
      this.bare(value, prototype, depth)
    }
    this.leave()
    cycles.guardedDepth = guardedDepth
    encoder.lenience = lenience
    return true
  }

  private bare(value: object, prototype: object, depth: number): void {
    if (value instanceof Error) {
      // An error of Effect's has more to it than its fields.
      const type = this.encoder.dataTypes?.indexOf(value, prototype) ?? -1
      return type < 0 ? this.error(value, depth, false) : this.data(value, type, depth)
    }
    if (Array.isArray(value)) return this.encoder.array(value, depth)

    // A subclass may have an iterator of its own.
    if (value instanceof Map) this.encoder.map(Map.prototype.entries.call(value), depth)
    else if (value instanceof Set) this.encoder.set(Set.prototype.values.call(value), depth)
    else return this.encoder.record(value, Object.keys(value), depth)
    this.encoder.properties(value, Object.keys(value), depth)
  }

  private enter(value: object, type: object): void {
    this.enclosing.push(value)
    this.enclosingTypes.push(type)
  }

  private leave(): void {
    this.enclosing.pop()
    this.enclosingTypes.pop()
  }

  data(value: object, index: number, depth: number): void {
    const type = present(this.encoder.dataTypes, "the index of a type is from the table of types").all[index]
    if (!("split" in type)) return this.restored(value, type, index, depth)

    const parts = type.split(value as never, this.encoder.classes)
    this.startData(value, type)
    this.writer.token(Tag.Data, index)
    this.parts(value, type, parts, depth)
    this.leave()
  }

  private restored(value: object, type: RestoredType, index: number, depth: number): void {
    const prototype = Object.getPrototypeOf(value)
    const losses = type.losses?.(prototype) ?? NO_MEMBERS
    const keys = Array.isArray(value) || value instanceof Error ? undefined : this.fieldsOf(value, prototype, losses)
    const getters = keys === undefined ? undefined : this.startGetters(losses)
    this.startData(value, type)
    this.encoder.wrap(Tag.Data, index)

    if (keys !== undefined) this.encoder.record(value, keys, depth)
    else if (value instanceof Error) this.error(value, depth, true)
    else this.encoder.array(value as Array<unknown>, depth)
    if (type.extras !== undefined) this.encoder.value(type.extras(value as never), depth)
    this.leave()
    if (getters !== undefined) this.getters(value, getters, depth)
  }

  private startData(value: object, type: DataType): void {
    this.encoder.needsEffect = true
    if (type.isLate) this.encoder.needsLateTypes = true
    this.enter(value, type)
  }

  private parts(value: object, type: RebuiltType, parts: ReadonlyArray<unknown>, depth: number): void {
    try {
      this.encoder.items(parts, depth, type.step, value)
    } catch (thrown) {
      throw type.isSecret ? Refusal.ofSecret(thrown) : thrown
    }
  }

  /** Everything that goes by its built-in class, or has none. */
  private builtIn(value: object, prototype: object, depth: number): void {
    const { memory, writer } = this.encoder
    const kind = kindOf(value)
    if (value instanceof Error || kind === "Error" || value instanceof DOMException) {
      this.error(value as Error, depth, false)
    } else if (Array.isArray(value)) {
      this.checkSubclass(value, prototype, true)
      this.encoder.array(value, depth)
    } else if (this.encoder.lenience === Lenience.None && isMarked(value)) {
      memory.move(this.encoder.sender, value)
    } else if (isPort(value)) {
      if (this.encoder.sender.isRemote) return memory.move(this.encoder.sender, value)
      throw new Refusal("NotCloneable", "it is a MessagePort; list it in Task.transfer")
    } else if (value instanceof Map || kind === "Map") {
      this.checkSubclass(value, prototype)
      this.encoder.map(value as Map<unknown, unknown>, depth)
    } else if (value instanceof Set || kind === "Set") {
      this.checkSubclass(value, prototype)
      this.encoder.set(value as Set<unknown>, depth)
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
      this.encoder.value(value.valueOf(), depth)
    } else if (kind === "ArrayBuffer") {
      this.checkSubclass(value, prototype)
      memory.buffer(this.encoder.sender, value as ArrayBuffer)
    } else {
      this.unknown(value, prototype, depth)
    }
  }

  /** Refuses a subclass of a built-in class, if it adds something that would not arrive. */
  private checkSubclass(value: object, prototype: object, keepsFields = false): void {
    if (isBuiltIn(prototype)) return
    const [member] = subclassLosses(prototype)
    // Listing a typed array's keys would cost a string for each element.
    const loses = member !== undefined || (!keepsFields && (ArrayBuffer.isView(value) || Object.keys(value).length > 0))
    if (loses && !this.encoder.toleratesLoss()) throw refuseUnlisted(value, member, this.encoder.classes)
  }

  private view(value: ArrayBufferView, prototype: object, depth: number): void {
    if (prototype !== Uint8Array.prototype && !isReadOnly(value)) this.checkSubclass(value, prototype)
    // An error or a log line is only a report, so it takes nothing away.
    const buffer = this.encoder.memory.view(this.encoder.sender, value, this.encoder.lenience === Lenience.None)
    if (buffer !== undefined) this.encoder.object(buffer, depth)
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
      throw refuseUnlisted(value, undefined, this.encoder.classes, cause)
    }

    if (Object.getPrototypeOf(Object.getPrototypeOf(clone)) === null) {
      ordinaryClasses.add(prototype)
      return this.fields(value, prototype, depth)
    }
    const lost = recordLosses(prototype).find(({ key }) => !(key in clone))
    if (lost !== undefined && !this.encoder.toleratesLoss()) throw refuseUnlisted(value, lost, this.encoder.classes)
    if (this.encoder.sender.isRemote) {
      if (kindOf(clone) === "SharedArrayBuffer") throw Refusal.ofLocal("shared memory", "Send a copy")
      throw Refusal.ofLocal(`a ${nameOf(value)}, which the runtime holds`, "Name it in `classes` with `Task.carry`")
    }
    writer.token(Tag.Attachment, writer.attach(clone))
  }

  /** An instance of a class that is not listed, which keeps its fields and loses its class. */
  private fields(value: object, prototype: object, depth: number): void {
    const losses = recordLosses(prototype)
    const keys = this.fieldsOf(value, prototype, losses)
    const getters = this.startGetters(losses)
    // Inside a failure this is a request, a client or the like, which is of no more use than to be read.
    if (this.encoder.lenience === Lenience.Failure) this.encoder.lenience = Lenience.Diagnostic
    this.encoder.record(value, keys, depth)
    if (getters !== undefined) this.getters(value, getters, depth)
  }

  private fieldsOf(value: object, prototype: object, losses: ReadonlyArray<Member>): Array<string> {
    const lost = losses[0] ?? hiddenMember(value, prototype)
    if (lost !== undefined && !this.encoder.toleratesLoss()) throw refuseUnlisted(value, lost, this.encoder.classes)
    const keys = Object.keys(value)
    if (keys.length === 0 && isAllHidden(value, prototype)) throw refuseUnlisted(value, undefined, this.encoder.classes)
    return keys
  }

  /** A failure arrives whatever it holds, so there an instance keeps what its getters give. Gives their keys, if any. */
  private startGetters(losses: ReadonlyArray<Member>): ReadonlyArray<string> | undefined {
    if (losses.length === 0 || this.encoder.lenience !== Lenience.Failure) return undefined
    this.encoder.wrap(Tag.WithGetters)
    return readableKeys(losses)
  }

  private getters(value: object, keys: ReadonlyArray<string>, depth: number): void {
    const { isBehindGetter } = this
    const { lenience } = this.encoder
    const given = keys
      .filter((key) => !Object.hasOwn(value, key))
      .map((key) => [key, fieldOrDescription(value, key)] as const)
      .filter(([, member]) => Object(member) !== member || (!isBehindGetter && typeof member === "object"))
    const members = Object.fromEntries(given)

    this.isBehindGetter = true
    this.encoder.lenience = Lenience.Diagnostic
    this.encoder.properties(members, Object.keys(members), depth)
    this.isBehindGetter = isBehindGetter
    this.encoder.lenience = lenience
  }

  private date(value: Date): void {
    const millis = value.getTime()
    this.writer.word(Tag.Date)
    this.writer.double(millis)
  }

  private shared(value: SharedRef): void {
    const { encoder } = this
    // A log line is no reason to keep it, or to copy it to another process.
    if (encoder.lenience === Lenience.Diagnostic) throw new Refusal("NotCloneable", `it is a ${value.kind}`)
    encoder.memory.shelf(encoder.sender, value, encoder.classes)
    const { needsEffect, needsLateTypes } = value.shelf
    encoder.needsEffect ||= needsEffect
    encoder.needsLateTypes ||= needsLateTypes
  }

  private syncObject(value: SyncObject): void {
    if (this.encoder.sender.isRemote) throw Refusal.ofLocal(`${value.name}, which is in shared memory`)
    if (value.waits.memory !== this.encoder.sender.sync?.memory)
      throw new Refusal("NotCloneable", `${value.name} is from another layer`)
    const { writer } = this
    const address = [value.record, value.id, value.flavour]
    for (const word of [Tag.Sync, ...address, address.reduce(mix, 1)]) writer.word(word)
    writer.text(value.type)
    writer.text(value.label)
  }

  private error(value: Error, depth: number, isStructural: boolean): void {
    const { lenience, writer } = this.encoder
    const prototype = Object.getPrototypeOf(value)
    // A listed error that has been taken for one of any other class is not among the enclosing values.
    const keepsClass = this.encoder.classes !== undefined && this.enclosingTypes[this.enclosing.indexOf(value)] === BARE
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

    if (lenience === Lenience.None) this.encoder.spoilage ??= new Spoilage()
    if (this.encoder.spoilage !== undefined) this.encoder.spoilage.holder = undefined

    this.encoder.lenience = Lenience.Diagnostic
    this.encoder.properties(value, hidden, depth)
    this.encoder.lenience = keepsClass ? lenience : Math.max(lenience, Lenience.Failure)
    this.encoder.properties(value, fields, depth, true)
    this.getters(value, inherited, depth)
    this.encoder.lenience = lenience
  }
}
