/** What the timeline says of the disk. */
import { createHash } from "node:crypto"
import type { DiskOperation } from "../Faults.js"
import { type Folder, join } from "./nodes.js"
import type { Volume } from "./Volume.js"

const MAX_LOSSES = 4
/** A larger file is compared by its size alone. */
const MAX_COMPARED_BYTES = 1 << 20

const VERBS: Readonly<Record<DiskOperation, string>> = {
  open: "opens",
  read: "reads",
  write: "writes",
  sync: "syncs",
  truncate: "truncates",
  close: "closes",
  stat: "looks at",
  list: "lists",
  create: "creates",
  rename: "renames",
  remove: "removes",
  change: "changes"
}

export const describeCall = (
  operation: DiskOperation,
  [path, newPath]: ReadonlyArray<string>
): [action: string, subject: string] =>
  newPath === undefined
    ? [VERBS[operation], path]
    : [operation === "create" ? "links" : "renames", `${path} to ${newPath}`]

type Survey = ReadonlyMap<string, { readonly sizeBytes: number; readonly digest: string }>

/** Every path on the disk, with enough to tell whether it changes. */
export const survey = (volume: Volume): Survey => {
  const found = new Map<string, { sizeBytes: number; digest: string }>()
  const visit = (folder: Folder, above: string): void => {
    for (const [name, node] of folder.entries) {
      const path = join(above, name)
      const sizeBytes = node.kind === "file" ? node.contents.size : 0
      const isCompared = node.kind === "file" && sizeBytes <= MAX_COMPARED_BYTES
      const digest = isCompared ? createHash("sha256").update(node.contents.readAll()).digest("hex") : node.kind
      found.set(path, { sizeBytes, digest })
      if (node.kind === "folder") visit(node, path)
    }
  }
  visit(volume.root, "/")
  return found
}

/** What a power cut changed. */
export const describeLosses = (before: Survey, after: Survey): string => {
  const losses = [...new Set([...before.keys(), ...after.keys()])].sort().flatMap((path) => {
    const [old, now] = [before.get(path), after.get(path)]
    if (old === undefined || now === undefined) return `${path} is ${now === undefined ? "gone" : "back"}`
    if (old.sizeBytes !== now.sizeBytes) return `${path} goes from ${old.sizeBytes} to ${now.sizeBytes} bytes`
    return old.digest === now.digest ? [] : `${path} has other bytes`
  })

  const more = losses.length > MAX_LOSSES ? [`and ${losses.length - MAX_LOSSES} more`] : []
  return losses.length === 0 ? "nothing is lost" : [...losses.slice(0, MAX_LOSSES), ...more].join(", ")
}
