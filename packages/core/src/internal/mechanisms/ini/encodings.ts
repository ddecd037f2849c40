/** Turns the bytes of an INI file into text and back. */
import { invalid } from "../base/check.js"
import type { Rules } from "./rules.js"
import type { Source } from "./syntax.js"

/** How to read a file. */
export interface Format {
  readonly rules: Rules
  /** For a file with no byte-order mark. */
  readonly encoding: string | undefined
}

export interface Decoded extends Source {
  /** The length of the byte-order mark, which the text does not include. */
  readonly markBytes: number
}

/** Without `stream`, some releases of Node decode Windows-1252 as Latin-1. */
const toText = (encoding: string, bytes: Uint8Array): string => {
  const decoder = new TextDecoder(encoding, { ignoreBOM: true })
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}

/** A file may have U+FFFD as a character of its own. */
const isValid = (encoding: string, bytes: Uint8Array): boolean => {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes)
    return true
  } catch {
    return false
  }
}

/** Gives the name that `TextDecoder` has for it. Throws `InvalidArgument`. */
export const checkEncoding = (operation: string, label: unknown): string | undefined => {
  if (label === undefined) return undefined
  try {
    const { encoding } = new TextDecoder(label as string)
    // Its bytes mean different things after an escape, so a line cannot be changed by itself.
    if (encoding !== "iso-2022-jp") return encoding
  } catch {}
  throw invalid(operation, "encoding", 'a label that TextDecoder knows, such as "shift_jis"', label)
}

const MARKS = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]]
] as const

/** A byte-order mark wins over the encoding that was named. Whether damage matters is for the parser to say. */
export const decode = (path: string | undefined, bytes: Uint8Array, format: Format): Decoded => {
  const mark = MARKS.find(([, start]) => start.every((byte, index) => bytes[index] === byte))
  const [encoding, markBytes] = [mark?.[0] ?? format.encoding ?? "utf-8", mark?.[1].length ?? 0]
  const body = bytes.subarray(markBytes)
  const text = toText(encoding, body)
  const isDamaged = text.includes("\ufffd") && !isValid(encoding, body)
  return { path, rules: format.rules, encoding, markBytes, isDamaged, text }
}

type Sequences = Map<string, ReadonlyArray<number>>

const sequencesByEncoding = new Map<string, Sequences>()

/** JavaScript can only decode a code page, so its sequences of one and two bytes are decoded to find the way back. */
const sequencesOf = (encoding: string): Sequences => {
  const sequences: Sequences = sequencesByEncoding.get(encoding) ?? new Map()
  if (sequences.size > 0) return sequences

  const learn = (...bytes: Array<number>): boolean => {
    const text = toText(encoding, Uint8Array.from(bytes))
    const isCharacter = [...text].length === 1 && text !== "\ufffd"
    if (isCharacter && !sequences.has(text)) sequences.set(text, bytes)
    return isCharacter
  }
  const leads = Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => !learn(byte))
  for (const lead of leads) for (let trail = 0x40; trail < 0xff; trail++) learn(lead, trail)
  sequencesByEncoding.set(encoding, sequences)
  return sequences
}

export const isUtf16 = (encoding: string): boolean => encoding.startsWith("utf-16")

/** A character that the encoding lacks comes out as another. */
export const encode = (encoding: string, text: string): Uint8Array => {
  if (encoding === "utf-8") return new TextEncoder().encode(text)
  if (!isUtf16(encoding)) {
    const sequences = sequencesOf(encoding)
    return Uint8Array.from([...text].flatMap((character) => sequences.get(character) ?? [0x3f]))
  }

  const view = new DataView(new ArrayBuffer(text.length * 2))
  for (let index = 0; index < text.length; index++)
    view.setUint16(index * 2, text.charCodeAt(index), encoding === "utf-16le")
  return new Uint8Array(view.buffer)
}
