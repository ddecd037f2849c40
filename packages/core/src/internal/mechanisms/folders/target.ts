/** Which file a path stands for, when that file is about to be replaced. */
import { FileError } from "../../../PalError.js"
import type { FolderBackend, Status } from "../../backends/FolderBackend.js"
import { childOf, unless } from "./basics.js"

const MAX_LINKS = 40
/** A folder that can be used may have no real path: below one that may not be searched, or on a virtual drive. */
const NO_REAL_PATH = ["ENOENT", "EACCES", "EPERM", "ENAMETOOLONG", "EISDIR", "EINVAL", "ENOTSUP", "ENOSYS", "UNKNOWN"]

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

/** The folder that holds `target`, spelled in the same way whichever links lead to it. */
export const realFolderOf = async (folders: FolderBackend, target: string): Promise<string> => {
  const folder = folders.paths.dirname(target)
  return (await unless(folders.realPath(folder), ...NO_REAL_PATH)) ?? folders.paths.resolve(folder)
}
