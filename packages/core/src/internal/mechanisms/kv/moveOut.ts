/** Takes a file or a tree out of a store. Each value goes by a rename, which fails once the lock has been taken away. */
import type { FolderBackend } from "../../backends/FolderBackend.js"
import { childOf, hasCode, quietly, unless } from "../folders/basics.js"

/** `draft` is a free name in the lock holder's own folder. `ENOENT` means that the lock was taken away. */
export const moveOut = async (
  folders: FolderBackend,
  path: string,
  isFolder: boolean,
  draft: string
): Promise<void> => {
  try {
    await folders.rename(path, draft)
  } catch (error) {
    // overlayfs renames no folder that is in a lower layer, as those of a container's image are.
    if (isFolder && hasCode(error, "EXDEV")) return moveEntries(folders, path, draft)
    if (!hasCode(error, "ENOENT")) throw error

    // There was nothing to remove, unless it is the holder's own folder that is missing.
    await folders.status(folders.paths.dirname(draft), false)
  }
}

const moveEntries = async (folders: FolderBackend, folder: string, draft: string): Promise<void> => {
  for (const [index, { kind, name }] of (await folders.list(folder)).entries()) {
    const moved = `${draft}-${index}`
    await moveOut(folders, childOf(folders, folder, name), kind === "folder", moved)
    // overlayfs copies a file to rename it, and the copies of a whole tree might not fit.
    if (kind === "file") await quietly(folders.removeFile(moved))
  }

  try {
    await unless(folders.removeFolder(folder), "ENOENT")
  } catch (error) {
    // A later holder may have written there. The folder then stays, and must not come back with its old entries.
    if (!hasCode(error, "ENOTEMPTY")) throw error
    await folders.syncFolder(folder)
  }
}
