/**
 * POSIX ACLs on Linux. No answer is kept for the next replacement: that one's own changes move the times of the file and
 * its folder, so they cannot show whether an ACL was set in between.
 */
import * as fs from "node:fs"
import { dirname } from "node:path"
import type { Acl } from "@effect-pal/core/backend/thread"
import { copyAcl, hasAcl } from "./coreutils.js"
import { call } from "./errors.js"

/** Setting an ACL changes it. */
const versionOf = async (path: string): Promise<string> => {
  const { ctimeNs, ino } = await call("stat", path, fs.promises.stat(path, { bigint: true }))
  return `${ino}:${ctimeNs}`
}

/** Some builds of `cp` know nothing of ACLs, and succeed in copying the mode alone. */
const copyChecked = async (path: string, draft: string, isPresent: boolean): Promise<boolean> => {
  const isCopied = (await copyAcl(path, draft)) && (await hasAcl(draft)) === isPresent
  if (!isCopied) await call("chmod", draft, fs.promises.chmod(draft, 0o600))
  return isCopied
}

export const readAcl = async (path: string): Promise<Acl> => {
  const version = await versionOf(path)
  const [isPresent, folderHasOne] = await Promise.all([path, dirname(path)].map(hasAcl))

  if (isPresent === undefined) {
    // This rejects if the reason is that the file has gone.
    await versionOf(path)
    return { isPresent, copyTo: async () => false, isCurrent: async () => true }
  }

  return {
    isPresent,
    // Where neither the file nor its folder has one, a draft has none either.
    copyTo: async (draft) => (!isPresent && folderHasOne === false) || copyChecked(path, draft, isPresent),
    isCurrent: async () => (await versionOf(path)) === version || (!isPresent && (await hasAcl(path)) === false)
  }
}
