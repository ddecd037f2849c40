/** Finds the sections and values of an INI file by name. */
import { IniError } from "../../../PalError.js"
import { show } from "../base/check.js"
import { exactInteger, leadingInteger } from "./integers.js"
import { trim, unquote } from "./rules.js"
import { type Item, OR_WINDOWS, parse, type Section, type Source } from "./syntax.js"

const groupBy = <A>(all: ReadonlyArray<A>, keyOf: (one: A) => string): Map<string, Array<A>> => {
  const groups = new Map<string, Array<A>>()
  for (const one of all) {
    const key = keyOf(one)
    if (groups.get(key)?.push(one) === undefined) groups.set(key, [one])
  }
  return groups
}

export type Keyed = Item & { readonly key: string }

export class Settings {
  /** Repeated ones too. */
  readonly sections: ReadonlyArray<Section>
  readonly damagedLines: ReadonlyArray<number>
  private readonly byName: Map<string, Array<Section>>
  private readonly indexes = new Map<string, Map<string, Array<Keyed>>>()

  /** Throws `IniError`. */
  constructor(readonly source: Source) {
    const { damagedLines, sections } = parse(source)
    this.sections = sections
    this.damagedLines = damagedLines
    this.byName = groupBy(sections, ({ name }) => source.rules.nameKey(name))
  }

  /** Each once, as it is first spelled. */
  sectionNames(): Array<string> {
    return Array.from(this.byName.values(), ([{ name }]) => name)
  }

  /** The section and its repeats. */
  named(section: string): ReadonlyArray<Section> {
    return this.byName.get(this.source.rules.nameKey(section)) ?? []
  }

  /** Windows does not look at a section's repeats. */
  itemsOf(section: string): Array<Item> {
    return this.named(section)
      .slice(0, this.source.rules.isWindows ? 1 : undefined)
      .flatMap(({ items }) => items)
  }

  keysOf(section: string): Array<string> {
    return Array.from(this.indexOf(section)?.values() ?? [], ([{ key }]) => key)
  }

  linesOf(section: string): Array<string> {
    const { rules, text } = this.source
    return this.itemsOf(section).map(({ codeEnd, delimiter, key, start, value }) =>
      delimiter ? key + delimiter + value : trim(rules, text, start, codeEnd)
    )
  }

  /** The key and its repeats. Throws `IniError` if one's value can be read in two ways. */
  matches(section: string, key: string): ReadonlyArray<Keyed> {
    const matches = this.indexOf(section)?.get(this.source.rules.nameKey(key)) ?? []
    const doubtful = matches.find(({ doubt }) => doubt !== undefined)
    if (doubtful !== undefined) throw this.failure("Ambiguous", section, doubtful, `${doubtful.doubt}`)
    return matches
  }

  /** Throws `IniError` unless the key has one value. To Windows, that is its first. */
  find(section: string, key: string): Keyed | undefined {
    const matches = this.matches(section, key)
    const [first] = matches
    if (this.source.rules.isWindows) return first

    const other = matches.find((item) => this.textOf(item) !== this.textOf(first))
    if (other === undefined) return first
    const problem = `differs from that on line ${other.number}. Remove one, or read them all with \`lines\``
    throw this.failure("Ambiguous", section, first, problem)
  }

  textOf({ more, value }: Item): string {
    return more ? value : unquote(this.source.rules, value)
  }

  /** Undefined if the key is missing, or to Windows if its value is empty. Throws `IniError`. */
  integerAt(section: string, key: string): number | undefined {
    const { rules } = this.source
    const item = this.find(section, key)
    if (item === undefined || (rules.isWindows && this.textOf(item) === "")) return undefined

    const text = trim(rules, this.textOf(item))
    const integer = rules.isWindows ? leadingInteger(text) : exactInteger(text)
    if (integer !== undefined) return integer
    const problem = `must be an integer, decimal or 0x, within ±${Number.MAX_SAFE_INTEGER}, and is ${show(text)}`
    throw this.failure("NotAnInteger", section, item, problem)
  }

  private indexOf(section: string): Map<string, Array<Keyed>> | undefined {
    const { nameKey } = this.source.rules
    const name = nameKey(section)
    if (this.byName.has(name) && !this.indexes.has(name)) {
      const keyed = this.itemsOf(section).filter((item): item is Keyed => Boolean(item.key))
      this.indexes.set(
        name,
        groupBy(keyed, ({ key }) => nameKey(key))
      )
    }
    return this.indexes.get(name)
  }

  private failure(reason: IniError["reason"], section: string, { key, number }: Keyed, problem: string): IniError {
    const detail = `the value of ${show(key)}${section === "" ? "" : ` in [${section}]`} ${problem}. ${OR_WINDOWS}`
    return new IniError({ reason, path: this.source.path, line: number, key, detail })
  }
}
