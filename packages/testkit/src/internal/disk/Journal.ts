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

const save = (change: ReadonlyArray<Edit>): void => {
  for (const [folder, name, node] of change) {
    if (node === undefined) folder.durable.delete(name)
    else folder.durable.set(name, node)
  }
}

export class Journal {
  private pending: Array<ReadonlyArray<Edit>> = []

  record(change: ReadonlyArray<Edit>): void {
    this.pending.push(change)
  }

  /** Saves the folder's changes, and the earlier ones elsewhere that a rename into or out of it builds on. */
  sync(synced: Folder): void {
    const names = new Set<string>()
    const key = ([folder, name]: Edit) => `${folder.ino}/${name}`
    const saved = new Set<ReadonlyArray<Edit>>()
    for (const change of this.pending.toReversed()) {
      if (!change.some((edit) => edit[0] === synced || names.has(key(edit)))) continue
      saved.add(change)
      for (const edit of change) names.add(key(edit))
    }
    for (const change of this.pending) if (saved.has(change)) save(change)
    this.pending = this.pending.filter((change) => !saved.has(change))
  }

  syncAll(): void {
    for (const change of this.pending.splice(0)) save(change)
  }

  /** Keeps a prefix of the changes, as a journal would, or any of them, as POSIX allows. Then rebuilds the tree. */
  cut(root: Folder, random: Random, extreme: Extreme | undefined): void {
    const pending = this.pending.splice(0)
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
}
