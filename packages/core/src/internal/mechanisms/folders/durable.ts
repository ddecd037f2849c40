/** Writing a file so that it is whole after a crash. */
import { FileError } from "../../../PalError.js"
import type { FileBackend } from "../../backends/FileBackend.js"
import { writeFully } from "../files/transfer.js"
import { type Access, carryAccess, isCurrent, type Narrowed, readAccess } from "./access.js"
import { childOf, hasCode, quietly, randomLetters, unless } from "./basics.js"

/** Makes a file and syncs its bytes. With `like`, it may be used by those who may use that file, or by fewer. */
export const writeNew = async (
  files: FileBackend,
  path: string,
  bytes: Uint8Array,
  like?: Access
): Promise<Narrowed | undefined> => {
  const { folders } = files
  const flags = { writable: true, exclusive: true, truncate: false, direct: false, writeThrough: false }
  const descriptor = await files.open(path, { ...flags, permissions: like === undefined ? 0o666 : 0o600 })

  let narrowed: Narrowed | undefined
  try {
    const carried = like && (await carryAccess(folders, like, path))
    narrowed = carried?.narrowed
    await new Promise<void>((resolve, reject) =>
      writeFully(descriptor, path, 0, bytes.length > 0 ? [bytes] : [], (error) => (error ? reject(error) : resolve()))
    )
    if (carried !== undefined) await unless(folders.chmod(path, carried.mode), "ENOTSUP")
    await descriptor.sync()
  } catch (error) {
    await quietly(descriptor.close())
    throw error
  }

  await descriptor.close()
  return narrowed
}

/** A file that is to be renamed over another. */
export interface Draft {
  readonly narrowed: Narrowed | undefined
  /** Writes it again if the target's access has changed, since the rename would undo that change. */
  refresh(): Promise<void>
}

export const writeDraft = async (
  files: FileBackend,
  { path, target }: { readonly path: string; readonly target: string },
  bytes: Uint8Array,
  like: Access | undefined
): Promise<Draft> => {
  const { folders } = files
  let access = like
  const draft = {
    narrowed: await writeNew(files, path, bytes, access),
    async refresh() {
      const status = await unless(folders.status(target, false), "ENOENT")
      if (status?.kind !== "file" || (await isCurrent(access, status))) return

      access = (await readAccess(folders, target, status)) ?? access
      await unless(folders.removeFile(path), "ENOENT")
      draft.narrowed = await writeNew(files, path, bytes, access)
    }
  }
  return draft
}

/** Either call that takes the new name fails if it exists, so there is no gap between a check and the rename. */
export const renameToNew = async (files: FileBackend, from: string, to: string): Promise<void> => {
  const { folders } = files
  const { kind } = await folders.status(from, false)
  const undoing = async (step: Promise<void>, undo: () => Promise<void>) => {
    try {
      await step
    } catch (error) {
      await quietly(undo())
      throw error
    }
  }
  const unlinkable = ["EPERM", "ENOTSUP", "ENOSYS", "EMLINK", "EISDIR"]
  if (
    kind === "file" &&
    (await unless(
      folders.link(from, to).then(() => true),
      ...unlinkable
    ))
  ) {
    // The link only holds the name. Removing `from` would lose a file that has just been renamed over it.
    const moving = childOf(folders, folders.paths.dirname(from), `.renaming-${randomLetters(folders)}`)
    const move = async () => {
      await folders.rename(from, moving)
      await undoing(folders.rename(moving, to), () => folders.rename(moving, from))
    }
    await undoing(move(), () => folders.removeFile(to))
    // A rename between two names of one file leaves both.
    return void (await unless(folders.removeFile(moving), "ENOENT"))
  }
  // What cannot be linked is renamed over an empty entry that holds the name.
  if (kind !== "folder") {
    await writeNew(files, to, new Uint8Array())
    return undoing(folders.rename(from, to), () => folders.removeFile(to))
  }
  await folders.makeFolder(to, false)
  if (folders.paths.sep === "/") return undoing(folders.rename(from, to), () => folders.removeFolder(to))
  // Windows renames no folder over another, so there the rename itself is the check.
  await folders.removeFolder(to)
  try {
    await folders.rename(from, to)
  } catch (error) {
    // It has one code for a name that is taken and for a folder that is in use.
    if (!hasCode(error, "EPERM") || (await unless(folders.status(to, false), "ENOENT")) === undefined) throw error
    throw new FileError({ code: "EEXIST", description: "file already exists", syscall: "rename", path: to })
  }
}
