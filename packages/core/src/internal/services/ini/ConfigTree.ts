/** An INI document as a ConfigProvider sees it: names in a tree, some of which have a value. */
import * as Option from "effect/Option"
import { DEFAULT } from "../../mechanisms/ini/rules.js"

type Path = ReadonlyArray<string>

interface Document {
  readonly sections: ReadonlyArray<string>
  keys(section: string): ReadonlyArray<string>
  get(section: string, key: string): Option.Option<string>
}

const { nameKey } = DEFAULT

/** The sections whose names start alike, up to a dot. It is divided further only once that is asked for. */
interface Branch {
  readonly name: string
  /** What follows the dot in each one's name. */
  readonly rests: Array<string>
  children?: Map<string, Branch>
}

export class ConfigTree {
  private readonly root: Branch
  private readonly sections: Set<string>

  constructor(private readonly document: Document) {
    this.root = { name: "", rests: document.sections.filter((name) => name !== "") }
    this.sections = new Set(document.sections.map(nameKey))
  }

  /** Throws `IniError`. */
  valueAt(path: Path): string | undefined {
    return Option.getOrUndefined(this.document.get(path.slice(0, -1).join("."), path.at(-1) ?? ""))
  }

  /** The keys of the section at this path, and then the next name of each section below it. */
  childrenOf(path: Path): Set<string> {
    let branch: Branch | undefined = this.root
    for (const name of path.flatMap((part) => part.split(".")))
      branch = branch && this.divide(branch).get(nameKey(name))

    const names = new Map(this.document.keys(path.join(".")).map((key) => [nameKey(key), key]))
    for (const [key, { name }] of branch ? this.divide(branch) : []) if (!names.has(key)) names.set(key, name)
    return new Set(names.values())
  }

  isSection(path: Path): boolean {
    return path.length === 0 || this.sections.has(nameKey(path.join(".")))
  }

  private divide(branch: Branch): Map<string, Branch> {
    if (branch.children !== undefined) return branch.children

    branch.children = new Map()
    for (const rest of branch.rests) {
      const [name] = rest.split(".", 1)
      const key = nameKey(name)
      const child = branch.children.get(key) ?? { name, rests: [] }
      branch.children.set(key, child)
      if (name !== rest) child.rests.push(rest.slice(name.length + 1))
    }
    return branch.children
  }
}
