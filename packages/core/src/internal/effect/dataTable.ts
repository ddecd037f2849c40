/** What a table of Effect's data types is made of. `effectTypes.ts` has the table. */
import type { Classes } from "../backends/Definition.js"
import type { RebuiltType, RestoredType } from "../backends/EffectDataTypes.js"
import { chainOf, isMadeBySchema, lossesBy } from "../mechanisms/codec/members.js"
import { entryStep, indexStep, memberStep } from "../mechanisms/codec/Refusal.js"
import type { Row } from "./TypeTable.js"

export type Make = (...parts: Array<never>) => unknown

export const sampled = (type: Row, ...samples: ReadonlyArray<() => object>): Row => ({
  ...type,
  samples: () => samples.map((make) => make())
})

/** A type whose parts are these properties, in the order that its constructor takes them. It works out the `derived`. */
export const withFields = (
  keys: ReadonlyArray<string>,
  make: Make,
  derived: ReadonlyArray<string> = [],
  unwrap: (field: unknown) => unknown = (field) => field
): RebuiltType & Row => ({
  fields: [...keys, ...derived],
  split: (value: Record<string, unknown>) => keys.map((key) => unwrap(value[key])),
  join: (parts) => make(...parts),
  step: (index) => `.${keys[index]}`
})

/** A type that holds only numbers and text, so that no path leads into it. */
export const scalar = (fields: ReadonlyArray<string>, split: RebuiltType["split"], make: Make): RebuiltType & Row => ({
  fields,
  split,
  join: (parts) => make(...parts),
  step: () => ""
})

/** A type whose values need only their prototype back. */
export type PlainlyRestored = RestoredType & Required<Pick<RestoredType, "losses">>

/** A type that arrives with this prototype. A subclass loses what it adds, but for what a Schema has made. */
export const restored = (prototype: object): PlainlyRestored => {
  const { length } = chainOf(prototype)
  return {
    restore: (value) => void Object.setPrototypeOf(value, prototype),
    losses: lossesBy((chain) => chain.slice(0, -length).filter((level) => !isMadeBySchema(level)))
  }
}

export const hide = (value: object, key: PropertyKey, member: unknown): void =>
  void Object.defineProperty(value, key, { value: member, writable: true, configurable: true })

/** Where `Data.Error` keeps the argument of its constructor, which it prints. */
const ARGUMENT = Symbol.for("effect/Data/Error/plainArgs")

export const yieldable = (prototypeOf: () => object): RestoredType => ({
  extras: (error: { [ARGUMENT]?: object }) => error[ARGUMENT] && Object.keys(error[ARGUMENT]),
  restore(error, keys: ReadonlyArray<string> | undefined) {
    Object.setPrototypeOf(error, prototypeOf())
    if (keys !== undefined) hide(error, ARGUMENT, Object.fromEntries(keys.map((key) => [key, Reflect.get(error, key)])))
  }
})

export const sequence = (make: (items: Array<unknown>) => unknown): RebuiltType => ({
  split: (value: Iterable<unknown>) => Array.from(value),
  join: make,
  step: indexStep
})

/** Gives the key, or throws a `Refusal` if the collection could not find it on the other thread. */
export type CheckKey = (key: unknown, collection: object, classes: Classes | undefined) => unknown

export const hashedSet = (make: (items: Array<unknown>) => unknown, checkKey: CheckKey): RebuiltType => ({
  split: (value: Iterable<unknown>, classes) => Array.from(value, (key) => checkKey(key, value, classes)),
  join: make,
  step: memberStep,
  hashes: true
})

export const hashedMap = (make: (entries: Array<[unknown, unknown]>) => unknown, checkKey: CheckKey): RebuiltType => ({
  split(value: Iterable<[unknown, unknown]>, classes) {
    const parts: Array<unknown> = []
    for (const [key, item] of value) parts.push(checkKey(key, value, classes), item)
    return parts
  },
  join(parts) {
    const entries: Array<[unknown, unknown]> = []
    for (let index = 0; index < parts.length; index += 2) entries.push([parts[index], parts[index + 1]])
    return make(entries)
  },
  step: entryStep,
  hashes: true
})
