/** A task's `classes`. Each thread has the same list from the task's module, so a message names a class by its index. */

import { PACKAGE } from "#twin/base/packageName.js"
import type { Carry, Classes, ListedClass } from "../../backends/Definition.js"
import { invalid } from "../base/check.js"
import { isRefusing } from "../memory/readOnly.js"
import { hidesState, nameOf } from "./instances.js"
import { chainOf, isBuiltIn, type Member, readableKeys, subclassLosses } from "./members.js"
import { Refusal } from "./Refusal.js"

/** What `Task.carry` marks its result with. A task's module can have a copy of this package of its own. */
export const CARRIED: unique symbol = Symbol.for(`${PACKAGE}/Task/carried`)

/** Throws `InvalidArgument`. */
export const prototypeOf = (operation: string, argument: string, Class: unknown): object => {
  const prototype: unknown = typeof Class === "function" ? Class.prototype : undefined
  if (typeof prototype === "object" && prototype !== null) return prototype
  throw invalid(operation, argument, "a class", Class)
}

/** Undefined if there are none, so that other tasks pay nothing. Throws `InvalidArgument`. */
export const listClasses = (operation: string, entries: unknown): Classes | undefined => {
  if (!Array.isArray(entries)) throw invalid(operation, "classes", "an array", entries)
  const all = Array.from(entries, (entry, index): ListedClass => {
    return entry?.[CARRIED] ?? { prototype: prototypeOf(operation, `classes[${index}]`, entry) }
  })

  const indexes = new Map<object, number>()
  for (const [index, { carry, prototype }] of all.entries()) {
    // Lists are often joined, so a class may come twice. A built-in one crosses as it does without being named.
    if (carry !== undefined || !(indexes.has(prototype) || isBuiltIn(prototype))) indexes.set(prototype, index)
  }
  return indexes.size === 0 ? undefined : { all, indexes }
}

export const withArticle = (name: string): string => `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}`

/** For an instance that is not listed, and would arrive without this member, or without its fields. */
export const refuseUnlisted = (
  value: object,
  member: Member | undefined,
  classes: Classes | undefined,
  cause?: unknown
): Refusal => {
  const name = nameOf(value)
  const lost = member === undefined ? "its class" : `\`${String(member.key)}\``
  const hasNamesake = classes?.all.some(({ prototype }) => nameOf(Object.create(prototype)) === name) === true
  const advice = hasNamesake
    ? `the task's \`classes\` has another ${name}, perhaps from a second copy of its module`
    : `name it in the task's \`classes\`, with \`Task.carry\` if its state is private, or give the task a Schema`
  return new Refusal("NotCloneable", `it is ${withArticle(name)}, which would arrive without ${lost}; ${advice}`, cause)
}

/** Where a task's `classes` has one of those that a shared value was made with. Throws `Refusal`. */
export const indexAmong = (classes: Classes | undefined, { carry, prototype }: ListedClass, kind: string): number => {
  const index = classes?.indexes.get(prototype)
  if (index !== undefined && classes?.all[index].carry?.decode === carry?.decode) return index
  const name = nameOf(Object.create(prototype))
  const advice =
    index === undefined ? "name that in the task's `classes` too" : "the task's `classes` carries that in another way"
  throw Refusal.ofNeeded(kind, `it is a ${kind} that was made with the class ${name}; ${advice}`)
}

const read = (value: object, key: string): unknown => {
  try {
    return Reflect.get(value, key)
  } catch {
    return undefined
  }
}

/** A getter that gives something else each time, such as an age, tells nothing. */
const readsDifferently = (value: object, copy: object, key: string): boolean => {
  const [own, copied] = [read(value, key), read(copy, key)]
  if (Object(own) === own) return copied === undefined
  return !Object.is(own, copied) && Object.is(own, read(value, key))
}

/** The classes whose instances were found to be their fields and no more. */
const bareClasses = new WeakSet<object>()

/** The built-in classes whose contents cross beside a subclass's fields. */
const isExtensible = (value: object): boolean =>
  Array.isArray(value) || value instanceof Map || value instanceof Set || value instanceof Error

