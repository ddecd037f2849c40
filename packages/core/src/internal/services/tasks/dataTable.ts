/** What a table of Effect's data types is made of. `effectTypes.ts` has the table. */
import type { DataType, RebuiltType } from "../../backends/EffectDataTypes.js"
import { entryStep, indexStep, memberStep } from "../../mechanisms/codec/Refusal.js"

export type Make = (...parts: Array<never>) => unknown

/** A type whose parts are these properties, in the order that its constructor takes them. */
export const withFields = (
  keys: ReadonlyArray<string>,
  make: Make,
  unwrap: (field: unknown) => unknown = (field) => field
): RebuiltType => ({
  split: (value: Record<string, unknown>) => keys.map((key) => unwrap(value[key])),
  join: (parts) => make(...parts),
  step: (index) => `.${keys[index]}`
})

/** A type that holds only numbers and text, so that no path leads into it. */
export const scalar = (split: RebuiltType["split"], make: Make): RebuiltType => ({
  split,
  join: (parts) => make(...parts),
  step: () => ""
})

export const sequence = (make: (items: Array<unknown>) => unknown): RebuiltType => ({
  split: (value: Iterable<unknown>) => Array.from(value),
  join: make,
  step: indexStep
})

/** Gives the key, or throws a `Refusal` if the collection could not find it on the other thread. */
export type CheckKey = (key: unknown, collection: object) => unknown

export const hashedSet = (make: (items: Array<unknown>) => unknown, checkKey: CheckKey): RebuiltType => ({
  split: (value: Iterable<unknown>) => Array.from(value, (key) => checkKey(key, value)),
  join: make,
  step: memberStep,
  hashes: true
})

export const hashedMap = (make: (entries: Array<[unknown, unknown]>) => unknown, checkKey: CheckKey): RebuiltType => ({
  split(value: Iterable<[unknown, unknown]>) {
    const parts: Array<unknown> = []
    for (const [key, item] of value) parts.push(checkKey(key, value), item)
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

/** The index of a type, or those of its variants by tag. */
export type Found = number | Map<unknown, number>

/** Numbers the types, which are named by type id, and after a space the tag of a variant. */
export const indexTypes = (types: Readonly<Record<string, DataType>>): ReadonlyMap<string, Found> => {
  const indexes = new Map<string, Found>()
  for (const [index, name] of Object.keys(types).entries()) {
    const [id, tag] = name.split(" ")
    const variants = indexes.get(id) as Map<unknown, number> | undefined
    indexes.set(id, tag === undefined ? index : (variants ?? new Map()).set(tag, index))
  }
  return indexes
}

/** The name of the module of each class that these modules export, by prototype. */
export const classesOf = (modules: Readonly<Record<string, object>>): ReadonlyMap<unknown, string> =>
  new Map(
    Object.entries(modules).flatMap(([name, module]) =>
      Object.values(module).map((member: { prototype?: unknown }) => [member?.prototype, name])
    )
  )
