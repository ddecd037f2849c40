/** Changes to a file or a folder, for FileSystem's `watch`. */
import * as fs from "node:fs"
import { dirname, resolve } from "node:path"

export type ChangeKind = "Create" | "Update" | "Remove"

/** A link that leads nowhere is present too. */
const isPresent = (path: string): boolean => {
  try {
    return fs.lstatSync(path, { throwIfNoEntry: false }) !== undefined
  } catch {
    return false
  }
}

/**
 * Node says only that a name came or went, so the entry is looked at to tell which. The look is synchronous, or a
 * file's first `Update` could overtake its `Create`.
 */
export const watchPath = (
  path: string,
  { isFolder, recursive }: { readonly isFolder: boolean; readonly recursive: boolean },
  report: (kind: ChangeKind, name: string) => void
): fs.FSWatcher => {
  const folder = resolve(isFolder ? path : dirname(path))

  return fs.watch(path, { recursive }, (event, name) => {
    if (!name) return
    if (event === "change") report("Update", name)
    else report(isPresent(resolve(folder, name)) ? "Create" : "Remove", name)
  })
}
