/** What one line of an INI file says, by the default rules and by Windows'. Each takes linear time. */
import { checkChoice } from "../base/check.js"
import { foldCase } from "../base/foldCase.js"

/** Positions are in the line. `codeEnd` is where its comment starts, or its length. */
export type Reading =
  | { readonly kind: "comment" }
  | { readonly kind: "header"; readonly name: string; readonly codeEnd: number }
  | { readonly kind: "broken"; readonly problem: string }
  | Entry

export interface Entry {
  readonly kind: "entry"
  /** Undefined for a line that is only text. */
  readonly key: string | undefined
  readonly delimiter: "=" | ":" | ""
  /** Just after the delimiter, or 0 if there is none. */
  readonly valueFrom: number
  readonly codeEnd: number
  /** Why the value can be read in two ways. */
  readonly doubt: string | undefined
}

export interface Rules {
  readonly isWindows: boolean
  isSpace(text: string, at: number): boolean
  /** The form in which names are compared. */
  nameKey(name: string): string
  /** The line has no space around it, and is not empty. */
  readLine(line: string): Reading
  isQuoted(value: string): boolean
}

export const skipSpace = (rules: Rules, text: string, from: number, to: number = text.length): number => {
  let at = from
  while (at < to && rules.isSpace(text, at)) at++
  return at
}

export const trim = (rules: Rules, text: string, from = 0, to: number = text.length): string => {
  const start = skipSpace(rules, text, from, to)
  let end = to
  while (end > start && rules.isSpace(text, end - 1)) end--
  return text.slice(start, end)
}

export const unquote = (rules: Rules, value: string): string => (rules.isQuoted(value) ? value.slice(1, -1) : value)

const COMMENT: Reading = { kind: "comment" }

const hasOuterQuotes = (value: string): boolean =>
  value.length >= 2 && (value[0] === '"' || value[0] === "'") && value.at(-1) === value[0]

const WINDOWS: Rules = {
  isWindows: true,
  isSpace: (text, at) => text.charCodeAt(at) <= 0x20,
  nameKey: (name) => foldCase(trim(WINDOWS, name)),
  isQuoted: hasOuterQuotes,
  readLine(line) {
    if (line[0] === ";") return COMMENT

    const codeEnd = line.length
    if (line[0] === "[") {
      const close = line.indexOf("]")
      return { kind: "header", name: trim(WINDOWS, line, 1, close < 0 ? codeEnd : close), codeEnd }
    }
    const equals = line.indexOf("=")
    const key = equals < 0 ? undefined : trim(WINDOWS, line, 0, equals)
    return { kind: "entry", key, delimiter: equals < 0 ? "" : "=", valueFrom: equals + 1, codeEnd, doubt: undefined }
  }
}

/** With the characters of no width that come along when text is pasted. */
const WIDE_SPACE = /[\s\x85\u180e\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]/
const LETTER_OR_DIGIT = /[\p{L}\p{N}]/u
/** A key that may stand alone, as MySQL's `skip-networking` does. */
const NOT_IN_A_FLAG = /[^\p{L}\p{M}\p{N}_.-]/u
/** The first and the last quote of `"a" "b"` are no pair. */
const SEVERAL_QUOTED = /^(?:"[^"]*"|'[^']*')[\s,;]/

/** ASCII with no space. */
const PLAIN = /^[!-~]*$/

const isSpace = (text: string, at: number): boolean => {
  const code = text.charCodeAt(at)
  return code <= 0x20 || (code > 0x7f && WIDE_SPACE.test(text[at]))
}

const isInWord = (line: string, at: number): boolean => LETTER_OR_DIGIT.test(line.charAt(at))

/** A `'` before a letter is an apostrophe. */
const findClosingQuote = (line: string, open: number): number => {
  let at = open
  do at = line.indexOf(line[open], at + 1)
  while (at >= 0 && line[open] === "'" && isInWord(line, at + 1))
  return at
}

