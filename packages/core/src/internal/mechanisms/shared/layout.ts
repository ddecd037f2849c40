/**
 * How a shared value lies in its `Extents`. A Shared is a map with one entry, and no table. All is in 32-bit words, and
 * nothing changes once it is sealed, so readers need no lock.
 *
 *   extents:  entries, in the order of their making | shapes | table | footer       (the last three in the last extent)
 *   entry:    key | sizes | value | pages of text
 *   key:      characters << 3 | `KeyFlag`s, then the characters, padded with zeros
 *   sizes:    words of text << 16 | words of the value, or `LONG_SIZES` and then each
 *   shapes:   the position of each, then their definitions
 *   slot:     (extent + 1) << 12 | 12 bits of the key's hash, or 0 if it is empty; then the entry's position
 *
 * 1. A value is the codec's, with no header. Its shapes are defined once for all entries.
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

const LONG_SIZES = -1
const MAX_SHORT_SIZE = 0x7fff

/** With its first word. */
export const keyWords = (head: number): number => {
  const characters = head >>> KEY_SHIFT
  return 1 + ((head & KeyFlag.Wide) === 0 ? (characters + 3) >> 2 : (characters + 1) >> 1)
}

export const sizesWords = (valueWords: number, textWords: number): number =>
  valueWords > MAX_SHORT_SIZE || textWords > MAX_SHORT_SIZE ? 3 : 1

export const writeSizes = (words: Int32Array, at: number, valueWords: number, textWords: number): void => {
  if (sizesWords(valueWords, textWords) === 1) words[at] = (textWords << 16) | valueWords
  else words.set([LONG_SIZES, valueWords, textWords], at)
}

// Each of these takes the position of an entry's sizes.

export const valueStart = (words: Int32Array, at: number): number => at + (words[at] === LONG_SIZES ? 3 : 1)

export const valueEnd = (words: Int32Array, at: number): number =>
  words[at] === LONG_SIZES ? at + 3 + words[at + 1] : at + 1 + (words[at] & 0xffff)

export const entryEnd = (words: Int32Array, at: number): number =>
  valueEnd(words, at) + (words[at] === LONG_SIZES ? words[at + 2] : words[at] >> 16)
