/**
 * Gives a draft the owner, group, ACL and mode of the file that it will replace. Where one of them cannot be carried over,
 * the mode is narrowed instead. With an ACL, the mode's group bits are a mask over its entries, and not the group's rights.
 */
import type { Acl, FolderBackend, Status } from "../../backends/FolderBackend.js"
import { unless } from "./basics.js"

const OWNER_BITS = 0o700
const GROUP_BITS = 0o070
const OTHER_BITS = 0o007
const PLAIN_BITS = 0o777
const SET_ID_BITS = 0o6000

/** Who may use a file. */
export interface Access {
  readonly path: string
  readonly status: Status
  /** Undefined where there are no ACLs, or where the mode leaves one nothing to grant. */
  readonly acl: Acl | undefined
}

/** A file that fewer may use than before. */
export interface Narrowed {
  readonly path: string
  readonly lost: "owner" | "group" | "ACL" | "unknown ACL"
  readonly oldMode: number
  readonly newMode: number
}

/** Undefined if there is no such file. Call it before anything is made in the file's folder. */
export const readAccess = async (
  folders: FolderBackend,
  path: string,
  status: Status | undefined
): Promise<Access | undefined> => {
  if (status === undefined) return undefined
  if (folders.readAcl === undefined || (status.mode & (GROUP_BITS | OTHER_BITS)) === 0)
    return { path, status, acl: undefined }

  const acl = await unless(folders.readAcl(path), "ENOENT")
  return acl === undefined ? undefined : { path, status, acl }
}

/** Whether it still says who may use the file, which now has this status. */
export const isCurrent = async (access: Access | undefined, { gid, mode, uid }: Status): Promise<boolean> => {
  if (access?.status.mode !== mode || access.status.uid !== uid || access.status.gid !== gid) return false
  return access.acl === undefined || ((await unless(access.acl.isCurrent(), "ENOENT")) ?? true)
}

const narrow = (mode: number, acl: Acl | undefined): number => {
  // An entry may have denied somebody what the others have, and so may one that could not be looked for.
  if (acl !== undefined && acl.isPresent !== false) return mode & ~(GROUP_BITS | OTHER_BITS)

  // The new group's members may have been among the others, and the old group's now are.
  const common = (mode >> 3) & mode & OTHER_BITS
  return (mode & OWNER_BITS) | (common << 3) | common
}

/** Gives the draft all but its mode, and returns that. A write would clear the set-id bits, so the mode comes after it. */
export const carryAccess = async (
  folders: FolderBackend,
  { acl, path, status }: Access,
  draft: string
): Promise<{ readonly mode: number; readonly narrowed?: Narrowed }> => {
  const chown = async (uid: number, gid: number) => {
    const changed = folders.chown(draft, uid, gid).then(() => true)
    return (await unless(changed, "EPERM", "EINVAL", "ENOTSUP")) ?? false
  }
  const hasBoth = await chown(status.uid, status.gid)
  if (!hasBoth) await chown(-1, status.gid)
  const made = hasBoth ? status : await folders.status(draft, false)
  const [hasOwner, hasGroup] = [made.uid === status.uid, made.gid === status.gid]
  const carried = (mode: number, lost: Narrowed["lost"]) =>
    mode === status.mode && hasOwner
      ? { mode }
      : { mode, narrowed: { path, lost: mode === status.mode ? "owner" : lost, oldMode: status.mode, newMode: mode } }

  // A program must not come to run as whoever replaced it, even for the moment in which copying an ACL copies the mode.
  const mode = hasOwner && hasGroup ? status.mode : status.mode & PLAIN_BITS
  const mayCopy = hasGroup && (hasOwner || !acl?.isPresent || (status.mode & SET_ID_BITS) === 0)
  if (mayCopy && (acl === undefined || (await acl.copyTo(draft)))) return carried(mode, "owner")

  const isUnknown = acl !== undefined && acl.isPresent === undefined
  return carried(narrow(mode, acl), isUnknown ? "unknown ACL" : hasGroup ? "ACL" : "group")
}
