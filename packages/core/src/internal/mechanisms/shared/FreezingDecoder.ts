/**
 * Decodes the value of a Shared, which all later calls on the thread will see, and so makes it as unchangeable as
 * JavaScript can. It protects what it has made itself, and not what a constructor of Effect's or a `decode` has.
 */
import { HASH } from "#twin/base/marks.js"
import { TAG_MASK, Tag } from "../codec/format.js"
import type { Region } from "../codec/Region.js"
import { MUTATORS, refusing } from "../memory/readOnly.js"
import { type ClassList, EntryDecoder } from "./EntryDecoder.js"

/** These give an object that was met before, that is inside them, or that other code has made. */
const NOT_ITS_OWN = [Tag.Reference, Tag.Data, Tag.Listed, Tag.Static, Tag.NoPrototype, Tag.WithGetters].reduce<number>(
  (bits, tag) => bits | (1 << tag),
  0
)

const refuse = refusing("The value of a Shared is read-only, since other calls see it too. Change a copy")

const WRITING_METHOD = /^(set|add|delete|clear|append|getOrInsert|write|swap|transfer|resize)|Write$/

const knownGuards = new WeakMap<object, PropertyDescriptorMap>()

/** Own properties that hide the ways to write. Another prototype would make it unequal to its copies. */
const guardsFor = (prototype: object): PropertyDescriptorMap => {
  let guards = knownGuards.get(prototype)
  if (guards !== undefined) return guards

  guards = {}
  for (let level = prototype; Object.getPrototypeOf(level) !== null; level = Object.getPrototypeOf(level)) {
    for (const [name, { get, set, value }] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      if (get !== undefined && set !== undefined) guards[name] ??= { get, set: refuse }
      else if (typeof value !== "function") continue
      else if (WRITING_METHOD.test(name) || MUTATORS.includes(name)) guards[name] ??= { value: refuse }
      else if (name === "subarray" || (name === "slice" && level === Buffer.prototype))
        guards[name] ??= { value: guardingResult(value) }
    }
  }
  knownGuards.set(prototype, guards)
  return guards
}

/** A `decode` may have frozen what it was given. */
const guard = <A extends object>(value: A, prototype: object = Object.getPrototypeOf(value)): A =>
  Object.isExtensible(value) ? Object.defineProperties(value, guardsFor(prototype)) : value

/** For a method that gives another view of the same bytes. */
const guardingResult = (method: (...args: Array<unknown>) => object) =>
  function (this: object, ...args: Array<unknown>): object {
    return guard(method.apply(this, args))
  }

const protectInstance = (value: object): void => {
  if (ArrayBuffer.isView(value)) {
    Object.freeze(guard(value.buffer))
    return void Object.preventExtensions(guard(value))
  }
  // Each search would throw, since it sets `lastIndex`.
  if (value instanceof RegExp && (value.global || value.sticky)) return void Object.preventExtensions(value)
  if (value instanceof URL) guard(value.searchParams)

  const Base = [Date, Map, Set, ArrayBuffer, URL, URLSearchParams].find((Class) => value instanceof Class)
  if (Base !== undefined) guard(value, Base.prototype)
  // Some runtimes keep the state of these in fields.
  if (Base === URL || Base === URLSearchParams) return
  if (!(HASH in value)) return void Object.freeze(value)

  // Effect 3 notes a hash on the instance when it is first asked for.
  for (const key of Object.getOwnPropertyNames(value)) {
    const isField = "value" in (Object.getOwnPropertyDescriptor(value, key) ?? {})
    if (isField) Object.defineProperty(value, key, { writable: false, configurable: false })
  }
}

const protect = (value: object): void => {
  const prototype = Object.getPrototypeOf(value)
  if (prototype === Object.prototype || prototype === Array.prototype) Object.freeze(value)
  else protectInstance(value)
}

export class FreezingDecoder extends EntryDecoder {
  /** An object may be filled, or get its prototype, after it is read. So all are protected at the end. */
  private readonly made: Array<object> = []

  /** What it has read and cannot protect, since no element of a typed array can be frozen. */
  get writableBytes(): Array<Uint8Array> {
    const buffers = this.made.map((object) => (ArrayBuffer.isView(object) ? object.buffer : object))
    return [...new Set(buffers.filter((object) => object instanceof ArrayBuffer))].map(
      (buffer) => new Uint8Array(buffer)
    )
  }

  override read(extent: Region, entryAt: number, classes: ClassList): unknown {
    const value = super.read(extent, entryAt, classes)
    for (const object of this.made) protect(object)
    return value
  }

  override value(): unknown {
    const tag = this.words[this.position] & TAG_MASK
    const value = super.value()
    if (typeof value === "object" && value !== null && (NOT_ITS_OWN & (1 << tag)) === 0) this.made.push(value)
    return value
  }
}