/** Where a value ends, by the default rules. */
export const readValue = (line: string, from: number): Pick<Entry, "codeEnd" | "doubt"> => {
  const start = skipSpace(DEFAULT, line, from)
  let [doubt, unclosed, afterQuoted] = [undefined as string | undefined, "", -1]
  for (let at = start; at < line.length; at++) {
    const character = line[at]
    if ((character === '"' || character === "'") && !unclosed.includes(character) && !isInWord(line, at - 1)) {
      const close = findClosingQuote(line, at)
      if (close < 0) unclosed += character
      if (at === start && close < 0)
        doubt = "starts with a quote that is not closed. Close it, or quote the whole value"
      else if (at === start) afterQuoted = skipSpace(DEFAULT, line, close + 1)
      at = Math.max(at, close)
    } else if (character === ";" && isSpace(line, at - 1)) {
      if (at === start && at === line.length - 1)
        doubt = 'is a lone ";", which may be a value or a comment. Put it in quotes, or delete it'
      return { codeEnd: at, doubt }
    } else if (character === "#" && isSpace(line, at - 1)) {
      if (at === afterQuoted) return { codeEnd: at, doubt }
      if (isSpace(line, at + 1))
        doubt ??=
          'has " # ", which may start a comment or be part of it. Start a comment with ";", or put the value in quotes'
    }
  }
  return { codeEnd: line.length, doubt }
}

const readHeader = (line: string): Reading => {
  const close = line.indexOf("]")
  if (close < 0) return { kind: "broken", problem: 'the section\'s name has no closing "]"' }

  const name = trim(DEFAULT, line, 1, close)
  if (name.includes("[")) return { kind: "broken", problem: 'the section\'s name has a second "["' }

  const codeEnd = skipSpace(DEFAULT, line, close + 1)
  if (codeEnd === line.length || ";#".includes(line[codeEnd])) return { kind: "header", name, codeEnd }
  return { kind: "broken", problem: 'text that is no comment follows the "]" of the section\'s name' }
}

/** Where the delimiter or a comment is. A `:` with no space after it may be part of a key, so it counts last. */
const findKeyEnd = (line: string): number => {
  const standsApart = (at: number) =>
    (at + 1 === line.length || isSpace(line, at + 1)) && line[skipSpace(DEFAULT, line, at + 1)] !== "="
  let colon: number | undefined
  for (let at = 0; at < line.length; at++) {
    const character = line[at]
    if (character === "=" || (character === ":" && standsApart(at))) return at
    if (character === ":") colon ??= at
    if ((character === ";" || (character === "#" && standsApart(at))) && isSpace(line, at - 1)) return colon ?? at
  }
  return colon ?? line.length
}

const readEntry = (line: string): Reading => {
  const keyEnd = findKeyEnd(line)
  const [key, delimiter] = [trim(DEFAULT, line, 0, keyEnd), line[keyEnd]]
  if (key === "") return { kind: "broken", problem: `there is no key before the "${delimiter}"` }
  if (delimiter === "=" || delimiter === ":")
    return { kind: "entry", key, delimiter, valueFrom: keyEnd + 1, ...readValue(line, keyEnd + 1) }
  if (NOT_IN_A_FLAG.test(key))
    return { kind: "broken", problem: 'it has no "=", and is no [section], comment or single word' }
  return { kind: "entry", key, delimiter: "", valueFrom: 0, codeEnd: keyEnd, doubt: undefined }
}

export const DEFAULT: Rules = {
  isWindows: false,
  isSpace,
  nameKey: (name) => foldCase(PLAIN.test(name) ? name : trim(DEFAULT, name).normalize().replace(/\s/g, " ")),
  isQuoted: (value) => hasOuterQuotes(value) && !SEVERAL_QUOTED.test(value),
  readLine: (line) => (";#".includes(line[0]) ? COMMENT : line[0] === "[" ? readHeader(line) : readEntry(line))
}

/** Throws `InvalidArgument`. */
export const checkRules = (operation: string, name: unknown): Rules =>
  checkChoice(operation, "rules", name, ["windows", undefined]) === undefined ? DEFAULT : WINDOWS
