/**
 * How a shared value lies in its `Extents`. A Shared is a map with one entry, and no table. All is in 32-bit words, and
 * nothing changes once it is sealed, so readers need no lock.
 *
 *   extents:  entries, in the order of their making | shapes | table | footer       (the last three in the last extent)
 *   entry:    key | sizes | value | pages of text
 *   key:      characters << 3 | `KeyFlag`s, then the characters, padded with zeros
 *   sizes:    words of text << 13 | bytes of the packed value; or 0, and then the words of the value and of the text
 *   shapes:   the position of each, then their definitions
 *   slot:     (extent + 1) << 12 | 12 bits of the key's hash, or 0 if it is empty; then the entry's position
 *
 * 1. A value is the codec's, with no header. Its shapes are defined once for all entries. A small one is packed by
 *    `varints.ts`, unless that saves nothing.
 * 2. No entry spans two extents, and every position counts from the start of its extent. So a copy works anywhere.
 * 3. The table is probed linearly, and is at most two thirds full. Its hash has a secret key, on which nothing else depends.
 * 4. When a key comes again, the table leads to its last entry, and iteration has it at its first.
 */

/** Counted from the start of the footer, with which the last extent ends. */
export const Footer = {
  Size: 0,
  /** Also where the entries end. */
  ShapesAt: 1,
  TableAt: 2,
  Slots: 3,
  LongestKey: 4,
  Needs: 5,
  Secret: 6,
  Words: 8
} as const

export const Needs = { Effect: 1, LateTypes: 2 } as const

export const KeyFlag = {
  /** A later entry has its key, and so its value. */
  Replaced: 1,
  /** An earlier entry has its key, and so its place. */
  Repeated: 2,
  /** Its characters take two bytes each. */
  Wide: 4
} as const

export const KEY_SHIFT = 3

const PACKED_BITS = 13
/** The most that a value which is packed has, and its text. */
export const MAX_PACKED_WORDS = 1024
export const MAX_PACKED_TEXT_WORDS: number = 2 ** (31 - PACKED_BITS) - 1

/** With its first word. */
export const keyWords = (head: number): number => {
  const characters = head >>> KEY_SHIFT
  return 1 + ((head & KeyFlag.Wide) === 0 ? (characters + 3) >> 2 : (characters + 1) >> 1)
}

/** `packedBytes` is 0 for a value that is not packed. */
export const sizesWords = (packedBytes: number): number => (packedBytes === 0 ? 3 : 1)

export const writeSizes = (
  words: Int32Array,
  at: number,
  packedBytes: number,
  valueWords: number,
  textWords: number
): void => {
  if (packedBytes === 0) words.set([0, valueWords, textWords], at)
  else words[at] = (textWords << PACKED_BITS) | packedBytes
}

// Each of these takes the position of an entry's sizes.

export const isPacked = (words: Int32Array, at: number): boolean => words[at] !== 0

export const packedBytesOf = (words: Int32Array, at: number): number => words[at] & ((1 << PACKED_BITS) - 1)

export const valueStart = (words: Int32Array, at: number): number => at + (isPacked(words, at) ? 1 : 3)

export const valueEnd = (words: Int32Array, at: number): number =>
  isPacked(words, at) ? at + 1 + ((packedBytesOf(words, at) + 3) >> 2) : at + 3 + words[at + 1]

export const entryEnd = (words: Int32Array, at: number): number =>
  valueEnd(words, at) + (isPacked(words, at) ? words[at] >> PACKED_BITS : words[at + 2])
