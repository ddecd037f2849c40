/** A depth-first walk, which holds one listing for each level that it is in, and a few that it reads ahead. */
import type { EntryKind, FolderBackend, Listed } from "../../backends/FolderBackend.js"
import { childOf, unless } from "./basics.js"

const BATCH_ENTRIES = 1024
/** How many folders of one listing are read before the walk comes to them. */
const READ_AHEAD = 4

/** Something that a walk or a search found. */
export interface Entry {
  /** The path that was given, with the names below it. */
  readonly path: string
  readonly name: string
  /** A link is never followed. */
  readonly kind: EntryKind
  /** 0 for the folder that was given. */
  readonly depth: number
  /** True when a folder is given after its contents. */
  readonly isLeaving: boolean
}

export interface Plan {
  readonly recursive: boolean
  readonly first: boolean
  readonly last: boolean
  readonly self: boolean
  readonly forwardSlashes: boolean
  readonly filter: ((entry: Entry) => boolean) | undefined
}

interface Level {
  readonly folder: Entry
  readonly entries: ReadonlyArray<Entry>
  /** The listings that were started, of the next folders among `entries`. */
  readonly ahead: Array<Promise<Array<Listed> | undefined>>
  next: number
  nextAhead: number
}

export class Walker {
  private readonly levels: Array<Level> = []
  private started = false
  /** A failure waits until the entries before it have been given. */
  private failure: { readonly error: unknown } | undefined = undefined

  constructor(
    private readonly folders: FolderBackend,
    private readonly root: string,
    private readonly plan: Plan
  ) {}

  /** The next entries. None means the end. */
  async take(): Promise<Array<Entry>> {
    const batch: Array<Entry> = []
    try {
      if (this.failure === undefined) await this.fill(batch)
    } catch (error) {
      this.failure = { error }
    }
    if (batch.length === 0 && this.failure !== undefined) throw this.failure.error
    return batch
  }

  private async fill(batch: Array<Entry>): Promise<void> {
    const { folders, levels, plan } = this
    if (!this.started) {
      this.started = true
      const path = plan.forwardSlashes ? this.root.replaceAll(folders.paths.sep, "/") : this.root
      const root: Entry = { path, name: folders.paths.basename(path), kind: "folder", depth: 0, isLeaving: false }
      this.enter(root, await folders.list(path))
      if (plan.first && plan.self) batch.push(root)
    }
    while (levels.length > 0 && batch.length < BATCH_ENTRIES) {
      const level = levels[levels.length - 1]
      const entry = level.entries[level.next++]
      if (entry === undefined) {
        levels.pop()
        if (plan.last && (plan.self || levels.length > 0)) batch.push({ ...level.folder, isLeaving: true })
      } else if (entry.kind !== "folder" || !plan.recursive) {
        batch.push(entry)
      } else {
        if (plan.first) batch.push(entry)
        this.readAhead(level)
        this.enter(entry, (await level.ahead.shift()) ?? [])
      }
    }
  }

  private enter(folder: Entry, listing: ReadonlyArray<Listed>): void {
    const { filter, forwardSlashes } = this.plan
    const native = childOf(this.folders, folder.path, "")
    const prefix = forwardSlashes ? `${native.slice(0, -1)}/` : native
    const depth = folder.depth + 1
    const all = listing.map(({ kind, name }): Entry => ({ path: prefix + name, name, kind, depth, isLeaving: false }))
    const entries = filter === undefined ? all : all.filter((entry) => filter(entry))
    this.levels.push({ folder, entries, ahead: [], next: 0, nextAhead: 0 })
  }

  private readAhead(level: Level): void {
    while (level.ahead.length < READ_AHEAD && level.nextAhead < level.entries.length) {
      const { kind, name, path } = level.entries[level.nextAhead++]
      if (kind !== "folder") continue
      // One that was removed meanwhile is empty. One whose name is not UTF-8 cannot be found either, and is an error.
      const listing = unless(this.folders.list(path), ...(name.includes("\ufffd") ? [] : ["ENOENT", "ENOTDIR"]))
      // Its failure is heard when the walk comes to it, if it does.
      listing.catch(() => {})
      level.ahead.push(listing)
    }
  }
}
