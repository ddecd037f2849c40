/**
 * Views whose methods refuse to write. JavaScript cannot freeze a typed array, so these get a prototype of their own. Its
 * `constructor` is Uint8Array, so `slice`, `map` and `filter` give ordinary arrays, and other code takes a view for one.
 */

import { PACKAGE } from "#twin/base/packageName.js"
import { ownedCopy, SMALL_BYTES } from "./copy.js"

export const MUTATORS: ReadonlyArray<string> = [
  "copyWithin",
  "fill",
  "reverse",
  "set",
  "setFromBase64",
  "setFromHex",
  "sort"
]

/** From the registry, because a loader can give a task module its own copy of this package. */
const REFUSES = Symbol.for(`${PACKAGE}/ConstBuffer/refuses`)

/** Something to put in place of a method that writes. */
export const refusing = (message: string): (() => never) => {
  const refuse = (): never => {
    throw new TypeError(message)
  }
  return Object.assign(refuse, { [REFUSES]: true })
}

export const isRefusing = (member: unknown): boolean => typeof member === "function" && REFUSES in member

const refuse = refusing("The bytes of a ConstBuffer are read-only. For a copy to change, use handle.toUint8Array()")

const clamp = (index: number, length: number): number => {
  const whole = Math.trunc(index) || 0
  return whole < 0 ? Math.max(0, length + whole) : Math.min(whole, length)
}

class ReadOnlyView extends Uint8Array<ArrayBufferLike> {
  override subarray(begin = 0, end: number = this.length): ReadOnlyView {
    const start = clamp(begin, this.length)
    return new ReadOnlyView(this.buffer, this.byteOffset + start, Math.max(0, clamp(end, this.length) - start))
  }
}

const GUARDS: PropertyDescriptorMap = { subarray: { value: ReadOnlyView.prototype.subarray } }
for (const name of MUTATORS) if (name in Uint8Array.prototype) GUARDS[name] = { value: refuse }
Object.defineProperties(ReadOnlyView.prototype, { ...GUARDS, constructor: { value: Uint8Array } })

let keepsEquality: boolean | undefined

/** Node 20's `deepStrictEqual` tells arrays apart by prototype. Own properties avoid that, and take a microsecond. */
const mayUsePrototype = (): boolean => {
  keepsEquality ??= process
    .getBuiltinModule("node:util")
    .isDeepStrictEqual(new ReadOnlyView(new ArrayBuffer(0)), new Uint8Array())
  return keepsEquality
}

/** Changes the view itself, and gives it. */
export const makeReadOnly = (view: Uint8Array): Uint8Array =>
  mayUsePrototype() ? Object.setPrototypeOf(view, ReadOnlyView.prototype) : Object.defineProperties(view, GUARDS)

/** Changing a prototype takes longer than a small copy. */
export const readOnlyCopy = (source: Uint8Array): Uint8Array =>
  source.length < SMALL_BYTES && mayUsePrototype()
    ? Reflect.construct(ReadOnlyView, [source])
    : makeReadOnly(ownedCopy(source))

/** Whether it came from a handle's `bytes`, or the value of a Shared. */
export const isReadOnly = (view: ArrayBufferView): boolean => {
  const { fill } = view as Partial<Uint8Array>
  return fill !== Uint8Array.prototype.fill && isRefusing(fill)
}
