/** The lines of an INI file, by the rules that Windows follows. It takes linear time, and accepts any text. */
import { foldCase } from "../base/foldCase.js"

/** Where a line and its parts are in the text. */
export interface Line {
  readonly start: number
  /** Where its line break starts, and where the next line does. */
  readonly end: number
  readonly next: number
}

export interface Item extends Line {
  /** Undefined for a line with no `=`. */
  readonly key: string | undefined
  /** Without the space around it, and with its quotes. For a line with no `=`, the whole line. */
  readonly value: string
  readonly valueStart: number
}

export interface Section {
  readonly name: string
  readonly header: Line
  /** Its lines, without blank ones and comments. */
  readonly items: Array<Item>
}

const isSpace = (text: string, at: number): boolean => text.charCodeAt(at) <= 0x20

const skipSpace = (text: string, from: number, to: number): number => {
  let at = from
  while (at < to && isSpace(text, at)) at++
  return at
}

/** Windows takes every control character for space. */
export const trim = (text: string, from = 0, to: number = text.length): string => {
  const start = skipSpace(text, from, to)
  let end = to
  while (end > start && isSpace(text, end - 1)) end--
  return text.slice(start, end)
}

/** The form in which names are compared. */
export const nameKey = (name: string): string => foldCase(trim(name))

/** Of the items whose names differ only by case, the first, by its `nameKey`. */
export const firstOfEach = <A>(items: ReadonlyArray<A>, nameOf: (item: A) => string | undefined): Map<string, A> => {
  const byName = new Map<string, A>()
  for (const item of items) {
    const name = nameOf(item)
    if (name !== undefined && !byName.has(nameKey(name))) byName.set(nameKey(name), item)
  }
  return byName
}

export const isQuoted = (value: string): boolean =>
  value.length >= 2 && (value[0] === '"' || value[0] === "'") && value.at(-1) === value[0]

export const unquote = (value: string): string => (isQuoted(value) ? value.slice(1, -1) : value)

/** Every section, repeated ones too. */
export const parse = (text: string): Array<Section> => {
  const sections: Array<Section> = []
  const lineBreak = /\r\n?|\n|$/g
  for (let start = 0; start < text.length; start = lineBreak.lastIndex) {
    const { index: end } = lineBreak.exec(text)!
    const next = lineBreak.lastIndex
    const line = trim(text, start, end)
    if (line === "" || line[0] === ";") continue
    if (line[0] === "[") {
      const close = line.indexOf("]")
      sections.push({ name: trim(line, 1, close < 0 ? line.length : close), header: { start, end, next }, items: [] })
      continue
    }
    const equals = line.indexOf("=")
    const valueStart = skipSpace(text, skipSpace(text, start, end) + equals + 1, end)
    const key = equals < 0 ? undefined : trim(line, 0, equals)
    sections.at(-1)?.items.push({ start, end, next, key, value: trim(line, equals + 1), valueStart })
  }
  return sections
}

/** The digits at the start, in signed 32 bits. */
export const parseInteger = (value: string): number => {
  const [, sign, hexadecimal, decimal] = /^([+-]?)(?:0[xX]([0-9a-fA-F]+)|(\d*))/.exec(trim(value))!
  const base = hexadecimal === undefined ? 10 : 16
  let result = 0
  for (const digit of hexadecimal ?? decimal) result = (Math.imul(result, base) + Number.parseInt(digit, base)) | 0
  return sign === "-" ? -result | 0 : result
}
