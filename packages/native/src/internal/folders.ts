/** Node's folders, with the addon for small files and syncs, which take it fewer trips, and for what Node lacks. */

import { present } from "@effect-pal/core/backend/base"
import type { FolderBackend, QuickRead, QuickReader } from "@effect-pal/core/backend/thread"
import { FileError } from "@effect-pal/core/PalError"
import { diskSpace, folders as nodeFolders } from "@effect-pal/node/backend/io"
import { describeResult, loadAddon } from "./addon.js"
import { type Answer, cachedFiles, MISSING } from "./cachedFiles.js"
import { MAX_INLINE_BYTES } from "./InlineBudget.js"

/** A draft may not take an ACL that names users of another user namespace, for one. */
const CANNOT_COPY = ["EPERM", "EACCES", "EINVAL", "ENOTSUP"]

const readAcl: NonNullable<FolderBackend["readAcl"]> = async (path) => {
  const { accessAcl } = loadAddon()
  const acl = await accessAcl(path)
  if (typeof acl === "number") {
    const failure = describeResult(acl)
    if (failure.code === "ENOSYS")
      return present(nodeFolders.readAcl, "ACLs are read only where the node layers read them")(path)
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
    },
    async isCurrent() {
      const now = await accessAcl(path)
      return typeof now !== "number" && Buffer.compare(now, acl) === 0
    }
  }
}

const askFragmentBytes = async (path: string): Promise<number> => {
  const answer = await loadAddon().fragmentSize(path)
  if (typeof answer === "number") throw new FileError({ ...describeResult(answer), syscall: "statfs", path })
  return Number(String(answer))
}

const copyOf = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes)

const readFile = async (path: string, maxBytes: number): Promise<Uint8Array | undefined> => {
  const bytes = await cachedFiles()?.readFile(path, copyOf)
  if (bytes === undefined || bytes === MISSING) return nodeFolders.readFile(path, maxBytes)
  return bytes.length > maxBytes ? undefined : bytes
}

const toQuickRead = (answer: Answer<Uint8Array>): QuickRead => (answer === MISSING ? "missing" : answer)

const makeQuickReader = (): QuickReader | undefined => {
  const [files, trust] = [cachedFiles(), { isLocal: false }]
  if (files === undefined) return undefined

  return (path) => {
    const answer = files.readFile(path, copyOf, trust)
    return answer instanceof Promise ? answer.then(toQuickRead) : toQuickRead(answer)
  }
}

/** The addon may stand in for `node:fs` wherever it may ask the cache. */
const mayBypassNode = (): boolean => cachedFiles() !== undefined

const finishStep = async (step: Promise<Buffer>, path: string): Promise<void> => {
  const [errno, syscall] = String(await step).split(" ")
  if (errno !== "") throw new FileError({ ...describeResult(Number(errno)), syscall, path })
}

const writeLone: FolderBackend["writeLone"] = (path, bytes) =>
  mayBypassNode() && bytes.length <= MAX_INLINE_BYTES
    ? finishStep(loadAddon().writeNewFile(path, bytes), path)
    : undefined

const syncFolder = (path: string): Promise<void> => {
  if (!mayBypassNode()) return nodeFolders.syncFolder(path)
  return finishStep(loadAddon().syncFolder(path), path).catch((error: FileError) => {
    // Some file systems refuse it.
    if (error.syscall !== "fsync" || error.code !== "EINVAL") throw error
  })
}

export const folders: FolderBackend = {
  ...nodeFolders,
  readAcl: nodeFolders.readAcl && readAcl,
  diskSpace: (path) => diskSpace(path, askFragmentBytes),
  readFile,
  makeQuickReader,
  writeLone,
  syncFolder
}