/** What it has that its fields do not show, judged once for a class. The getters are tried on a copy of its fields. */
const hiddenPart = (value: object, prototype: object): string | undefined => {
  if (hidesState(prototype, isExtensible(value))) return "private state"
  if (isExtensible(value)) return undefined

  const fields = Object.getOwnPropertyDescriptors(value)
  const callback = Object.keys(fields).find((key) => typeof fields[key].value === "function")
  if (callback !== undefined) return `a function in its field \`${callback}\``
  // A member of an enum arrives as itself, and its getters may ask which one it is.
  if (staticNameOf(value, prototype) !== undefined) return undefined
  const copy = Object.create(prototype, fields)
  const getter = readableKeys(subclassLosses(prototype)).find((key) => readsDifferently(value, copy, key))
  return getter === undefined ? undefined : `private state behind \`${getter}\``
}

/** Effect keeps caches and marks on an instance. An error has its own hidden names, which cross. */
const hiddenKey = (value: object): string | symbol | undefined => {
  const isMark = (key: symbol) => key === Symbol.toStringTag || key.description?.startsWith("effect/")
  const symbol = Object.getOwnPropertySymbols(value).find((key) => !isMark(key))
  if (symbol !== undefined || value instanceof Error) return symbol

  // Counting costs a third of what `Reflect.ownKeys` does.
  const names = Object.getOwnPropertyNames(value)
  if (names.length === Object.keys(value).length) return undefined
  const isKept = (name: string) =>
    name.startsWith("~effect/") || (name === "length" && Array.isArray(value)) || isRefusing(read(value, name))
  return names.find((name) => !Object.prototype.propertyIsEnumerable.call(value, name) && !isKept(name))
}

const wholeClasses = new WeakSet<object>()

/** A field that an instance of a class that is not listed would lose. It is judged once for a class. */
export const hiddenMember = (value: object, prototype: object): Member | undefined => {
  if (wholeClasses.has(prototype)) return undefined
  // A plain object of another realm has no class.
  const key = Object.getPrototypeOf(prototype) === null ? undefined : hiddenKey(value)
  if (key !== undefined) return { key, isMethod: false }
  wholeClasses.add(prototype)
  return undefined
}

/** The refusal of an instance that is listed without `Task.carry`, and needs it. */
export const refuseBare = (value: object, prototype: object): Refusal | undefined => {
  let part = bareClasses.has(prototype) ? undefined : hiddenPart(value, prototype)
  if (part === undefined) {
    bareClasses.add(prototype)
    const key = hiddenKey(value)
    if (key !== undefined) part = `the hidden field \`${String(key)}\``
  }
  if (part === undefined) return undefined

  const name = nameOf(value)
  const advice = `list it in \`classes\` as \`Task.carry(${name}, { encode, decode })\``
  return Refusal.ofNeeded(name, `it is ${withArticle(name)}, which has ${part}; ${advice}`)
}

/** The static fields of each listed class, by the objects that they hold. */
const staticNames = new WeakMap<object, ReadonlyMap<unknown, string>>()

/** The members of an enum are held by their class, and compared by identity. */
export const staticNameOf = (value: object, prototype: object): string | undefined => {
  let names = staticNames.get(prototype)
  if (names === undefined) {
    const fields = chainOf(prototype.constructor ?? null).flatMap((level) =>
      Object.entries(Object.getOwnPropertyDescriptors(level))
    )
    names = new Map(fields.map(([name, field]) => [field.value, name]))
    staticNames.set(prototype, names)
  }
  return names.get(value)
}

/** This thread's own instance in that static field, unless one of the two has been changed. */
export const staticOrCopy = (copy: object, name: string): unknown => {
  const own = read(copy.constructor, name)
  return process.getBuiltinModule("node:util").isDeepStrictEqual(own, copy) ? own : copy
}

/** What it throws is no reason for a failure to go with a description in its place. */
export const encodeCarried = (carry: Carry, value: object): unknown => {
  try {
    return carry.encode(value)
  } catch (thrown) {
    throw Object.assign(Refusal.below("", thrown), { neededType: nameOf(value) })
  }
}

/** Throws if `decode` does, or gives anything but an instance. */
export const decodeCarried = (carry: Carry, prototype: object, data: unknown): object => {
  const value = carry.decode(data)
  if (Object.prototype.isPrototypeOf.call(prototype, value as object)) return value as object
  throw new Error(`the \`decode\` of ${nameOf(Object.create(prototype))} gave no instance of it`)
}
