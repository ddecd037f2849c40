/** Replaces a file by renaming a draft over it. */
import type { FileBackend } from "../../backends/FileBackend.js"
import type { FolderBackend, Host } from "../../backends/FolderBackend.js"
import { type Narrowed, readAccess } from "./access.js"
import { childOf, randomLetters, unless } from "./basics.js"
import { draftIn, removeDraft, withDraft } from "./drafts.js"
import { writeDraft } from "./durable.js"
import { type InTurn, RenameOrder } from "./RenameOrder.js"
import { findTarget, realFolderOf } from "./target.js"

/** The same for every spelling of the target. The draft must exist: it shows whether its folder ignores case. */
const identify = async (folders: FolderBackend, target: string, letters: string): Promise<string> => {
  const name = folders.paths.basename(target)
  const lowerName = name.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
  const inUpperCase = draftIn(folders, folders.paths.dirname(target), letters.toUpperCase())
  const [folder, found] = await Promise.all([
    realFolderOf(folders, target),
    lowerName === name ? undefined : unless(folders.status(inUpperCase, false), "ENOENT")
  ])
  return childOf(folders, folder, found === undefined ? name : lowerName)
}

const replaceInTurn = async (files: FileBackend, path: string, bytes: Uint8Array, inTurn: InTurn) => {
  const { folders } = files
  const [target, status] = await findTarget(folders, path)
  const access = await readAccess(folders, target, status)
  const letters = randomLetters(folders)
  const folder = folders.paths.dirname(target)

  let narrowed: Narrowed | undefined
  await withDraft(folders, folder, letters, async (draftPath) => {
    const draft = await writeDraft(files, { path: draftPath, target }, bytes, access)
    const isRenamed = await inTurn({
      file: await identify(folders, target, letters),
      letters,
      prepare: draft.refresh,
      run: () => folders.rename(draftPath, target),
      removeDraft: (other) => removeDraft(folders, folder, other)
    })
    if (isRenamed) narrowed = draft.narrowed
    return isRenamed
  })

  // A call that was overtaken syncs too, since the later one may not have yet.
  await folders.syncFolder(folder)
  return narrowed
}

/** The real layers of a thread have one host, and so one order. */
const orders = new WeakMap<Host, RenameOrder>()

export const replace = (files: FileBackend, path: string, bytes: Uint8Array): Promise<Narrowed | undefined> => {
  const { host } = files.folders
  const order = orders.get(host) ?? new RenameOrder(host)
  orders.set(host, order)
  return order.run((inTurn) => replaceInTurn(files, path, bytes, inTurn))
}
