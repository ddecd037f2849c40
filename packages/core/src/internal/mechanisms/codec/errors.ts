/** Which parts of an error cross, beside its class. */
import { readableKeys, subclassLosses } from "./members.js"

/** These become fields of an ordinary error, so that they show when it is printed. */
const INHERITED_FIELDS = ["_tag", "code"]

export interface ErrorKeys {
  /** Its own keys that are not enumerable, such as `message` and `stack`. */
  readonly hidden: ReadonlyArray<string>
  readonly fields: ReadonlyArray<string>
  /** What a class that does not cross gives it, such as `name` and its getters. */
  readonly inherited: ReadonlyArray<string>
}

/** `Equal` compares the enumerable keys of an error that `isStructural`, so no other may become one. */
export const keysOfError = (error: Error, prototype: object, keepsClass: boolean, isStructural: boolean): ErrorKeys => {
  const own = Object.keys(error)
  const hidden = Object.getOwnPropertyNames(error).filter((key) => !own.includes(key) && key !== "constructor")
  const lost = keepsClass ? [] : readableKeys(subclassLosses(prototype))
  // An error of another realm arrives as an `Error` of this one.
  if (!keepsClass && !(error instanceof Error)) lost.push("name")

  const inherited = [...new Set(lost)].filter((key) => !Object.hasOwn(error, key))
  const shown = isStructural ? [] : INHERITED_FIELDS.filter((key) => inherited.includes(key) || hidden.includes(key))
  const isNotShown = (key: string) => !shown.includes(key)
  return { hidden: hidden.filter(isNotShown), fields: [...own, ...shown], inherited: inherited.filter(isNotShown) }
}
