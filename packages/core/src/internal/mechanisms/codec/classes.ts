/** A task's `classes`. Each thread has the same list from the task's module, so a message names a class by its index. */
import type { Classes, ListedClass } from "../../backends/Definition.js"
import { invalid } from "../base/check.js"
import { HASH } from "../base/effect3/marks.js"
import { hidesState, nameOf } from "./instances.js"
import { isBuiltIn, type Member, readableKeys, subclassLosses } from "./members.js"
import { Refusal } from "./Refusal.js"

/** What `Task.carry` marks its result with. A task's module can have a copy of this package of its own. */
export const CARRIED: unique symbol = Symbol.for("@effect-pal/core/Task/carried")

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

const withArticle = (name: string): string => `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}`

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

const reads = (value: object, key: string): boolean => {
  try {
    return Reflect.get(value, key) !== undefined
  } catch {
    return false
  }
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
  const copy = Object.create(prototype, fields)
  const getter = readableKeys(subclassLosses(prototype)).find((key) => !reads(copy, key) && reads(value, key))
  return getter === undefined ? undefined : `private state behind \`${getter}\``
}

/** Effect 3 keeps a hash on the instance. The two lists cost a third of what `Reflect.ownKeys` does. */
const hiddenField = (value: object): string | undefined => {
  const [names, symbols] = [Object.getOwnPropertyNames(value), Object.getOwnPropertySymbols(value)]
  if (symbols.length === 0 && names.length === Object.keys(value).length) return undefined
  const key =
    names.find((name) => !Object.prototype.propertyIsEnumerable.call(value, name)) ??
    symbols.find((symbol) => symbol !== HASH)
  return key === undefined ? undefined : `the hidden field \`${String(key)}\``
}

/** The refusal of an instance that is listed without `Task.carry`, and needs it. */
export const refuseBare = (value: object, prototype: object): Refusal | undefined => {
  let part = bareClasses.has(prototype) ? undefined : hiddenPart(value, prototype)
  if (part === undefined) {
    bareClasses.add(prototype)
    if (!Array.isArray(value) && !(value instanceof Error)) part = hiddenField(value)
  }
  if (part === undefined) return undefined

  const name = nameOf(value)
  const advice = `list it in \`classes\` as \`Task.carry(${name}, { encode, decode })\``
  return Refusal.ofNeeded(name, `it is ${withArticle(name)}, which has ${part}; ${advice}`)
}

/** Throws if `decode` does, or gives anything but an instance. */
export const decodeCarried = ({ carry, prototype }: ListedClass, data: unknown): object => {
  const value = carry!.decode(data)
  if (Object.prototype.isPrototypeOf.call(prototype, value as object)) return value as object
  throw new Error(`the \`decode\` of ${nameOf(Object.create(prototype))} gave no instance of it`)
}
