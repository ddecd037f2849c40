/** Node's folders, with ACLs read and written by the addon and not by other programs. */
import type { FolderBackend } from "@effect-pal/core/backend/thread"
import { FileError } from "@effect-pal/core/PalError"
import { folders as nodeFolders } from "@effect-pal/node/backend/io"
import { describeResult, loadAddon } from "./addon.js"

/** A draft may not take an ACL that names users of another user namespace, for one. */
const CANNOT_COPY = ["EPERM", "EACCES", "EINVAL", "ENOTSUP"]

const readAcl: NonNullable<FolderBackend["readAcl"]> = async (path) => {
  const { accessAcl } = loadAddon()
  const acl = await accessAcl(path)
  if (typeof acl === "number") {
    const failure = describeResult(acl)
    if (failure.code === "ENOSYS") return nodeFolders.readAcl!(path)
    throw new FileError({ ...failure, syscall: "getxattr", path })
  }

  return {
    isPresent: acl.length > 0,
    async copyTo(draft) {
      const result = await accessAcl(draft, acl)
      if (typeof result !== "number") return true
      const failure = describeResult(result)
      if (CANNOT_COPY.includes(failure.code)) return false
      throw new FileError({ ...failure, syscall: "setxattr", path: draft })
    }
  }
}

export const folders: FolderBackend = { ...nodeFolders, readAcl: nodeFolders.readAcl && readAcl }
