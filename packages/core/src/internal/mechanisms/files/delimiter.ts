/** Finds where the records of a run of bytes end. */
import { checkInteger, invalid } from "../base/check.js"
import { MAX_DELIMITER_BYTES } from "../base/limits.js"
import { isUint8Array } from "../memory/Handle.js"

/** Gives a copy of the bytes, or the text in UTF-8. */
export const checkDelimiter = (operation: string, value: unknown): Uint8Array => {
  // A lone surrogate would be encoded as a replacement character, and cut the file at those.
  const isText = typeof value === "string" && !/\p{Surrogate}/u.test(value)
  if (!isText && !isUint8Array(value)) throw invalid(operation, "delimiter", "well-formed text or a Uint8Array", value)

  const bytes = typeof value === "string" ? new TextEncoder().encode(value) : new Uint8Array(value as Uint8Array)
  checkInteger(operation, "the size of delimiter", bytes.length, 1, MAX_DELIMITER_BYTES)
  return bytes
}

/**
 * The size of the whole records at the start of `bytes`, or 0 if there is none.
 *
 * Matches can overlap, as `"\n\n"` does twice in three newlines. Only those count that a reader finds who goes from left
 * to right, as `split` does. So this goes back to a match that no earlier one overlaps, and forward again from there.
 */
export const wholeRecordBytes = (bytes: Uint8Array, delimiter: Uint8Array): number => {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  let match = text.lastIndexOf(delimiter)
  if (match < 0) return 0

  while (match > 0) {
    const earlier = text.lastIndexOf(delimiter, match - 1)
    if (earlier < 0 || earlier + delimiter.length <= match) break
    match = earlier
  }

  let end = 0
  for (; match >= 0; match = text.indexOf(delimiter, end)) end = match + delimiter.length
  return end
}
