/** Turns values into bytes, with the meaning of structured clone, plus handles and whole errors. */

import { EffectTypeId } from "../effectBridge.js"
import { MAX_VALUE_DEPTH } from "../limits.js"
import { Handle } from "../memory/Handle.js"
import { heapMemory } from "../memory/Heap.js"
import { isPalError } from "../palErrors.js"
import type { Sync } from "../sync/Sync.js"
import { SyncObject } from "../sync/SyncObject.js"
import { errorClasses, NodeBuffer, PAL_ERROR, Tag, YIELDABLE_ERROR } from "./format.js"
import { Refusal } from "./Refusal.js"
import { Writer } from "./Writer.js"

/** Up to this many objects are searched in a list, which beats hashing them. */
const LISTED_OBJECTS = 24

const kindOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1)

const stepTo = (key: string): string => (/^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`)

export class Encoder {
  readonly writer: Writer = new Writer()
  /** The handles met so far, in the order of their indexes. */
  readonly handles: Array<Handle> = []
  attachments: Array<unknown> | undefined = undefined
  /** Whose locks and events may be sent. */
  sync: Sync | undefined = undefined
  private readonly seen: Array<object> = []
  private seenIndex: Map<object, number> | undefined = undefined
  /** Above 0 inside an error or a log record, where a part that cannot cross is described instead of refused. */
  private lenience = 0

  /** Appends one value, which shares no objects with those before it. Throws `Refusal`, and then appends nothing. */
  add(root: string, value: unknown, lenient = false): void {
    const start = this.writer.length
    const handleCount = this.handles.length
    this.lenience = lenient ? 1 : 0
    try {
      this.part(value, 0)
    } catch (thrown) {
      this.writer.length = start
      this.handles.length = handleCount
      throw Refusal.below(root, thrown)
    } finally {
      while (this.seen.length > 0) this.seen.pop()
      this.seenIndex = undefined
    }
  }

  reset(): void {
    this.writer.reset()
    if (this.handles.length > 0) this.handles.length = 0
    this.attachments = this.sync = undefined
  }

  private part(value: unknown, depth: number): void {
    if (this.lenience === 0) return this.value(value, depth)
    const start = this.writer.length
    const handleCount = this.handles.length
    const seenCount = this.seen.length
    try {
      this.value(value, depth)
    } catch {
      this.writer.length = start
      this.handles.length = handleCount
      for (const object of this.seen.splice(seenCount)) this.seenIndex?.delete(object)
      this.value(typeof value === "symbol" ? String(value) : `[${kindOf(value as object)}]`, depth)
    }
  }

  private value(value: unknown, depth: number): void {
    const writer = this.writer
    switch (typeof value) {
      case "number":
        if ((value | 0) === value && (value !== 0 || 1 / value > 0)) {
          writer.u8(Tag.Int)
          return writer.i32(value)
        }
        writer.u8(Tag.Double)
        return writer.f64(value)
      case "string":
        writer.u8(Tag.Text)
        return writer.text(value)
      case "boolean":
        return writer.u8(value ? Tag.True : Tag.False)
      case "undefined":
        return writer.u8(Tag.Undefined)
      case "bigint":
        writer.u8(Tag.BigInt)
        return writer.text(value.toString(16))
      case "object":
        return value === null ? writer.u8(Tag.Null) : this.object(value, depth + 1)
      default:
        throw new Refusal("NotCloneable", `it is a ${typeof value}`)
    }
  }

  private object(value: object, depth: number): void {
    if (this.refersBack(value)) return
    if (depth > MAX_VALUE_DEPTH) throw new Refusal("TooDeep", `it is nested more than ${MAX_VALUE_DEPTH} deep`)
    const prototype = Object.getPrototypeOf(value)
    if (prototype === Object.prototype || prototype === null) {
      this.writer.u8(Tag.Object)
      this.properties(value, Object.keys(value), depth)
    } else if (Array.isArray(value)) this.array(value, depth)
    else if (value instanceof Handle) this.handle(value)
    else if (value instanceof SyncObject) this.syncObject(value)
    else if (ArrayBuffer.isView(value)) this.view(value, depth)
    else if (value instanceof Error) this.error(value, depth)
    else this.instance(value, depth)
  }

  private refersBack(value: object): boolean {
    const seen = this.seen
    const index = this.seenIndex === undefined ? seen.indexOf(value) : (this.seenIndex.get(value) ?? -1)
    if (index >= 0) {
      this.writer.u8(Tag.Seen)
      this.writer.i32(index)
      return true
    }
    this.seenIndex?.set(value, seen.length)
    if (seen.push(value) === LISTED_OBJECTS) this.seenIndex = new Map(seen.map((object, at) => [object, at]))
    return false
  }

  private properties(value: object, keys: ReadonlyArray<string>, depth: number): void {
    this.writer.i32(keys.length)
    let index = 0
    try {
      for (; index < keys.length; index++) {
        this.writer.text(keys[index])
        this.part((value as Record<string, unknown>)[keys[index]], depth)
      }
    } catch (thrown) {
      throw Refusal.below(stepTo(keys[index]), thrown)
    }
  }

  private items(items: ReadonlyArray<unknown>, depth: number, step: (index: number) => string): void {
    const count = items.length
    this.writer.i32(count)
    let index = 0
    try {
      for (; index < count; index++) this.part(items[index], depth)
    } catch (thrown) {
      throw Refusal.below(step(index), thrown)
    }
  }

  private array(value: ReadonlyArray<unknown>, depth: number): void {
    // Counting values is far cheaper than listing keys. With no holes, an equal count means no named properties.
    let dense = Object.values(value).length === value.length
    for (let index = 0; dense && index < value.length; index++) dense = value[index] !== undefined || index in value
    this.writer.u8(dense ? Tag.Array : Tag.LooseArray)
    if (dense) return this.items(value, depth, indexStep)
    this.writer.f64(value.length)
    this.properties(value, Object.keys(value), depth)
  }

  private handle(value: Handle): void {
    if (value.released) throw new Refusal("Released", "it is a ConstBuffer that was released")
    this.writer.u8(Tag.Handle)
    this.writer.i32(this.handles.push(value) - 1)
  }

  private syncObject(value: SyncObject): void {
    if (value.waits.memory !== this.sync!.memory)
      throw new Refusal("NotCloneable", `${value.name} is from another layer`)
    this.writer.u8(Tag.Sync)
    for (const field of [value.record, value.id, value.flavour]) this.writer.i32(field)
    this.writer.text(value.type)
    this.writer.text(value.label)
  }

  private view(value: ArrayBufferView, depth: number): void {
    const { buffer, byteLength, byteOffset } = value
    // Node cuts small Buffers from a common slab, whose other bytes are not the caller's to send.
    if (NodeBuffer?.isBuffer(value) && (!(buffer instanceof SharedArrayBuffer) || heapMemory.has(buffer))) {
      this.writer.u8(Tag.NodeBuffer)
      return this.writer.raw(value)
    }
    this.writer.u8(Tag.View)
    this.writer.text(kindOf(value))
    // A view into the heap holds no reference, so its bytes could be reused while the other thread reads them.
    const copied = heapMemory.has(buffer)
    this.writer.f64(copied ? 0 : byteOffset)
    this.writer.f64((value as Uint8Array).length ?? byteLength)
    this.object(copied ? new Uint8Array(buffer, byteOffset, byteLength).slice().buffer : buffer, depth)
  }

  private error(value: Error, depth: number): void {
    this.writer.u8(Tag.Error)
    const builtIn = errorClasses.findLastIndex((errorClass) => value instanceof errorClass)
    this.writer.u8(isPalError(value) ? PAL_ERROR : EffectTypeId in value ? YIELDABLE_ERROR : Math.max(0, builtIn))
    const fields = Object.keys(value)
    // `_tag` and `code` may live on a prototype, which does not cross.
    for (const key of ["_tag", "code"]) if (key in value && !fields.includes(key)) fields.push(key)
    const hidden = ["name", "message", "stack", "cause", "errors"].filter(
      (key) => key in value && !fields.includes(key)
    )
    this.writer.text(String(value.name))
    this.lenience++
    try {
      this.properties(value, hidden, depth)
      this.properties(value, fields, depth)
    } finally {
      this.lenience--
    }
  }

  private instance(value: object, depth: number): void {
    const writer = this.writer
    const kind = kindOf(value)
    if (value instanceof Map || kind === "Map") {
      writer.u8(Tag.Map)
      const flat: Array<unknown> = []
      for (const [key, item] of value as Map<unknown, unknown>) flat.push(key, item)
      this.items(flat, depth, (index) => `.${index % 2 === 0 ? "keys" : "values"}()[${index >> 1}]`)
    } else if (value instanceof Set || kind === "Set") {
      writer.u8(Tag.Set)
      this.items([...(value as Set<unknown>)], depth, (index) => `.values()[${index}]`)
    } else if (kind === "Date") {
      writer.u8(Tag.Date)
      writer.f64((value as Date).getTime())
    } else if (kind === "RegExp") {
      writer.u8(Tag.RegExp)
      writer.text((value as RegExp).source)
      writer.text((value as RegExp).flags)
    } else if (kind === "Number" || kind === "String" || kind === "Boolean" || kind === "BigInt") {
      writer.u8(Tag.Boxed)
      this.value(value.valueOf(), depth)
    } else if (kind === "ArrayBuffer" && !(value as ArrayBuffer).resizable) {
      writer.u8(Tag.ArrayBuffer)
      writer.raw(new Uint8Array(value as ArrayBuffer))
    } else if (kind === "Error") {
      this.error(value as Error, depth)
    } else if (kind === "Object" && Object.keys(value).length > 0) {
      writer.u8(Tag.Object)
      this.properties(value, Object.keys(value), depth)
    } else {
      this.attachment(value, kind)
    }
  }

  /** Cloning it now both proves that it can cross and fixes its state, as `postMessage` would. */
  private attachment(value: object, kind: string): void {
    let clone: unknown
    try {
      clone = structuredClone(value)
    } catch (cause) {
      throw new Refusal("NotCloneable", `it is a ${kind === "Object" ? value.constructor?.name : kind}`, cause)
    }
    this.attachments ??= []
    this.writer.u8(Tag.Attachment)
    this.writer.i32(this.attachments.push(clone) - 1)
  }
}

const indexStep = (index: number): string => `[${index}]`
