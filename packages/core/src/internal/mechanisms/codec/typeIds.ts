/** Tells Effect's types from a program's own, without importing Effect. */
import { EFFECTABLE, ownIdKeys, PROTOCOLS } from "#twin/codec/idRules.js"

const idOf = (key: string | symbol): string | undefined =>
  typeof key === "string"
    ? /^~effect\/(.+)/.exec(key)?.[1]
    : /^(?:~?effect|@effect\/matcher)\/(.+)/.exec(Symbol.keyFor(key) ?? "")?.[1]

const knownIds = new WeakMap<object, ReadonlyArray<string>>()

const idsIn = (keys: ReadonlyArray<string | symbol>): Array<string> =>
  keys.map(idOf).filter((id): id is string => id !== undefined && !PROTOCOLS.test(id))

const classIdsOf = (value: object, prototype: object): ReadonlyArray<string> => {
  const known = knownIds.get(prototype)
  if (known !== undefined) return known

  // Own strings may be the user's data, and the answer is kept for the whole class.
  const keys: Array<string | symbol> = Object.getOwnPropertySymbols(value)
  for (let level = prototype; level !== null; level = Object.getPrototypeOf(level)) keys.push(...Reflect.ownKeys(level))
  const all = idsIn(keys)
  const specific = all.filter((id) => !EFFECTABLE.test(id))
  const ids = specific.length > 0 || all.length === 0 || (value as { _op?: unknown })._op === "Commit" ? specific : all
  knownIds.set(prototype, ids)
  return ids
}

/**
 * The type ids of Effect's that an instance has, such as `HashMap`, the most telling first. They are the same in every
 * copy of Effect that a program has loaded, which prototypes are not.
 */
export const typeIdsOf = (value: object, prototype: object): ReadonlyArray<string> => {
  const ids = classIdsOf(value, prototype)
  const own = ownIdKeys(value)
  return own.length === 0 ? ids : [...idsIn(own), ...ids]
}
