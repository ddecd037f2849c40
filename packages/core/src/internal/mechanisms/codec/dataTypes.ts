/** How the codec carries Effect's data types without importing Effect. `effectTypes.ts` has the table. */

/** A type that crosses as a list of parts, from which its constructor makes it again. */
export interface RebuiltType {
  split(value: never): ReadonlyArray<unknown>
  join(parts: Array<never>): unknown
  /** The step of a path that leads to a part. */
  step(index: number, value: never): string
  /** Whether `join` hashes its parts, which must therefore be complete by then. */
  readonly hashes?: boolean
  /** Whether no message may tell what is inside it. */
  readonly isSecret?: boolean
}

/** A type that crosses as the object, array or error that it is, and then gets its prototype back. */
export interface RestoredType {
  restore(value: object): void
}

export type DataType = RebuiltType | RestoredType

export interface DataTypes {
  readonly all: ReadonlyArray<DataType>
  /** The index in `all` of the type of a value, or -1. */
  indexOf(value: object, prototype: object): number
  /** The same for a plain object, with its first key. */
  indexOfPlain(value: object, firstKey: string): number
  /** The classes of Effect's that cannot cross and have no type id to tell them by: their modules, by prototype. */
  readonly unmarked: ReadonlyMap<unknown, string>
}

/** Symbols that any class may have, and that do not make it one of Effect's. */
const PROTOCOLS = /^(Equal|Hash|PrimaryKey|(Span|Original)Annotation|(Inspectable|Schema\/\w+|Data\/Error)\/.*)$/
/** What a class inherits from `Effectable.Class` or a yieldable error. */
const EFFECTABLE = /^(Effect|Stream|Sink|Channel)$/

const idOf = (key: string | symbol): string | undefined =>
  typeof key === "string"
    ? /^~effect\/(.+)/.exec(key)?.[1]
    : /^(?:effect|@effect\/matcher)\/(.+)/.exec(Symbol.keyFor(key) ?? "")?.[1]

const knownIds = new WeakMap<object, ReadonlyArray<string>>()

/**
 * The type ids of Effect's that an instance has, such as `HashMap`, the most telling first. They are the same in every
 * copy of Effect that a program has loaded, which prototypes are not.
 */
export const typeIdsOf = (value: object, prototype: object): ReadonlyArray<string> => {
  const known = knownIds.get(prototype)
  if (known !== undefined) return known

  // Own strings are the user's data, and the answer is kept for the whole class.
  const keys: Array<string | symbol> = Object.getOwnPropertySymbols(value)
  for (let level = prototype; level !== null; level = Object.getPrototypeOf(level)) keys.push(...Reflect.ownKeys(level))
  const all = keys.map(idOf).filter((id): id is string => id !== undefined && !PROTOCOLS.test(id))
  const specific = all.filter((id) => !EFFECTABLE.test(id))
  const ids = specific.length > 0 || all.length === 0 || (value as { _op?: unknown })._op === "Commit" ? specific : all
  knownIds.set(prototype, ids)
  return ids
}
