/**
 * POSIX ACLs on Linux. Looking for one starts a process, so what has none is remembered until its change time moves, as
 * setting an ACL makes it do. A replacement moves the times of the file and its folder too, so they are noted again after it.
 */
import * as fs from "node:fs"
import { dirname } from "node:path"
import type { Acl } from "@effect-pal/core/backend/thread"
import { copyAcl, hasAcl, mayUseAcls } from "./coreutils.js"
import { call } from "./errors.js"

const MAX_REMEMBERED = 4096
/** An ACL that is set during a replacement hides behind the replacement's own change, so that trust wears out. */
const MAX_UNSEEN_CHANGES = 100

/** A file or folder as it was at one moment. */
interface Version {
  readonly inode: string
  /** Its change time, and its mode in case the clock has not ticked between two changes. */
  readonly stamp: string
}

/** One that has no ACL, and how many changes ago that was last seen. */
interface Plain extends Version {
  readonly unseenChanges: number
}

/** By path, the oldest first. */
const remembered = new Map<string, Plain>()

const remember = (path: string, plain: Plain): void => {
  remembered.delete(path)
  remembered.set(path, plain)
  if (remembered.size > MAX_REMEMBERED) remembered.delete(remembered.keys().next().value!)
}

const versionOf = async (path: string): Promise<Version> => {
  const { ctimeNs, dev, ino, mode } = await call("stat", path, fs.promises.stat(path, { bigint: true }))
  return { inode: `${dev}:${ino}`, stamp: `${ctimeNs}:${mode}` }
}

const recall = (path: string, { inode, stamp }: Version): Plain | undefined => {
  const plain = remembered.get(path)
  const isCurrent = plain?.inode === inode && plain.stamp === stamp
  return isCurrent && plain.unseenChanges < MAX_UNSEEN_CHANGES ? plain : undefined
}

/** Remembers what is now at `path` as having no ACL, if it is the inode that is expected. */
const renew = async (path: string, inode: string | undefined, { unseenChanges }: Plain): Promise<void> => {
  const version = await versionOf(path).catch(() => undefined)
  if (version !== undefined && version.inode === inode) remember(path, { ...version, unseenChanges: unseenChanges + 1 })
}

/** Neither the file nor its folder has an ACL, so a draft has none either. */
const noAcl = (path: string, file: Plain, folder: Plain): Acl => {
  let draftInode: string | undefined
  return {
    isPresent: false,
    async copyTo(draft) {
      draftInode = (await versionOf(draft)).inode
      return true
    },
    async onReplaced() {
      await Promise.all([renew(path, draftInode, file), renew(dirname(path), folder.inode, folder)])
    }
  }
}

/** Some builds of `cp` know nothing of ACLs, and succeed in copying the mode alone. */
const copyChecked = async (path: string, draft: string, isPresent: boolean): Promise<boolean> => {
  const isCopied = (await copyAcl(path, draft)) && (await hasAcl(draft)) === isPresent
  if (!isCopied) await call("chmod", draft, fs.promises.chmod(draft, 0o600))
  return isCopied
}

export const readAcl = async (path: string): Promise<Acl> => {
  const paths = [path, dirname(path)]
  const versions = await Promise.all(paths.map(versionOf))
  const [file, folder] = paths.map((each, index) => recall(each, versions[index]))
  if (file !== undefined && folder !== undefined) return noAcl(path, file, folder)

  const [isPresent, folderHasOne] = await Promise.all(paths.map(hasAcl))
  if (isPresent === false && folderHasOne === false)
    return noAcl(path, { ...versions[0], unseenChanges: 0 }, { ...versions[1], unseenChanges: 0 })

  if (isPresent === undefined) {
    // This rejects if the reason is that the file has gone.
    await versionOf(path)
    const isSafe = !mayUseAcls()
    return { isPresent, copyTo: async () => isSafe }
  }

  return { isPresent, copyTo: (draft) => copyChecked(path, draft, isPresent) }
}
