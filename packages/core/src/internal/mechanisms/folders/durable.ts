/** Writing a file so that it is whole after a crash. */
import { FileError } from "../../../PalError.js"
import type { FileBackend } from "../../backends/FileBackend.js"
import type { FolderBackend, Status } from "../../backends/FolderBackend.js"
import { writeFully } from "../files/transfer.js"
import { childOf, hasCode, quietly, randomLetters, unless } from "./basics.js"

const MAX_LINKS = 40

/** Makes a file and syncs its bytes. With `like`, it gets that file's permissions and, if allowed, its owner. */
export const writeNew = async (files: FileBackend, path: string, bytes: Uint8Array, like?: Status): Promise<void> => {
  const flags = { writable: true, exclusive: true, truncate: false, direct: false, writeThrough: false }
  const descriptor = await files.open(path, { ...flags, permissions: like === undefined ? 0o666 : 0o600 })
  try {
    await new Promise<void>((resolve, reject) =>
      writeFully(descriptor, path, 0, bytes.length > 0 ? [bytes] : [], (error) => (error ? reject(error) : resolve()))
    )
    if (like !== undefined) {
      const chown = (uid: number) =>
        unless(
          files.folders.chown(path, uid, like.gid).then(() => true),
          "EPERM",
          "EINVAL",
          "ENOTSUP"
        )
      const kept = await chown(like.uid)
      if (!kept) await chown(-1)
      // A program must not come to run as whoever replaced it.
      await unless(files.folders.chmod(path, kept ? like.mode : like.mode & 0o777), "ENOTSUP")
    }
    await descriptor.sync()
  } catch (error) {
    await quietly(descriptor.close())
    throw error
  }
  await descriptor.close()
}

/** The file that writing to `path` would change or make, and its status if it exists. */
export const findTarget = async (folders: FolderBackend, path: string): Promise<[string, Status | undefined]> => {
  const fail = (code: string, description: string) => new FileError({ code, description, syscall: "replace", path })
  let target = path
  for (let links = 0; links <= MAX_LINKS; links++) {
    const status = await unless(folders.status(target, false), "ENOENT")
    if (status === undefined || status.kind === "file") return [target, status]
    if (status.kind !== "symlink")
      throw fail(status.kind === "folder" ? "EISDIR" : "ESPIPE", "it is not a regular file")
    const link = await folders.readLink(target)
    target = folders.paths.isAbsolute(link) ? link : childOf(folders, folders.paths.dirname(target), link)
  }
  throw fail("ELOOP", "too many symbolic links")
}

export const replace = async (files: FileBackend, path: string, bytes: Uint8Array): Promise<void> => {
  const { folders } = files
  const [target, status] = await findTarget(folders, path)
  const folder = folders.paths.dirname(target)
  const temporary = childOf(folders, folder, `.replacing-${randomLetters(folders)}`)
  try {
    await writeNew(files, temporary, bytes, status)
    await folders.rename(temporary, target)
  } catch (error) {
    await quietly(folders.removeFile(temporary))
    throw error
  }
  await folders.syncFolder(folder)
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
