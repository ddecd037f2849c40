/**
 * The form in which values cross threads. It never leaves the process, so it has no version.
 *
 * A value is a tag and what that tag needs. Objects are numbered as they are met, and `Seen` refers back to one, which
 * carries cycles and shared references. What only the runtime can clone (a Blob, a KeyObject, a SharedArrayBuffer) is
 * an `Attachment`: an index into a list that travels through `postMessage`.
 */
export const Tag = {
  Undefined: 0,
  Null: 1,
  True: 2,
  False: 3,
  Int: 4,
  Double: 5,
  Text: 6,
  BigInt: 7,
  Seen: 8,
  Object: 9,
  Array: 10,
  /** An array with holes or named properties. */
  LooseArray: 11,
  Map: 12,
  Set: 13,
  Date: 14,
  RegExp: 15,
  Boxed: 16,
  ArrayBuffer: 17,
  View: 18,
  NodeBuffer: 19,
  Error: 20,
  Handle: 21,
  Attachment: 22,
  /** A lock, an event or a counter. */
  Sync: 23
} as const

type ViewConstructor = new (buffer: ArrayBufferLike, byteOffset: number, length: number) => ArrayBufferView

/** The class of a typed array or DataView, by name. */
export const viewClass = (name: string): ViewConstructor =>
  (globalThis as unknown as Record<string, ViewConstructor>)[name]

/** Node's `Buffer`, where there is one. */
export const NodeBuffer: typeof Buffer | undefined = globalThis.Buffer

export const errorClasses: ReadonlyArray<new (...args: Array<never>) => Error> = [
  Error,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
  AggregateError
]

/** In place of an index into `errorClasses`: the class is the library's own, found by the error's name. */
export const PAL_ERROR = 255
/** Or it is one of Effect's that can be yielded, such as a `Data.TaggedError`. */
export const YIELDABLE_ERROR = 254
