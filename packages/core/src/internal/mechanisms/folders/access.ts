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
  readonly lost: "group" | "ACL"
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

const narrow = (mode: number, lost: Narrowed["lost"], acl: Acl | undefined): number => {
  // Any entry may have denied somebody what the others have.
  if (acl?.isPresent) return mode & ~(GROUP_BITS | OTHER_BITS)

  // Whoever the group bits now apply to may have been one of the others.
  const common = (mode >> 3) & mode & OTHER_BITS
  if (lost === "ACL") return (mode & ~GROUP_BITS) | (common << 3)

  // And the old group's members are now among the others.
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
  const hasGroup = hasBoth || (await chown(-1, status.gid)) || (await folders.status(draft, false)).gid === status.gid

  // A program must not come to run as whoever replaced it, even for the moment in which copying an ACL copies the mode.
  const oldMode = hasBoth ? status.mode : status.mode & PLAIN_BITS
  const mayCopy = hasGroup && (hasBoth || !acl?.isPresent || (status.mode & SET_ID_BITS) === 0)
  if (mayCopy && (acl === undefined || (await acl.copyTo(draft)))) return { mode: oldMode }

  const lost = hasGroup ? "ACL" : "group"
  const mode = narrow(oldMode, lost, acl)
  return mode === oldMode ? { mode } : { mode, narrowed: { path, lost, oldMode, newMode: mode } }
}
