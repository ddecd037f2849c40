/**
 * The form in which values cross threads. It never leaves the process, so it has no version.
 *
 *   message:  header | values | handle table | pages of text          (all in 32-bit words)
 *   token:    26 bits of payload | the shared bit | 5 bits of tag
 *
 * 1. A value is a token and what its tag needs.
 * 2. A string's token holds only its length. The characters of neighbouring strings are joined into pages, so that one
 *    call into the runtime copies many strings. See `Writer`.
 * 3. An object names its shape, which is its list of keys. A message defines each shape once. See `ShapeTree`.
 * 4. An object that is met again is a `Reference` to the position of its token, which then gets the shared bit. Only
 *    those objects cost the reader any bookkeeping.
 * 5. The bytes of views and ArrayBuffers follow the value that holds them. See `ByteRanges`.
 * 6. What only the runtime can clone (a Blob, a KeyObject, a SharedArrayBuffer) is an `Attachment`: an index into a
 *    list that travels through `postMessage`.
 */

/** No tag is 0, so reading zeros or past the end of memory is an error. */
export const Tag = {
  /** Payload: its length. */
  Text: 1,
  /** Payload: the number. */
  SmallInt: 2,
  /** Payload: an index into `CONSTANTS`. */
  Constant: 3,
  /** Payload: the shape's index in this message. The definition follows if it is new, and then the fields. */
  Shaped: 4,
  /** A count, then the items. */
  Array: 5,
  Double: 6,
  /** An object with no shape: a count, then each key and field. */
  Dictionary: 7,
  /** An array of numbers: a count, then the numbers with no tokens. */
  Ints: 8,
  Doubles: 9,
  Reference: 10,
  /** Its length follows. */
  LongText: 11,
  BigInt: 12,
  /** An array with holes or named properties. */
  LooseArray: 13,
  Map: 14,
  Set: 15,
  Date: 16,
  RegExp: 17,
  Boxed: 18,
  /** Payload: an index into `textClasses`. */
  FromText: 19,
  /** Payload: an index into `VIEW_KINDS`. Then the position of its range, which may come next, its offset there, and its length. */
  View: 20,
  /** The same, over a buffer that is an attachment. A view that may follow its buffer's length is one itself. */
  AttachedView: 21,
  /** Payload: an index into `errorClasses`, `PAL_ERROR` or `DOM_EXCEPTION`. */
  Error: 22,
  Handle: 23,
  Attachment: 24,
  /** A lock, an event or a counter. */
  Sync: 25,
  /** Payload: an index into the `DataTypes`. Then a count and the parts, or the value to restore and its extras. */
  Data: 26,
  /** Payload: an index into the task's `classes`. Then what its `encode` gave, or the object and a Map's or Set's fields. */
  Listed: 27,
  /** An instance in a failure: the object, then a count, and each key and value that its getters gave. */
  WithGetters: 28,
  /** Then an object that has no prototype. */
  NoPrototype: 29,
  /** The name of a static field, then the listed instance that it holds. */
  Static: 30,
  /** A Shared or a SharedMap. Payload: the index of its handle. Then a count, and where each of its classes is among the task's. */
  Shelf: 31
} as const

export const TAG_MASK = 31
export const SHARED = 32
export const PAYLOAD_SHIFT = 6
export const MAX_PAYLOAD: number = 2 ** 26 - 1

/** A message of this size stays out of shared memory, and its thread collects its garbage once it is idle. */
export const HUGE_MESSAGE_BYTES: number = 16 * 1024 * 1024

/** The words at the start of a message. Each position counts words from that start. */
export const Header = { Count: 0, TableAt: 1, TextAt: 2, End: 3, Checksum: 4, Words: 5 } as const

export const CONSTANTS: ReadonlyArray<unknown> = [false, true, null, undefined]

/** The first two are not views of their range, but the whole of it. */
export const VIEW_KINDS: ReadonlyArray<string> = [
  "ArrayBuffer",
  "Buffer",
  "DataView",
  "Uint8Array",
  "Float64Array",
  "Float32Array",
  "Int32Array",
  "Uint32Array",
  "Int16Array",
  "Uint16Array",
  "Int8Array",
  "Uint8ClampedArray",
  "BigInt64Array",
  "BigUint64Array",
  "Float16Array"
]

/** Built-in classes whose whole state is their text. */
export const textClasses: ReadonlyArray<new (text: string) => object> = [URL, URLSearchParams]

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
/** The same for a `DOMException`, which is made from its message and its name. */
export const DOM_EXCEPTION = 254

/** One step of FNV-1a, over words. */
export const mix = (hash: number, word: number): number => Math.imul(hash ^ word, 0x01000193)

export const damaged = (what: string): Error => new Error(`the message is damaged: ${what}`)
