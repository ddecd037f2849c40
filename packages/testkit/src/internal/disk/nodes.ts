/** The entries of the simulated disk, and who may do what to them. */
import { type Contents, PAGE_BYTES } from "./Contents.js"

interface Common {
  readonly ino: number
  /** The permission bits alone. */
  mode: number
  uid: number
  gid: number
  /** How many folder entries name it. */
  links: number
  readonly birthMillis: number
  accessedMillis: number
  modifiedMillis: number
}

export interface FileNode extends Common {
  readonly kind: "file"
  readonly contents: Contents
}

export interface Folder extends Common {
  readonly kind: "folder"
  entries: Map<string, Node>
  /** The entries that a power cut cannot take. */
  readonly durable: Map<string, Node>
  /** The root has none. */
  parent: Folder | undefined
}

export interface Symlink extends Common {
  readonly kind: "symlink"
  readonly target: string
}

/** The name of a Unix socket. */
export interface SocketNode extends Common {
  readonly kind: "socket"
}

export type Node = FileNode | Folder | Symlink | SocketNode

/** Who the simulated process runs as. User 0 passes every permission check. */
export interface User {
  readonly uid: number
  readonly gid: number
}

/** What `stat` gives on ext4. */
export const sizeOf = (node: Node): number => {
  if (node.kind === "file") return node.contents.size
  if (node.kind === "symlink") return Buffer.byteLength(node.target)
  return node.kind === "folder" ? PAGE_BYTES : 0
}

export const READ = 4
export const WRITE = 2
export const SEARCH = 1

export const permits = (user: User, node: Node, wanted: number): boolean => {
  const shift = node.uid === user.uid ? 6 : node.gid === user.gid ? 3 : 0
  return user.uid === 0 || ((node.mode >> shift) & wanted) === wanted
}

export const owns = (user: User, node: Node): boolean => user.uid === 0 || node.uid === user.uid

export const isInside = (folder: Folder | undefined, ancestor: Node): boolean =>
  folder !== undefined && (folder === ancestor || isInside(folder.parent, ancestor))

export const pathOf = (folder: Folder): string => {
  const { parent } = folder
  if (parent === undefined) return "/"
  return join(pathOf(parent), [...parent.entries].find(([, node]) => node === folder)?.[0] ?? "(removed)")
}

export const join = (folder: string, name: string): string =>
  folder.endsWith("/") ? folder + name : `${folder}/${name}`
