/**
 * What an instance has from its class, and would lose on another thread.
 *
 * The rule is closed: a prototype with a member crosses only if something has recognised it. So a class that is new, or
 * that a library has changed, is refused.
 */
import { EFFECT, SCHEMA } from "#twin/base/marks.js"
import { textClasses } from "./format.js"

export interface Member {
  readonly key: string | symbol
  readonly isMethod: boolean
}

/** Gives the members that instances of a prototype would lose. */
export type Losses = (prototype: object) => ReadonlyArray<Member>

/** A prototype and those that it inherits from. */
export const chainOf = (prototype: object | null): Array<object> =>
  prototype === null ? [] : [prototype, ...chainOf(Object.getPrototypeOf(prototype))]

/** A class's name is no member: nothing that is typed reads it. */
const membersOf = (level: object): Array<Member> =>
  Reflect.ownKeys(level)
    .filter((key) => key !== "constructor" && key !== Symbol.toStringTag)
    .map((key) => ({ key, isMethod: typeof Object.getOwnPropertyDescriptor(level, key)?.value === "function" }))

/** `lost` picks the levels of a chain that do not arrive. The answer is kept for each prototype. */
export const lossesBy = (lost: (chain: Array<object>) => Array<object>): Losses => {
  const known = new WeakMap<object, ReadonlyArray<Member>>()
  return (prototype) => {
    let members = known.get(prototype)
    if (members === undefined) {
      members = lost(chainOf(prototype)).flatMap(membersOf)
      known.set(prototype, members)
    }
    return members
  }
}

const classOf = (level: object): object | undefined => {
  const Class = Object.getOwnPropertyDescriptor(level, "constructor")?.value
  return typeof Class === "function" && Class.prototype === level ? Class : undefined
}

/** Whether it is the prototype that `Schema.Class` or the like has made, for a class of the user's to extend. */
export const isMadeBySchema = (level: object): boolean => Object.hasOwn(classOf(level) ?? {}, SCHEMA)

const NATIVE_SOURCE = /^function \w*\(\) \{\s*\[native code\]/
const builtIns = new WeakMap<object, boolean>()

/** Whether it is the prototype of one of the runtime's own classes, of any realm: Jest runs tests in another. */
export const isBuiltIn = (level: object): boolean => {
  let is = builtIns.get(level)
  if (is === undefined) {
    const Class = classOf(level)
    is =
      (Class !== undefined && NATIVE_SOURCE.test(Function.toString.call(Class))) ||
      [Buffer, DOMException, ...textClasses].some(({ prototype }) => prototype === level)
    builtIns.set(level, is)
  }
  return is
}

const isRoot = (level: object): boolean => Object.getPrototypeOf(level) === null && isBuiltIn(level)

/** Of an object that arrives as a plain one. */
export const recordLosses: Losses = lossesBy((chain) => chain.filter((level) => !isRoot(level)))

/** Of one that arrives as the built-in class that it extends, such as Map, or as a yieldable error. */
export const subclassLosses: Losses = lossesBy((chain) =>
  chain.filter((level) => !isBuiltIn(level) && !(level instanceof Error && Object.hasOwn(level, EFFECT)))
)

/**
 * The keys of what can be read and sent in place of the members. A getter whose name starts with `_` is no part of a
 * class's interface, and some of Node's print a warning.
 */
export const readableKeys = (members: ReadonlyArray<Member>): Array<string> =>
  members.flatMap(({ isMethod, key }) => (isMethod || typeof key !== "string" || /^_(?!tag$)/.test(key) ? [] : [key]))
