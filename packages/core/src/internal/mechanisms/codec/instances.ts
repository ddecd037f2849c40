/** Questions about an object that is neither plain nor an array, whatever its class claims. */
import { EFFECT, EQUAL, HASH } from "#twin/base/marks.js"
import { present } from "../base/invariant.js"
import { VIEW_KINDS } from "./format.js"
import { chainOf, isBuiltIn, isMadeBySchema } from "./members.js"

/** A class can choose this through `Symbol.toStringTag`, so whatever acts on it must be ready to fail. */
export const kindOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1)

export const nameOf = (value: object): string => {
  const kind = kindOf(value)
  // A library's class may have a minified name and a telling tag, but a subclass has the tag of its built-in base.
  if (!(kind in globalThis)) return kind
  const names = [Object.getPrototypeOf(value), value].map(
    (level) => Object.getOwnPropertyDescriptor(level ?? {}, "constructor")?.value?.name
  )
  return names.find((name) => name && name !== "Object") ?? (kind === "Object" ? "class instance" : kind)
}

export const fieldOrDescription = (object: object, key: string): unknown => {
  try {
    return (object as Record<string, unknown>)[key]
  } catch {
    return "[unreadable]"
  }
}

const typedArrayName = present(
  Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), Symbol.toStringTag)?.get,
  "typed arrays have a getter for their kind"
)

/** An index into `VIEW_KINDS`, from what the view is and not from what its class says. */
export const viewKindOf = (view: ArrayBufferView): number => VIEW_KINDS.indexOf(typedArrayName.call(view) ?? "DataView")

export interface ViewClass {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): ArrayBufferView
  readonly BYTES_PER_ELEMENT?: number
}

export const viewClasses: ReadonlyArray<ViewClass> = VIEW_KINDS.map(
  (name) => (globalThis as unknown as Record<string, ViewClass>)[name]
)

/** Whether its buffer was detached, or was shrunk so that the view no longer fits. */
export const hasLostMemory = (view: ArrayBufferView): boolean => {
  try {
    // A DataView throws for its length, and a typed array gives 0.
    if (view.byteLength === 0 && typedArrayName.call(view) !== undefined) Uint8Array.prototype.at.call(view, 0)
    return false
  } catch {
    return true
  }
}

/** A private field or method of an instance. A static one is used through its class. */
const PRIVATE_MEMBER = /\bthis\s*\??\.#[\w$]|(^|[{;}])\s*#[\w$]+\s*[=;(}\n]/m
/** Fields in a WeakMap: by hand, as compilers write private ones, or behind a function as in `own(this).count`. */
const STATE_ELSEWHERE =
  /((?<!Reflect)\.[gs]et|[pP]rivate\w*)\(\s*this\s*[,)]|(?<![.\w$])[\w$]+\(this\)\.[\w$]+(?![\w$(])/

/** Effect's bases keep caches in WeakMaps. Unlike a class of the user's, the one that has `Equal` has no constructor. */
const isEffects = (level: object): boolean =>
  isMadeBySchema(level) ||
  Object.hasOwn(level, EFFECT) ||
  (Object.hasOwn(level, EQUAL) && !Object.hasOwn(level, "constructor"))

const sourcesOf = (level: object): Array<string> =>
  Object.values(Object.getOwnPropertyDescriptors(level))
    .flatMap(({ get, value }) => [get, value])
    .flatMap((member) => (typeof member === "function" ? [Function.toString.call(member)] : []))

const hidingClasses = new WeakMap<object, boolean>()

/**
 * Whether a class has state beside its fields. JavaScript cannot list private ones, so its source is searched for them.
 * A built-in base counts too, unless the codec `knowsBase`.
 */
export const hidesState = (prototype: object, knowsBase: boolean): boolean => {
  let hides = hidingClasses.get(prototype)
  if (hides === undefined) {
    hides = chainOf(prototype).some((level) => {
      if (isBuiltIn(level)) return !knowsBase && Object.getPrototypeOf(level) !== null
      return (
        !isEffects(level) && sourcesOf(level).some((text) => PRIVATE_MEMBER.test(text) || STATE_ELSEWHERE.test(text))
      )
    })
    hidingClasses.set(prototype, hides)
  }
  return hides
}

/** For an instance with no fields: whether it has state all the same. Effect 3 keeps a hash on the instance. */
export const isAllHidden = (value: object, prototype: object): boolean =>
  Reflect.ownKeys(value).some((key) => key !== HASH) || hidesState(prototype, false)
