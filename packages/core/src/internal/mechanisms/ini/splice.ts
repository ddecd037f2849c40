/** Changes parts of an INI file's text in its bytes, so that the others stay as they are, even those that do not decode. */
import { type Decoded, encode, isUtf16 } from "./encodings.js"

/** Each end is at a landmark, just after one, or at an end of the text. */
export interface Splice {
  readonly from: number
  readonly to: number
  readonly text: string
}

/** No encoding has these as a part of another character. */
const LANDMARKS = "\n\r=:;#"

/** Gives the offset in the bytes of a splice's end. It must be asked in rising order. */
const offsetFinder = (bytes: Uint8Array, { encoding, markBytes, text }: Decoded) => {
  const [unitBytes, low] = [isUtf16(encoding) ? 2 : 1, encoding === "utf-16be" ? 1 : 0]
  const isAt = (at: number, code: number) => bytes[at + low] === code && (unitBytes === 1 || bytes[at + 1 - low] === 0)
  let [position, afterLandmark, offset] = [0, 0, markBytes]
  const findLandmark = () => {
    while (offset < bytes.length && !isAt(offset, text.charCodeAt(position))) offset += unitBytes
    return offset
  }

  return (wanted: number): number => {
    if (wanted === text.length) return bytes.length
    for (; position < wanted; position++) {
      if (!LANDMARKS.includes(text[position])) continue
      offset = findLandmark() + unitBytes
      afterLandmark = position + 1
    }
    return wanted === afterLandmark ? offset : findLandmark()
  }
}

/** The splices are in order. Gives the new bytes, and the text that they are meant to be. */
export const applySplices = (
  old: Uint8Array,
  decoded: Decoded,
  splices: ReadonlyArray<Splice>
): { bytes: Uint8Array; text: string } => {
  const offsetOf = offsetFinder(old, decoded)
  const parts: Array<Uint8Array> = []
  let [text, position, offset] = ["", 0, 0]
  for (const splice of splices) {
    text += decoded.text.slice(position, splice.from) + splice.text
    parts.push(old.subarray(offset, offsetOf(splice.from)), encode(decoded.encoding, splice.text))
    position = splice.to
    offset = offsetOf(position)
  }
  parts.push(old.subarray(offset))

  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0))
  let filled = 0
  for (const part of parts) {
    bytes.set(part, filled)
    filled += part.length
  }
  return { bytes, text: text + decoded.text.slice(position) }
}
