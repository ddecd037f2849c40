/** INI files on a disk. */
import { FileError, LimitExceeded } from "../../../PalError.js"
import type { FileBackend } from "../../backends/FileBackend.js"
import type { FolderBackend, Host } from "../../backends/FolderBackend.js"
import { foldCase } from "../base/foldCase.js"
import { MAX_INI_BYTES } from "../base/limits.js"
import { type Narrowed, readAccess } from "../folders/access.js"
import { childOf, quietly, unless } from "../folders/basics.js"
import { writeDraft } from "../folders/durable.js"
import { withFolderLock } from "../folders/FolderLock.js"
import { findTarget, realFolderOf } from "../folders/target.js"
import { applyEdit, type Edit } from "./edit.js"
import { decode, type Format } from "./encodings.js"
import type { Source } from "./syntax.js"
import { Turns } from "./Turns.js"

export function checkSize(bytes: Uint8Array | string | undefined): asserts bytes is Uint8Array | string {
  if (bytes === undefined || bytes.length > MAX_INI_BYTES)
    throw new LimitExceeded({ resource: "bytes in an INI file", limit: MAX_INI_BYTES })
}

const readBytes = async (folders: FolderBackend, path: string): Promise<Uint8Array> => {
  const bytes = await folders.readFile(path, MAX_INI_BYTES)
  checkSize(bytes)
  return bytes
}

/** To Windows, a missing file is empty. */
export const readSource = async (folders: FolderBackend, path: string, format: Format): Promise<Source> => {
  const bytes = await unless(readBytes(folders, path), "ENOENT")
  if (bytes !== undefined || format.rules.isWindows) return decode(path, bytes ?? new Uint8Array(), format)

  const description =
    'there is no such file. If it is optional, catch this error, or give the option `rules: "windows"`'
  throw new FileError({ code: "ENOENT", description, syscall: "open", path })
}

const change = async (
  files: FileBackend,
  path: string,
  format: Format,
  edit: Edit,
  isWanted: () => boolean
): Promise<Narrowed | undefined> => {
  const { folders } = files
  const { paths } = folders
  const [target, statusBefore] = await findTarget(folders, path)
  const folder = paths.dirname(target)
  const lock = childOf(folders, folder, `.lock-${folders.host.sha256(foldCase(paths.basename(target))).slice(0, 16)}`)

  const access = await readAccess(folders, target, statusBefore)
  let narrowed: Narrowed | undefined
  const write = async (own: string, bytes: Uint8Array) => {
    const draftPath = childOf(folders, own, "draft")
    const draft = await writeDraft(files, { path: draftPath, target }, bytes, access)
    await draft.refresh()
    await folders.rename(draftPath, target)
    narrowed = draft.narrowed
    return true
  }

  try {
    await withFolderLock(folders, lock, isWanted, async (own) => {
      const old = (await unless(readBytes(folders, target), "ENOENT")) ?? new Uint8Array()
      const bytes = applyEdit(path, old, format, edit, paths.sep === "/" ? "\n" : "\r\n")
      if (bytes === undefined) return true

      checkSize(bytes)
      return (await unless(write(own, bytes), "ENOENT")) ?? false
    })
  } finally {
    await quietly(folders.removeFolder(lock))
  }

  await folders.syncFolder(folder)
  return narrowed
}

/** The writers on this thread take turns, so that only one of them waits for a file's lock. */
const turnsByHost = new WeakMap<Host, Turns>()

/** `isWanted` is first asked when this thread's earlier writes are done. If it is false before the lock is held, nothing is written. */
export const writeEdit = (
  files: FileBackend,
  path: string,
  format: Format,
  edit: Edit,
  isWanted: () => boolean
): Promise<Narrowed | undefined> => {
  const { folders } = files
  const turns = turnsByHost.get(folders.host) ?? new Turns()
  turnsByHost.set(folders.host, turns)

  // Names that differ only by case share a lock, and so they share their turns.
  const identify = async () => {
    const [target] = await findTarget(folders, path)
    return childOf(folders, await realFolderOf(folders, target), foldCase(folders.paths.basename(target)))
  }
  return turns.run(identify, async () => (isWanted() ? change(files, path, format, edit, isWanted) : undefined))
}
