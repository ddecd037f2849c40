/** Where Effect keeps its type ids, and which of them name no type. */

/** Ids that any class may have, and that do not make it one of Effect's. Without `Redactable`, one would show secrets. */
export const PROTOCOLS: RegExp =
  /^(Equal|Hash|PrimaryKey|http\/HttpServerRespondable|cluster\/DeliverAt|(Effect|ErrorReporter|Runtime|Schema\/Class|Data\/Error)\/.*)$/s

/** What a class inherits from `Effectable.Class` or a yieldable error. */
export const EFFECTABLE: RegExp = /^Effect$/

/** The fields of an instance that are type ids. */
export const ownIdKeys = (value: object): ReadonlyArray<string> =>
  Array.isArray(value) ? [] : Object.keys(value).filter((key) => key.startsWith("~effect/"))
