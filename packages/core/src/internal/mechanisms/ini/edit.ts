/** Changes one key or section of an INI file, and leaves every other byte as it is. */
import { InvalidArgument } from "../../../PalError.js"
import { invalid } from "../base/check.js"
import { WESTERN } from "./codePages.js"
import { type Decoded, decode, type Encoding } from "./encodings.js"
import { type Item, isQuoted, type Line, nameKey, parse, trim } from "./syntax.js"

const OPERATION = "Ini.writeString"

/** With no value it removes the key, and with no key the section. */
export interface Edit {
  readonly section: string
  readonly key: string | undefined
  readonly value: string | undefined
}

/** Whole lines, or the rest of one from its value on, and what takes their place. */
interface Splice {
  readonly start: number
  readonly next: number
  readonly text: string
}

const checkText = (argument: string, text: unknown, forbidden?: RegExp, rule = ""): string => {
  if (typeof text === "string" && text.isWellFormed() && !/[\r\n\0]/.test(text) && !forbidden?.test(trim(text)))
    return text
  throw invalid(OPERATION, argument, `well-formed text with no line break or NUL${rule}`, text)
}

export const checkEdit = (section: unknown, key: unknown, value: unknown): Edit => {
  const isGiven = (part: unknown) => part !== undefined && part !== null
  if (!isGiven(key) && isGiven(value)) throw invalid(OPERATION, "key", "given when a value is", key)
  return {
    section: trim(checkText("section", section, /]/, ", and no ]")),
    key: isGiven(key)
      ? trim(checkText("key", key, /^$|^[;[]|=/, ", not empty, with no =, and not starting with ; or ["))
      : undefined,
    value: isGiven(value) ? checkText("value", value) : undefined
  }
}

/** Quotes that the old value had stay. */
const quote = (value: string, old = ""): string => {
  const mark = isQuoted(old) ? old[0] : isQuoted(value) || trim(value) !== value ? '"' : ""
  return mark + value + mark
}

const plan = (text: string, { key, section, value }: Edit, usualBreak: string): Array<Splice> => {
  const removal = ({ next, start }: Line): Splice => ({ start, next, text: "" })
  const sections = parse(text)
  const named = sections.filter(({ name }) => nameKey(name) === nameKey(section))
  // A repeat would come to light, so it goes too.
  if (key === undefined) return named.flatMap(({ header, items }) => [header, ...items].map(removal))
  const [first] = named
  const matches = first?.items.filter((item) => item.key !== undefined && nameKey(item.key) === nameKey(key)) ?? []
  if (value === undefined) return matches.map(removal)
  const [old] = matches
  if (old !== undefined) {
    const { next, valueStart: start } = old
    return [{ start, next, text: quote(value, old.value) + text.slice(start + old.value.length, next) }]
  }

  const lineBreak = /\r\n?|\n/.exec(text)?.[0] ?? usualBreak
  const isEntry = (item: Item) => item.key !== undefined && item.value !== ""
  const model =
    first?.items.findLast(isEntry) ?? sections.findLast(({ items }) => items.some(isEntry))?.items.findLast(isEntry)
  const equals = model !== undefined && text.slice(model.start, model.valueStart).endsWith(" = ") ? " = " : "="
  const added = `${first === undefined ? `[${section}]${lineBreak}` : ""}${key}${equals}${quote(value)}`
  const at = first === undefined ? text.length : (first.items.at(-1) ?? first.header).next
  const endsOpen = at > 0 && !"\r\n".includes(text[at - 1])
  return [{ start: at, next: at, text: endsOpen ? lineBreak + added : added + lineBreak }]
}

/** No encoding has these as a part of another character. */
const LANDMARKS = "\n\r="

/** Gives the offset in the bytes of a line's start, a value's or the text's end. It must be asked in rising order. */
const offsetFinder = (bytes: Uint8Array, { encoding, markBytes, text }: Decoded) => {
  const { name, unitBytes } = encoding
  const low = name === "utf-16be" ? 1 : 0
  const isAt = (at: number, code: number) => bytes[at + low] === code && (unitBytes === 1 || bytes[at + 1 - low] === 0)
  let [position, afterLandmark, offset] = [0, 0, markBytes]
  return (wanted: number): number => {
    if (wanted === text.length) return bytes.length
    for (; position < wanted; position++) {
      if (!LANDMARKS.includes(text[position])) continue
      while (offset < bytes.length && !isAt(offset, text.charCodeAt(position))) offset += unitBytes
      offset += unitBytes
      afterLandmark = position + 1
    }
    // Only spaces come between a landmark and a value.
    return offset + (wanted - afterLandmark) * unitBytes
  }
}

/** Undefined if nothing changes. Throws `InvalidArgument` unless the result reads back as it was meant. */
export const applyEdit = (
  bytes: Uint8Array,
  decoded: Decoded,
  named: Encoding | undefined,
  edit: Edit,
  usualBreak: string
): Uint8Array | undefined => {
  const { encoding, guess, text } = decoded
  const offsetOf = offsetFinder(bytes, decoded)
  const parts: Array<Uint8Array> = []
  let [meant, position, offset] = ["", 0, 0]
  for (const splice of plan(text, edit, usualBreak)) {
    meant += text.slice(position, splice.start) + splice.text
    parts.push(bytes.subarray(offset, offsetOf(splice.start)), encoding.encode(splice.text))
    position = splice.next
    offset = offsetOf(position)
  }
  meant += text.slice(position)
  if (meant === text) return undefined
  parts.push(bytes.subarray(offset))
  const result = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0))
  let filled = 0
  for (const part of parts) {
    result.set(part, filled)
    filled += part.length
  }
  // A removal may leave too little to guess from, and is still made. New text must not change the guess.
  const addsOnlyAscii = edit.value === undefined || /^[ -~]*$/.test(edit.value)
  const readBack = decode(
    result,
    named,
    addsOnlyAscii ? (guess ?? { codePage: WESTERN, isDoubtful: false }) : undefined
  ).text
  // Stray bytes read as Windows-1252 once the last character of UTF-8 beside them is gone.
  if (readBack === meant || readBack.replace(/[\x80-\uffff]+/g, "\ufffd") === meant.replace(/\ufffd+/g, "\ufffd"))
    return result
  throw new InvalidArgument({
    operation: OPERATION,
    argument: "the text",
    problem: `would not read back from a file in ${encoding.name}${guess ? ". If it is in another, name that in the option `encoding`" : ""}`
  })
}
