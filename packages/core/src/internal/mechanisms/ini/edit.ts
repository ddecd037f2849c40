/** Changes one key or section of an INI file, and leaves every other byte as it is. */
import { IniError, InvalidArgument } from "../../../PalError.js"
import { invalid } from "../base/check.js"
import { decode, type Format } from "./encodings.js"
import { type Rules, skipSpace, trim } from "./rules.js"
import { type Keyed, Settings } from "./Settings.js"
import { applySplices, type Splice } from "./splice.js"
import { type Item, type Line, type Source, undecodable } from "./syntax.js"

const OPERATION = "Ini.writeString"

/** With no value it removes the key, and with no key the section. */
export interface Edit {
  readonly section: string
  readonly key: string | undefined
  readonly value: string | undefined
}

export const checkEdit = (rules: Rules, section: unknown, key: unknown, value: unknown): Edit => {
  const checkText = (argument: string, text: unknown, forbidden?: RegExp, rule = ""): string => {
    if (
      typeof text === "string" &&
      text.isWellFormed() &&
      !/[\r\n\0]/.test(text) &&
      !forbidden?.test(trim(rules, text))
    )
      return text
    throw invalid(OPERATION, argument, `well-formed text with no line break or NUL${rule}`, text)
  }
  const isGiven = (part: unknown) => part !== undefined && part !== null
  if (!isGiven(key) && isGiven(value)) throw invalid(OPERATION, "key", "given when a value is", key)
  return {
    section: trim(rules, checkText("section", section, /]/, ", and no ]")),
    key: isGiven(key)
      ? trim(rules, checkText("key", key, /^$|^[;[]|=/, ", not empty, with no =, and not starting with ; or ["))
      : undefined,
    value: isGiven(value) ? checkText("value", value) : undefined
  }
}

/** A comment at its end stays. */
const removal = ({ codeEnd, end, next, start }: Line): Splice => ({
  from: start,
  to: codeEnd < end ? codeEnd : next,
  text: ""
})

/** The space around the old value stays. */
const replacement = ({ rules, text }: Source, item: Keyed, value: string): Array<Splice> => {
  const { codeEnd: to, delimiter, end, more = [], valueFrom: from } = item
  const old = trim(rules, text, from, to)
  const oldStart = skipSpace(rules, text, from, to)
  const isSpaced = delimiter === ":" || (old === "" && rules.isSpace(text, from - 2))
  const before = delimiter
    ? text.slice(from, oldStart) || (isSpaced && value !== "" ? " " : "")
    : `${text.slice(from, oldStart + old.length)}=`
  const after = text.slice(oldStart + old.length, to) || (to < end ? " " : "")
  return [{ from, to, text: before + value + after }, ...more.map(removal)]
}

const addition = (settings: Settings, section: string, key: string, value: string, usualBreak: string): Splice => {
  const { rules, text } = settings.source
  const first = settings.named(section).at(0)
  const lineBreak = /\r\n?|\n/.exec(text)?.[0] ?? usualBreak
  const isModel = (item: Item) => item.delimiter === "=" && item.value !== ""
  const model = first?.items.findLast(isModel) ?? settings.sections.flatMap(({ items }) => items).findLast(isModel)
  const equals = model !== undefined && text.startsWith(" = ", model.valueFrom - 2) ? " = " : "="

  const isTop = section === "" && !rules.isWindows
  const added = `${first === undefined && !isTop ? `[${section}]${lineBreak}` : ""}${key}${equals}${value}`
  const last = first?.items.at(-1)
  const at = (last?.more?.at(-1) ?? last ?? first?.header)?.next ?? (isTop ? 0 : text.length)
  const endsOpen = at > 0 && !"\r\n".includes(text[at - 1])
  return { from: at, to: at, text: endsOpen ? lineBreak + added : added + lineBreak }
}

/** The items that an edit is about. */
const targetsOf = (settings: Settings, { key, section }: Edit): ReadonlyArray<Item> =>
  key === undefined ? settings.named(section).flatMap(({ items }) => items) : settings.matches(section, key)

/** The ways to make an edit, the plainest first. Quotes that the old value had stay. */
const plansFor = (settings: Settings, edit: Edit, usualBreak: string): Array<Array<Splice>> => {
  const { key, section, value } = edit
  const { source } = settings
  // A repeat would come to light, so it goes too.
  if (key === undefined || value === undefined) {
    const headers = key === undefined ? settings.named(section).flatMap(({ header }) => header ?? []) : []
    const lines = [...headers, ...targetsOf(settings, edit).flatMap((item) => [item, ...(item.more ?? [])])]
    return [lines.sort((left, right) => left.start - right.start).map(removal)]
  }

  const olds = settings.matches(section, key).slice(0, source.rules.isWindows ? 1 : undefined)
  const marks = olds.length > 0 && source.rules.isQuoted(olds[0].value) ? [olds[0].value[0]] : [""]
  return [...new Set([...marks, '"', "'"])].map((mark) =>
    olds.length === 0
      ? [addition(settings, section, key, mark + value + mark, usualBreak)]
      : olds.flatMap((old) => replacement(source, old, mark + value + mark))
  )
}

const othersThan = (settings: Settings, edit: Edit): Array<Item> => {
  const targets = new Set(targetsOf(settings, edit))
  return settings.sections.flatMap(({ items }) => items.filter((item) => !targets.has(item)))
}

/** Whether the text has the new value, and every other as it was. */
const readsBack = (before: Settings, text: string, edit: Edit): boolean => {
  try {
    const after = new Settings({ ...before.source, text })
    const found = edit.key === undefined ? undefined : after.find(edit.section, edit.key)
    const [olds, news] = [othersThan(before, edit), othersThan(after, edit)]
    const isAsBefore = ({ doubt, key, value }: Item, index: number) =>
      key === olds[index].key && value === olds[index].value && (doubt === undefined || olds[index].doubt !== undefined)
    return (found && after.textOf(found)) === edit.value && news.length === olds.length && news.every(isAsBefore)
  } catch (error) {
    if (error instanceof IniError) return false
    throw error
  }
}

const refusal = (problem: string) => new InvalidArgument({ operation: OPERATION, argument: "the change", problem })

/** Undefined if nothing changes. Throws `IniError`, and `InvalidArgument` unless the result reads back as it was meant. */
export const applyEdit = (
  path: string,
  old: Uint8Array,
  format: Format,
  edit: Edit,
  usualBreak: string
): Uint8Array | undefined => {
  const decoded = decode(path, old, format)
  const settings = new Settings(decoded)
  for (const splices of plansFor(settings, edit, usualBreak)) {
    const { bytes, text } = applySplices(old, decoded, splices)
    if (!readsBack(settings, text, edit)) continue
    if (text === decoded.text) return undefined

    // The comments show that the file is in some other encoding, and it must not get a second one.
    const isUnknown = decoded.isDamaged && decoded.markBytes === 0 && format.encoding === undefined
    if (isUnknown && splices.some(({ text }) => /[^\0-\x7f]/.test(text)))
      throw undecodable(decoded, settings.damagedLines[0])

    if (decode(path, bytes, format).text === text) return bytes
    throw refusal(`would not read back from a file in ${decoded.encoding}`)
  }
  throw refusal("would not read back as it was given, or would change another key")
}
