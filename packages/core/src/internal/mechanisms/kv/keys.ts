/** Keys as users write them, and as levels. */
import { InvalidArgument } from "../../../PalError.js"
import { checkInteger, invalid, show } from "../base/check.js"
import { MAX_KEY_LENGTH, MAX_KEY_LEVELS } from "../base/limits.js"

/**
 * A string whose spaces separate levels, or an array of levels, in which every character is ordinary. Put text that comes
 * from users in an array: `["users", name]`.
 */
export type Key = string | ReadonlyArray<string>

/** A key with its levels apart. */
export type Levels = ReadonlyArray<string>

const split = (operation: string, key: unknown): Array<string> => {
  const levels: Array<unknown> =
    typeof key === "string" ? key.split(" ", MAX_KEY_LEVELS + 2) : Array.isArray(key) ? [...key] : [undefined]
  if (levels.every((level) => typeof level === "string")) return levels
  throw invalid(operation, "key", "a string or an array of strings", key)
}

const endsInWildcard = (key: unknown): boolean => typeof key === "string" && (key === "*" || key.endsWith(" *"))

const withoutWildcard = (operation: string, key: unknown): Levels => {
  if (!endsInWildcard(key)) return split(operation, key)
  throw new InvalidArgument({
    operation,
    argument: "key",
    problem:
      `${show(key)} ends in the wildcard "*". To remove every key below "a", call removeBelow("a"), and for all keys ` +
      'removeBelow([]). For a last level that is named "*", give the key as an array'
  })
}

const check = (operation: string, levels: Levels, minLevels: number): Levels => {
  checkInteger(operation, "the number of levels", levels.length, minLevels, MAX_KEY_LEVELS)
  checkInteger(
    operation,
    "the length of the key",
    levels.reduce((sum, level) => sum + level.length, 0),
    0,
    MAX_KEY_LENGTH
  )
  return levels
}

/** A key that can hold a value. */
export const parseKey = (operation: string, key: unknown): Levels =>
  check(operation, withoutWildcard(operation, key), 1)

/** A key to look below. The empty array is above every key. */
export const parseParent = (operation: string, key: unknown): Levels =>
  check(operation, withoutWildcard(operation, key), 0)

/** As `parseParent`, but a string may end in the level `*`, which is left out. */
export const parseListed = (operation: string, key: unknown): Levels => {
  const levels = split(operation, key)
  if (endsInWildcard(key)) levels.pop()
  return check(operation, levels, 0)
}

/** A string, unless that would be refused or read back as something else. */
export const formatKey = (levels: Levels): Key =>
  levels.at(-1) === "*" || levels.some((level) => level.includes(" ")) ? levels : levels.join(" ")

export const compareLevels = (left: Levels, right: Levels): number => {
  for (let index = 0; index < left.length && index < right.length; index++) {
    if (left[index] !== right[index]) return left[index] < right[index] ? -1 : 1
  }
  return left.length - right.length
}
