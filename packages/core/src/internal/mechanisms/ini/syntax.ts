/** Puts the lines of an INI file together into sections and items, by either set of rules. It takes linear time. */
import { IniError } from "../../../PalError.js"
import { present } from "../base/invariant.js"
import { type Entry, type Reading, type Rules, readValue, skipSpace, trim } from "./rules.js"

/** An INI file as text. */
export interface Source {
  /** Undefined for what was not read from a file. */
  readonly path: string | undefined
  readonly rules: Rules
  readonly text: string
  readonly encoding: string
  /** Whether U+FFFD in the text stands for bytes that did not decode. */
  readonly isDamaged: boolean
}

/** Where a line and its parts are in the text. */
export interface Line {
  /** From 1. */
  readonly number: number
  readonly start: number
  /** Where its comment starts, or else its line break. */
  readonly codeEnd: number
  /** Where its line break starts, and where the next line does. */
  readonly end: number
  readonly next: number
}

/** It is its first line. */
export interface Item extends Line, Pick<Entry, "key" | "delimiter"> {
  /** The indented lines that go on with the value. */
  more: Array<Line> | undefined
  readonly indent: number
  /** Just after the delimiter, or with none the start of the line. */
  readonly valueFrom: number
  /** With its quotes, and without the space around each line. Empty if there is no delimiter. */
  value: string
  /** Why the value can be read in two ways. */
  doubt: string | undefined
}

export interface Section {
  readonly name: string
  /** Undefined for the keys above the first header. */
  readonly header: Line | undefined
  readonly items: Array<Item>
}

export interface Parsed {
  /** Repeated ones too. */
  readonly sections: Array<Section>
  /** The comments that have bytes which did not decode. */
  readonly damagedLines: Array<number>
}

/** For an error that Windows would not give. */
export const OR_WINDOWS = 'For the rules of Windows, give the option `rules: "windows"`'

export const undecodable = ({ encoding, path }: Source, line: number): IniError =>
  new IniError({
    reason: "Encoding",
    path,
    line,
    detail:
      `it is not text in ${encoding}. Save the file as UTF-8, or name its encoding in the option \`encoding\`, ` +
      'such as "windows-1252", "shift_jis" or "utf-16le"'
  })

/** The zero bytes of UTF-16, or of a file that a crash has wiped. Those that end a line only pad it. */
const STRAY_NUL = /^\0|\0[^\0\r\n]/

/** What has a delimiter and is still no key: `requests>=2`, `Topic :: Games`, a URL, or a command with options. */
const NO_KEY = /[<>!~:]$|:\/\/|(?:^|\s)-/

/** Whether a line that is indented below an item is a key or a header all the same. */
const standsAlone = (line: string, reading: Reading, above: Item): boolean => {
  if (reading.kind !== "entry") return line[0] === "["

  const { delimiter, key = "", valueFrom } = reading
  return (delimiter === "=" || delimiter === above.delimiter) && line[valueFrom] !== "=" && !NO_KEY.test(key)
}

const seemsUnfinished = ({ more, value }: Item): boolean => more !== undefined || value === "" || value.endsWith(",")

/** Throws `IniError`. By Windows' rules, only for the encoding. */
export const parse = (source: Source): Parsed => {
  const { isDamaged, path, rules, text } = source
  const top: Section = { name: "", header: undefined, items: [] }
  const { damagedLines, sections }: Parsed = { sections: [], damagedLines: [] }
  const nul = text.search(STRAY_NUL)
  const lineBreak = /\r\n?|\n|$/g
  let blankLines = 0

  for (let start = 0, number = 1; start < text.length; start = lineBreak.lastIndex, number++) {
    const { index: end } = present(lineBreak.exec(text), "the end of the text ends a line")
    if (start <= nul && nul < end) throw undecodable(source, number)

    const first = skipSpace(rules, text, start, end)
    if (first === end) {
      blankLines++
      continue
    }

    const code = trim(rules, text, first, end)
    const { items } = sections.at(-1) ?? top
    const last = items.at(-1)
    const reading = rules.readLine(code)
    const above = !rules.isWindows && last?.delimiter && first - start > last.indent ? last : undefined
    const more =
      above && reading.kind !== "comment" && !standsAlone(code, reading, above) ? readValue(code, 0) : undefined
    const length =
      more?.codeEnd ?? (reading.kind === "comment" ? 0 : reading.kind === "broken" ? code.length : reading.codeEnd)

    const damage = isDamaged ? code.indexOf("\ufffd") : -1
    if (damage >= length) damagedLines.push(number)
    else if (damage >= 0) throw undecodable(source, number)
    if (reading.kind === "comment") continue

    const codeEnd = length < code.length ? first + length : end
    const next = lineBreak.lastIndex
    const line: Line = { number, start, codeEnd, end, next }
    if (above && more) {
      above.value += (above.value === "" ? "" : "\n".repeat(blankLines + 1)) + trim(rules, code, 0, length)
      above.doubt ??= more.doubt
      above.more ??= []
      above.more.push(line)
    } else if (reading.kind === "broken") {
      throw new IniError({ reason: "Syntax", path, line: number, detail: `${reading.problem}. ${OR_WINDOWS}` })
    } else {
      if (above && seemsUnfinished(above))
        above.doubt ??= `may go on in line ${number}, which is indented but could stand alone. Indent the two alike`

      if (reading.kind === "header") sections.push({ name: reading.name, header: line, items: [] })
      else {
        const { delimiter, doubt, key } = reading
        const valueFrom = delimiter ? first + reading.valueFrom : start
        const value = delimiter ? trim(rules, text, valueFrom, codeEnd) : ""
        const indent = first - start
        items.push({
          number,
          start,
          codeEnd,
          end,
          next,
          key,
          delimiter,
          more: undefined,
          indent,
          valueFrom,
          value,
          doubt
        })
      }
    }
    blankLines = 0
  }

  if (!rules.isWindows && top.items.length > 0) sections.unshift(top)
  return { sections, damagedLines }
}
