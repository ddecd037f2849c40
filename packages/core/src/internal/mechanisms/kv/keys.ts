/** Keys as users write them, and as levels. */
import { checkInteger, invalid } from "../base/check.js"
import { MAX_KEY_LENGTH, MAX_KEY_LEVELS } from "../base/limits.js"

/** A string whose spaces separate levels, or an array of levels, in which every character is ordinary. */
export type Key = string | ReadonlyArray<string>

/** A key with its levels apart. */
export type Levels = ReadonlyArray<string>

/** `isBelow` says that it was a string whose last level was `*`, which is then left out. */
export const parseKey = (operation: string, key: unknown): { levels: Levels; isBelow: boolean } => {
  const isText = typeof key === "string"
  const levels: Array<unknown> = isText
    ? key.split(" ", MAX_KEY_LEVELS + 2)
    : Array.isArray(key)
      ? [...key]
      : [undefined]
  if (!levels.every((level) => typeof level === "string"))
    throw invalid(operation, "key", "a string or an array of strings", key)
  const isBelow = isText && levels.at(-1) === "*"
  if (isBelow) levels.pop()
  checkInteger(operation, "the number of levels", levels.length, isBelow ? 0 : 1, MAX_KEY_LEVELS)
  checkInteger(
    operation,
    "the length of the key",
    levels.reduce((sum, level) => sum + level.length, 0),
    0,
    MAX_KEY_LENGTH
  )
  return { levels, isBelow }
}

export const parseOneKey = (operation: string, key: unknown): Levels => {
  const { isBelow, levels } = parseKey(operation, key)
  if (isBelow) throw invalid(operation, "key", 'one key; for a last level of "*", use an array', key)
  return levels
}

/** A string, unless that would read back as something else. */
export const formatKey = (levels: Levels): Key =>
  levels.at(-1) === "*" || levels.some((level) => level.includes(" ")) ? levels : levels.join(" ")

export const compareLevels = (left: Levels, right: Levels): number => {
  for (let index = 0; index < left.length && index < right.length; index++) {
    if (left[index] !== right[index]) return left[index] < right[index] ? -1 : 1
  }
  return left.length - right.length
}
