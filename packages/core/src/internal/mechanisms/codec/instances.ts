/** Questions about an object that is neither plain nor an array, whatever its class claims. */
import { HASH } from "../base/effect3/marks.js"
import { VIEW_KINDS } from "./format.js"

/** A class can choose this through `Symbol.toStringTag`, so whatever acts on it must be ready to fail. */
export const kindOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1)

export const nameOf = (value: object): string => {
  const kind = kindOf(value)
  return kind === "Object" ? Object.getPrototypeOf(value)?.constructor?.name || "class instance" : kind
}

export const fieldOrDescription = (object: object, key: string): unknown => {
  try {
    return (object as Record<string, unknown>)[key]
  } catch {
    return "[unreadable]"
  }
}

const typedArrayName = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), Symbol.toStringTag)!
  .get!

/** An index into `VIEW_KINDS`, from what the view is and not from what its class says. */
export const viewKindOf = (view: ArrayBufferView): number => VIEW_KINDS.indexOf(typedArrayName.call(view) ?? "DataView")

export interface ViewClass {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): ArrayBufferView
  readonly BYTES_PER_ELEMENT?: number
}

export const viewClasses: ReadonlyArray<ViewClass> = VIEW_KINDS.map(
  (name) => (globalThis as unknown as Record<string, ViewClass>)[name]
)

const PRIVATE_FIELD = /(^\s*|[{;]\s*|\.)#[\w$]/m
/** Fields in a WeakMap, by hand or as compilers write private ones; or a built-in method. */
const STATE_ELSEWHERE = /((?<!Reflect)\.[gs]et|[pP]rivate\w*)\(\s*this\s*[,)]|\[native code\]/

/** The source of each member of a class and of its bases. */
const sourcesOf = (prototype: object | null): Array<string> => {
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return []
  const members = Object.values(Object.getOwnPropertyDescriptors(prototype)).flatMap(({ get, value }) => [get, value])
  const sources = members.flatMap((member) => (typeof member === "function" ? [Function.toString.call(member)] : []))
  return [...sources, ...sourcesOf(Object.getPrototypeOf(prototype))]
}

const hidingClasses = new WeakMap<object, boolean>()

/**
 * For an instance with no fields: whether it has state all the same. JavaScript cannot list private fields, so the
 * source of its class is searched for them. The base of a class that `isStructural` is Effect's, which keeps a WeakMap.
 */
export const hidesState = (value: object, isStructural: boolean): boolean => {
  // Effect 3 keeps a hash on the instance.
  if (Reflect.ownKeys(value).some((key) => key !== HASH)) return true
  const prototype = Object.getPrototypeOf(value)
  let hides = hidingClasses.get(prototype)
  if (hides === undefined) {
    hides = sourcesOf(prototype).some(
      (source) => PRIVATE_FIELD.test(source) || (!isStructural && STATE_ELSEWHERE.test(source))
    )
    hidingClasses.set(prototype, hides)
  }
  return hides
}
