/**
 * The changes to folders that a power cut can still undo.
 *
 * A change is durable only once a folder that it touches is synced: syncing a file does not save its name. Each change
 * survives or not as a whole, so a rename leaves the old name or the new one, and never neither.
 */
import type { Random } from "../Random.js"
import type { Folder, Node } from "./nodes.js"

/** `node` is undefined for a removal. */
export type Edit = readonly [folder: Folder, name: string, node: Node | undefined]

/** What a power cut leaves of all that was not synced, if it is not left to the seed. */
export type Extreme = "onlyNames" | "nothing"

interface Change {
  readonly edits: ReadonlyArray<Edit>
  readonly serial: number
}

const save = ({ edits }: Change): void => {
  for (const [folder, name, node] of edits) {
    if (node === undefined) folder.durable.delete(name)
    else folder.durable.set(name, node)
  }
}

export class Journal {
  /** Oldest first. */
  private readonly pending = new Set<Change>()
  /** The same, by each name that they touch. A folder that is never synced must not slow the syncs of the others. */
  private readonly byFolder = new Map<Folder, Map<string, Set<Change>>>()
  private serial = 0

  record(edits: ReadonlyArray<Edit>): void {
    const change = { edits, serial: this.serial++ }
    this.pending.add(change)
    for (const [folder, name] of edits) {
      const byName = this.byFolder.get(folder) ?? new Map<string, Set<Change>>()
      this.byFolder.set(folder, byName.set(name, (byName.get(name) ?? new Set<Change>()).add(change)))
    }
  }

  /** Saves the folder's changes, and the earlier ones elsewhere that a rename into or out of it builds on. */
  sync(synced: Folder): void {
    const saved = new Set([...(this.byFolder.get(synced)?.values() ?? [])].flatMap((changes) => [...changes]))
    for (const { edits, serial } of saved) {
      for (const [folder, name] of edits) {
        const byName = this.byFolder.get(folder)
        const changes = byName?.get(name) ?? new Set()
        for (const earlier of changes) {
          if (earlier.serial > serial) break
          saved.add(earlier)
          changes.delete(earlier)
        }
        if (changes.size === 0) byName?.delete(name)
        if (byName?.size === 0) this.byFolder.delete(folder)
      }
    }
    for (const change of [...saved].sort((left, right) => left.serial - right.serial)) {
      save(change)
      this.pending.delete(change)
    }
  }

  syncAll(): void {
    for (const change of this.takeAll()) save(change)
  }

  /** Keeps a prefix of the changes, as a journal would, or any of them, as POSIX allows. Then rebuilds the tree. */
  cut(root: Folder, random: Random, extreme: Extreme | undefined): void {
    const pending = this.takeAll()
    const choose = () =>
      random.below(2) === 0
        ? pending.slice(0, random.below(pending.length + 1))
        : pending.filter(() => random.below(2) === 0)
    const kept = extreme === undefined ? choose() : extreme === "onlyNames" ? pending : []
    for (const change of kept) save(change)

    const seen = new Set<Node>([root])
    const rebuild = (folder: Folder): void => {
      for (const [name, node] of folder.durable) {
        if (!seen.has(node)) {
          seen.add(node)
          node.links = 1
          if (node.kind === "file") node.contents.cut(random, extreme !== undefined)
          if (node.kind !== "folder") continue
          node.parent = folder
          rebuild(node)
        } else if (node.kind === "folder") {
          // Of two renames of one folder only the later survived, and a folder cannot have two names.
          folder.durable.delete(name)
        } else {
          node.links++
        }
      }
      folder.entries = new Map(folder.durable)
    }
    rebuild(root)
  }

  private takeAll(): Array<Change> {
    const changes = [...this.pending]
    this.pending.clear()
    this.byFolder.clear()
    return changes
  }
}
