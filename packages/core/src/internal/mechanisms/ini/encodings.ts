/** Finds out how an INI file is encoded, and turns its bytes into text and back. */
import { invalid } from "../base/check.js"
import { type Guess, guessCodePage, WESTERN } from "./codePages.js"

export interface Encoding {
  readonly name: string
  /** 2 for UTF-16, and otherwise 1. */
  readonly unitBytes: number
  decode(bytes: Uint8Array): string
  /** A character that the encoding lacks comes out as another. */
  encode(text: string): Uint8Array
}

const fromCodes = (count: number, codeAt: (index: number) => number): string => {
  const parts: Array<string> = []
  for (let start = 0; start < count; start += 4096) {
    parts.push(
      String.fromCharCode(...Array.from({ length: Math.min(4096, count - start) }, (_, index) => codeAt(start + index)))
    )
  }
  return parts.join("")
}

const UTF_8: Encoding = {
  name: "utf-8",
  unitBytes: 1,
  decode: (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes),
  encode: (text) => new TextEncoder().encode(text)
}

const utf16 = (name: "utf-16le" | "utf-16be"): Encoding => ({
  name,
  unitBytes: 2,
  decode: (bytes) => new TextDecoder(name, { ignoreBOM: true }).decode(bytes),
  encode(text) {
    const view = new DataView(new ArrayBuffer(text.length * 2))
    for (let index = 0; index < text.length; index++)
      view.setUint16(index * 2, text.charCodeAt(index), name === "utf-16le")
    return new Uint8Array(view.buffer)
  }
})

/** The characters of the bytes 0x80 to 0x9f. Some releases of Node decode this encoding as Latin-1. */
const WINDOWS_1252_EXTRAS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ"

const decode1252 = (bytes: Uint8Array): string =>
  fromCodes(bytes.length, (index) =>
    bytes[index] >> 5 === 4 ? WINDOWS_1252_EXTRAS.charCodeAt(bytes[index] - 0x80) : bytes[index]
  )

/** JavaScript can only decode these, so their sequences of one and two bytes are decoded to find the way back. */
const legacy = (name: string): Encoding => {
  const decoder = new TextDecoder(name)
  const decode = name === WESTERN ? decode1252 : (bytes: Uint8Array) => decoder.decode(bytes)
  const sequences = new Map<string, ReadonlyArray<number>>()
  const learn = (...bytes: Array<number>): boolean => {
    const text = decode(Uint8Array.from(bytes))
    const isCharacter = [...text].length === 1 && text !== "\ufffd"
    if (isCharacter && !sequences.has(text)) sequences.set(text, bytes)
    return isCharacter
  }
  return {
    name,
    unitBytes: 1,
    decode,
    encode(text) {
      const leads =
        sequences.size > 0 ? [] : Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => !learn(byte))
      for (const lead of leads) for (let trail = 0x40; trail < 0xff; trail++) learn(lead, trail)
      return Uint8Array.from([...text].flatMap((character) => sequences.get(character) ?? [0x3f]))
    }
  }
}

const known = new Map([UTF_8, utf16("utf-16le"), utf16("utf-16be")].map((encoding) => [encoding.name, encoding]))

const byName = (name: string): Encoding => known.get(name) ?? known.set(name, legacy(name)).get(name)!

/** Throws `InvalidArgument`. */
export const checkEncoding = (operation: string, label: unknown): Encoding | undefined => {
  if (label === undefined) return undefined
  try {
    const { encoding } = new TextDecoder(label as string)
    // Its bytes mean different things after an escape, so a line cannot be changed by itself.
    if (encoding !== "iso-2022-jp") return byName(encoding)
  } catch {}
  throw invalid(operation, "encoding", 'a label that TextDecoder knows, such as "shift_jis"', label)
}

const MARKS = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]]
] as const

const guessUnicode = (bytes: Uint8Array): Encoding | undefined => {
  // UTF-16 has a zero byte in each bracket, equals sign and line break. Zeros in pairs are only padding.
  const votes = [0, 0]
  for (let index = 0; index + 1 < bytes.length; index += 2) {
    const zero = bytes[index] === 0 ? 0 : bytes[index + 1] === 0 ? 1 : -1
    if (zero >= 0 && [0x5b, 0x5d, 0x3d, 0x0a, 0x0d].includes(bytes[index + 1 - zero])) votes[zero]++
  }
  if (Math.max(...votes) > 1) return byName(votes[0] > votes[1] ? "utf-16be" : "utf-16le")
  // Windows-1252 is hardly ever valid UTF-8 by chance, so a stray byte does not outweigh the characters that are.
  const text = UTF_8.decode(bytes)
  let balance = 0
  for (let index = 0; index < text.length; index++) {
    if (text.charCodeAt(index) > 0x7f) balance += text[index] === "\ufffd" ? -1 : 1
  }
  return balance >= 0 || UTF_8.encode(text).length === bytes.length ? UTF_8 : undefined
}

export interface Decoded {
  readonly encoding: Encoding
  /** Only for a file that is not Unicode, and whose encoding was not named. */
  readonly guess: Guess | undefined
  /** The length of the byte-order mark, which the text does not include. */
  readonly markBytes: number
  readonly text: string
}

/** A byte-order mark wins over the encoding that was named. `earlier` is what was guessed before an edit. */
export const decode = (bytes: Uint8Array, named: Encoding | undefined, earlier?: Guess): Decoded => {
  const mark = MARKS.find(([, start]) => start.every((byte, index) => bytes[index] === byte))
  const certain = mark === undefined ? (named ?? guessUnicode(bytes)) : byName(mark[0])
  const guess = certain ? undefined : (earlier ?? guessCodePage(bytes, (name, part) => byName(name).decode(part)))
  const encoding = certain ?? byName(guess!.codePage)
  const markBytes = mark?.[1].length ?? 0
  return { encoding, guess, markBytes, text: encoding.decode(bytes.subarray(markBytes)) }
}

/** The numbers of the lines that have bytes which mean nothing in the encoding. */
export const findDamage = (bytes: Uint8Array, { encoding, text }: Decoded): Array<number> => {
  if (!text.includes("\ufffd")) return []
  try {
    new TextDecoder(encoding.name, { fatal: true }).decode(bytes)
    return []
  } catch {
    return text.split(/\r\n?|\n/).flatMap((line, index) => (line.includes("\ufffd") ? [index + 1] : []))
  }
}
