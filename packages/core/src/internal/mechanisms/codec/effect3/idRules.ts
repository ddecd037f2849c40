/** Where Effect keeps its type ids, and which of them name no type. */

/** Ids that any class may have, and that do not make it one of Effect's. */
export const PROTOCOLS: RegExp =
  /^(Equal|Hash|PrimaryKey|(Span|Original)Annotation|(Inspectable|Schema\/\w+|Data\/Error)\/.*)$/

/** What a class inherits from `Effectable.Class` or a yieldable error. */
export const EFFECTABLE: RegExp = /^(Effect|Stream|Sink|Channel)$/

const NONE: ReadonlyArray<string> = []

/** The fields of an instance that are type ids. There are none, since an id on an instance is a symbol. */
export const ownIdKeys = (_value: object): ReadonlyArray<string> => NONE
