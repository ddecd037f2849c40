/** INI files on a disk. */
import { LimitExceeded } from "../../../PalError.js"
import type { FileBackend } from "../../backends/FileBackend.js"
import type { FolderBackend } from "../../backends/FolderBackend.js"
import { foldCase } from "../base/foldCase.js"
import { MAX_INI_BYTES, MAX_STORE_REQUESTS } from "../base/limits.js"
import { Throttle } from "../base/Throttle.js"
import { childOf, hasCode, quietly, unless } from "../folders/basics.js"
import { findTarget, writeNew } from "../folders/durable.js"
import { withFolderLock } from "../folders/FolderLock.js"
import { applyEdit, type Edit } from "./edit.js"
import type { Encoding } from "./encodings.js"

export const checkSize = (bytes: Uint8Array | string | undefined): void => {
  if (bytes === undefined || bytes.length > MAX_INI_BYTES)
    throw new LimitExceeded({ resource: "bytes in an INI file", limit: MAX_INI_BYTES })
}

/** A missing file is empty. */
export const readBytes = async (folders: FolderBackend, path: string): Promise<Uint8Array> => {
  const bytes = await folders
    .readFile(path, MAX_INI_BYTES)
    .catch((error) => (hasCode(error, "ENOENT") ? new Uint8Array() : Promise.reject(error)))
  checkSize(bytes)
  return bytes!
}

const change = async (
  files: FileBackend,
  path: string,
  encoding: Encoding | undefined,
  edit: Edit,
  isWanted: () => boolean
) => {
  const { folders } = files
  const { paths } = folders
  const [target] = await findTarget(folders, path)
  const folder = paths.dirname(target)
  const lock = childOf(folders, folder, `.lock-${folders.host.sha256(foldCase(paths.basename(target))).slice(0, 16)}`)
  try {
    await withFolderLock(folders, lock, isWanted, async (own) => {
      const bytes = applyEdit(await readBytes(folders, target), encoding, edit, paths.sep === "/" ? "\n" : "\r\n")
      if (bytes === undefined) return true
      checkSize(bytes)
      const draft = childOf(folders, own, "draft")
      const status = await unless(folders.status(target, false), "ENOENT")
      const write = writeNew(files, draft, bytes, status).then(() => folders.rename(draft, target))
      return (
        (await unless(
          write.then(() => true),
          "ENOENT"
        )) ?? false
      )
    })
  } finally {
    await quietly(folders.removeFolder(lock))
  }
  await folders.syncFolder(folder)
}

/** The writers on this thread take turns, in order, so that only one of them waits for the lock. */
const turns = new WeakMap<FileBackend, Map<string, Throttle>>()

/** `isWanted` is first asked when this thread's earlier writes are done. If it is false before the lock is held, nothing is written. */
export const writeEdit = async (
  files: FileBackend,
  path: string,
  encoding: Encoding | undefined,
  edit: Edit,
  isWanted: () => boolean
): Promise<void> => {
  const byPath = turns.get(files) ?? new Map<string, Throttle>()
  const turn = byPath.get(path) ?? new Throttle(1, MAX_STORE_REQUESTS, "writes waiting for an INI file")
  turns.set(files, byPath.set(path, turn))
  try {
    await turn.run(async () => isWanted() && change(files, path, encoding, edit, isWanted))
  } finally {
    if (turn.isIdle) byPath.delete(path)
  }
}
