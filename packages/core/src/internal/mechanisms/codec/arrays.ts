/** What makes arrays quick to send: telling that one is only its items, and writing numbers with no tokens. */
import type { CodecBackend } from "../../backends/CodecBackend.js"
import { Tag } from "./format.js"
import type { Writer } from "./Writer.js"

/** From this length, asking the backend costs less than listing the values. */
const LONG_ARRAY = 64

const { at, includes } = Array.prototype

const hasHoles = (array: ReadonlyArray<unknown>): boolean => {
  if (!includes.call(array, undefined)) return false
  for (let index = 0; index < array.length; index++) if (!(index in array)) return true
  return false
}

/** The items of an array that has no holes and no named properties, and otherwise undefined. */
export const denseItems = (
  array: ReadonlyArray<unknown>,
  backend: CodecBackend
): ReadonlyArray<unknown> | undefined => {
  if (hasHoles(array)) return undefined
  if (array.length >= LONG_ARRAY && backend.mayHaveNamedProperties?.(array) === false) return array
  // Counting values is far cheaper than listing keys.
  const values = Object.values(array)
  return values.length === array.length ? values : undefined
}

const isInt = (value: unknown): value is number =>
  typeof value === "number" && (value | 0) === value && (value !== 0 || 1 / value > 0)

const writeInts = (writer: Writer, items: ReadonlyArray<unknown>): boolean => {
  const count = items.length
  const at = writer.advance(2 + count)
  const { words } = writer
  words[at] = Tag.Ints
  words[at + 1] = count
  for (let index = 0; index < count; index++) {
    const item = items[index]
    if (!isInt(item)) return false
    words[at + 2 + index] = item
  }
  return true
}

const writeDoubles = (writer: Writer, items: ReadonlyArray<unknown>): boolean => {
  const count = items.length
  const at = writer.advance(2 + count * 2)
  const { numbers, words } = writer.region
  words[at] = Tag.Doubles
  words[at + 1] = count
  for (let index = 0; index < count; index++) {
    const item = items[index]
    if (typeof item !== "number") return false
    numbers.setFloat64((at + 2 + index * 2) * 4, item, true)
  }
  return true
}

/** Writes a long array if it holds only numbers. Otherwise false, with nothing written. */
export const writeNumbers = (writer: Writer, items: ReadonlyArray<unknown>): boolean => {
  if (items.length < LONG_ARRAY) return false
  // Indexing arrays of all kinds in one place would make V8 turn the user's doubles into boxed ones.
  const first = at.call(items, 0)
  if (typeof first !== "number") return false
  const [middle, last] = [at.call(items, items.length >> 1), at.call(items, -1)]
  if (typeof middle !== "number" || typeof last !== "number") return false

  const start = writer.length
  if (isInt(first) && isInt(middle) && isInt(last) && writeInts(writer, items)) return true
  writer.length = start
  if (writeDoubles(writer, items)) return true
  writer.length = start
  return false
}
