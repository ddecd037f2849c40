/** Follows a path as Linux does: `..` after a link goes to the target's parent, and each folder must be searchable. */
import { Errno } from "./Errno.js"
import { type Folder, type Node, permits, SEARCH, type User } from "./nodes.js"

const MAX_NAME_BYTES = 255
const MAX_PATH_BYTES = 4095
export const MAX_LINKS_FOLLOWED = 40

export interface Place {
  /** The folder that has, or would have, the last name. */
  readonly folder: Folder
  /** `.` or `..` if the path ends in one, and `.` for the root. */
  readonly name: string
  readonly node: Node | undefined
  /** The path ends in a slash. */
  readonly wantsFolder: boolean
}

/** Linux refuses these before it looks at anything. */
export const checkPathLength = (syscall: string, path: string): void => {
  if (path === "") throw new Errno("ENOENT", syscall, path)
  if (Buffer.byteLength(path) > MAX_PATH_BYTES) throw new Errno("ENAMETOOLONG", syscall, path)
}

/** The working folder is the root. A link in the last place is followed if `follow`. Throws `Errno`. */
export const lookUp = (
  root: Folder,
  user: User,
  syscall: string,
  path: string,
  follow: boolean,
  createsFile = false
): Place => {
  const fail = (code: Errno["code"]) => new Errno(code, syscall, path)
  checkPathLength(syscall, path)
  const names = path.split("/").filter((name) => name !== "")
  let wantsFolder = path.endsWith("/")
  let folder = root
  let followed = 0
  for (let name = names.shift(); name !== undefined; name = names.shift()) {
    if (!permits(user, folder, SEARCH)) throw fail("EACCES")
    if (createsFile && wantsFolder && names.length === 0 && name !== "." && name !== "..") throw fail("EISDIR")
    if (Buffer.byteLength(name) > MAX_NAME_BYTES) throw fail("ENAMETOOLONG")
    const node = name === "." ? folder : name === ".." ? (folder.parent ?? folder) : folder.entries.get(name)
    const last = names.length === 0
    if (node?.kind === "symlink" && (follow || !last)) {
      if (++followed > MAX_LINKS_FOLLOWED) throw fail("ELOOP")
      if (node.target.startsWith("/")) folder = root
      wantsFolder ||= last && node.target.endsWith("/")
      names.unshift(...node.target.split("/").filter((part) => part !== ""))
    } else if (last) {
      return { folder, name, node, wantsFolder }
    } else if (node?.kind === "folder") {
      folder = node
    } else {
      throw fail(node === undefined ? "ENOENT" : "ENOTDIR")
    }
  }
  return { folder, name: ".", node: folder, wantsFolder }
}

/** The folder of a path's last name, without a look at that name. Throws `Errno`. */
export const lookUpFolder = (root: Folder, user: User, syscall: string, path: string): Folder => {
  checkPathLength(syscall, path)
  return lookUp(root, user, syscall, path.replace(/[^/]+\/*$/, "."), false).folder
}
