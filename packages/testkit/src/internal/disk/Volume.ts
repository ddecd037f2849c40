/** The simulated file system's calls on paths. Each is one Linux system call: atomic, and throwing its `Errno`. */
import { posix } from "node:path"
import { present } from "@effect-pal/core/backend/base"
import type { Random } from "../Random.js"
import { Contents } from "./Contents.js"
import { Errno } from "./Errno.js"
import { type Edit, type Extreme, Journal } from "./Journal.js"
import { checkPathLength, lookUp, lookUpFolder, MAX_LINKS_FOLLOWED, type Place } from "./lookup.js"
import { type Folder, isInside, type Node, owns, permits, READ, SEARCH, type User, WRITE } from "./nodes.js"

const UMASK = 0o022
const SET_UID = 0o4000
const SET_GID = 0o2000
const STICKY = 0o1000
const GROUP_EXECUTE = 0o010
/** ext4's limit. */
export const MAX_FILE_BYTES: number = 2 ** 44 - 4096

export interface OpenRequest {
  readonly read: boolean
  readonly write: boolean
  readonly create: boolean
  readonly exclusive: boolean
  readonly truncate: boolean
  readonly mode: number
  /** It looks first, and refuses anything but a file, even for reading. */
  readonly onlyFiles?: boolean
  /** `O_NOFOLLOW`. */
  readonly refusesLink?: boolean
}

export type Change =
  | { readonly kind: "Create" | "Remove"; readonly folder: Folder; readonly name: string; readonly node: Node }
  | { readonly kind: "Update"; readonly node: Node }

/** What the real layers say of an entry that cannot be read at a position. */
export const notAFile = (node: Node, path: string): Errno =>
  node.kind === "folder"
    ? new Errno("EISDIR", "open", path, "it is a folder")
    : new Errno("ESPIPE", "open", path, "it is not a regular file")

/** A program that changes, or changes hands, no longer runs as its owner or its group. */
const dropPrivileges = (node: Node): void => {
  if (node.kind !== "folder") node.mode &= ~(SET_UID | (node.mode & GROUP_EXECUTE ? SET_GID : 0))
}

const isDots = ({ name }: Place): boolean => name === "." || name === ".."
const endsInDots = (path: string): boolean => ["", ".", ".."].includes(posix.basename(path))

export class Volume {
  readonly root: Folder
  readonly journal: Journal = new Journal()
  readonly watchers: Set<(change: Change) => void> = new Set()
  private lastIno = 1

  constructor(
    readonly user: User,
    private readonly now: () => number
  ) {
    this.root = {
      ...this.fresh(0o755),
      kind: "folder",
      entries: new Map(),
      durable: new Map(),
      parent: undefined,
      links: 1
    }
  }

  /** An existing entry. A trailing slash follows a link too. */
  find(syscall: string, path: string, follow: boolean): Node {
    return this.existing(syscall, path, follow || path.endsWith("/")).node
  }

  /** As the C library does it: one name at a time, and `..` with no look at the folder that it leaves. */
  realPath(path: string): string {
    const names = path.split("/")
    let resolved = "/"
    let followed = 0
    for (let name = names.shift(); name !== undefined; name = names.shift()) {
      const next = posix.join(resolved, name)
      const node = ["", ".", ".."].includes(name) ? undefined : this.find("realpath", next, false)
      if (node?.kind === "symlink") {
        if (++followed > MAX_LINKS_FOLLOWED) throw new Errno("ELOOP", "realpath", path)
        if (node.target.startsWith("/")) resolved = "/"
        names.unshift(...node.target.split("/"))
      } else {
        if (node !== undefined && node.kind !== "folder" && names.length > 0)
          throw new Errno("ENOTDIR", "realpath", path)
        resolved = next
      }
    }
    return resolved
  }

  readLink(path: string): string {
    const node = this.find("readlink", path, false)
    if (node.kind !== "symlink") throw new Errno("EINVAL", "readlink", path)
    return node.target
  }

  access(path: string, wanted: number): void {
    this.require(this.find("access", path, true), wanted, "access", path)
  }

  list(path: string): Array<[string, Node]> {
    const node = this.find("scandir", path, true)
    if (node.kind !== "folder") throw new Errno("ENOTDIR", "scandir", path)
    this.require(node, READ, "scandir", path)
    return [...node.entries].sort(([left], [right]) => Buffer.compare(Buffer.from(left), Buffer.from(right)))
  }

  open(path: string, request: OpenRequest): Node {
    const { create, exclusive, truncate } = request
    const fail = (code: Errno["code"]) => new Errno(code, "open", path)
    const seen = request.onlyFiles && !exclusive ? this.peek(path) : undefined
    if (seen !== undefined && seen.kind !== "file") throw notAFile(seen, path)

    // A trailing slash makes Linux follow the last link, whatever the flags.
    const follows = !(create && exclusive) && (!request.refusesLink || path.endsWith("/"))
    const place = lookUp(this.root, this.user, "open", path, follows, create)
    const { node } = place
    if (node === undefined) {
      if (!create) throw fail("ENOENT")
      return this.add("open", path, place, {
        ...this.fresh(request.mode & ~UMASK),
        kind: "file",
        contents: new Contents()
      })
    }
    if (create && exclusive) throw fail("EEXIST")
    if (node.kind === "symlink") throw fail("ELOOP")
    if (node.kind === "folder" ? request.write || create : place.wantsFolder)
      throw fail(node.kind === "folder" ? "EISDIR" : "ENOTDIR")
    this.require(node, (request.read ? READ : 0) | (request.write ? WRITE : 0), "open", path)
    if (node.kind === "socket") throw fail("ENXIO")
    if (truncate && node.kind === "file") {
      node.contents.truncate(0)
      this.touch(node)
    }
    return node
  }

  makeFolder(path: string, mode: number): void {
    const place = this.vacant("mkdir", path, true)
    const fields = this.fresh(mode & ~UMASK & 0o1777)
    this.add("mkdir", path, place, {
      ...fields,
      kind: "folder",
      entries: new Map(),
      durable: new Map(),
      parent: place.folder
    })
  }

  symlink(target: string, path: string): void {
    checkPathLength("symlink", target)
    this.add("symlink", path, this.vacant("symlink", path, false), { ...this.fresh(0o777), kind: "symlink", target })
  }

  makeSocket(path: string): Node {
    return this.add("bind", path, this.vacant("bind", path, false), { ...this.fresh(0o777 & ~UMASK), kind: "socket" })
  }

  link(from: string, to: string): void {
    const node = this.find("link", from, false)
    const place = this.vacant("link", to, false)
    this.require(place.folder, WRITE | SEARCH, "link", to)
    if (node.kind === "folder") throw new Errno("EPERM", "link", from)
    this.add("link", to, place, node)
  }

  unlink(path: string): void {
    const fail = (code: Errno["code"]) => new Errno(code, "unlink", path)
    const place = this.place("unlink", path, false)
    const { node } = place
    if (node === undefined) throw fail("ENOENT")
    if (isDots(place) || place.wantsFolder) throw fail(node.kind === "folder" ? "EISDIR" : "ENOTDIR")
    this.requireRemovable(place.folder, node, "unlink", path)
    if (node.kind === "folder") throw fail("EISDIR")
    this.apply([place.folder, place.name, undefined])
  }

  removeFolder(path: string): void {
    const fail = (code: Errno["code"]) => new Errno(code, "rmdir", path)
    const { folder, name, node } = this.place("rmdir", path, false)
    if (name === "." || name === "..") throw fail(name === ".." ? "ENOTEMPTY" : /^\/+$/.test(path) ? "EBUSY" : "EINVAL")
    if (node === undefined) throw fail("ENOENT")
    this.requireRemovable(folder, node, "rmdir", path)
    if (node.kind !== "folder") throw fail("ENOTDIR")
    if (node.entries.size > 0) throw fail("ENOTEMPTY")
    this.apply([folder, name, undefined])
  }

  rename(fromPath: string, toPath: string): void {
    const fail = (code: Errno["code"]) => new Errno(code, "rename", fromPath)
    // Linux finds both folders before it looks at either name.
    for (const path of [fromPath, toPath]) lookUpFolder(this.root, this.user, "rename", path)
    if (endsInDots(fromPath) || endsInDots(toPath)) throw fail("EBUSY")

    const from = this.place("rename", fromPath, false)
    const { node } = from
    if (node === undefined) throw fail("ENOENT")
    const to = this.place("rename", toPath, false)
    const replaced = to.node
    const movesFolder = node.kind === "folder"
    if (!movesFolder && (from.wantsFolder || to.wantsFolder)) throw fail("ENOTDIR")
    if (isInside(to.folder, node)) throw fail("EINVAL")
    if (replaced !== undefined && isInside(from.folder, replaced)) throw fail("ENOTEMPTY")
    if (node === replaced) return
    this.requireRemovable(from.folder, node, "rename", fromPath)
    if (replaced === undefined) this.require(to.folder, WRITE | SEARCH, "rename", fromPath)
    else this.requireRemovable(to.folder, replaced, "rename", fromPath)
    if (replaced !== undefined && movesFolder !== (replaced.kind === "folder"))
      throw fail(movesFolder ? "ENOTDIR" : "EISDIR")
    // Its `..` entry changes.
    if (movesFolder && from.folder !== to.folder) this.require(node, WRITE, "rename", fromPath)
    if (replaced?.kind === "folder" && replaced.entries.size > 0) throw fail("ENOTEMPTY")
    if (movesFolder) node.parent = to.folder
    this.apply([from.folder, from.name, undefined], [to.folder, to.name, node])
  }

  chmod(path: string, mode: number): void {
    this.change("chmod", path, (node) => {
      node.mode = mode & 0o7777
    })
  }

  /** An id of -1 stays as it is. */
  chown(path: string, uid: number, gid: number): void {
    this.change("chown", path, (node) => {
      const { user } = this
      const allowed = [-1, node.uid].includes(uid) && [-1, node.gid, user.gid].includes(gid)
      if (user.uid !== 0 && !allowed) throw new Errno("EPERM", "chown", path)
      if (uid !== -1) node.uid = uid
      if (gid !== -1) node.gid = gid
      dropPrivileges(node)
    })
  }

  /** A time that is not a number stays as it is. */
  utimes(path: string, accessedMillis: number, modifiedMillis: number): void {
    this.change("utime", path, (node) => {
      if (!Number.isNaN(accessedMillis)) node.accessedMillis = accessedMillis
      if (!Number.isNaN(modifiedMillis)) node.modifiedMillis = modifiedMillis
    })
  }

  /** A file's bytes changed. */
  touch(node: Node): void {
    node.modifiedMillis = this.now()
    if (this.user.uid !== 0) dropPrivileges(node)
    this.announce({ kind: "Update", node })
  }

  cut(random: Random, extreme: Extreme | undefined): void {
    this.journal.cut(this.root, random, extreme)
  }

  private peek(path: string): Node | undefined {
    try {
      return this.find("stat", path, true)
    } catch {
      return undefined
    }
  }

  private place(syscall: string, path: string, follow: boolean): Place {
    return lookUp(this.root, this.user, syscall, path, follow)
  }

  private existing(syscall: string, path: string, follow: boolean): Place & { readonly node: Node } {
    const place = this.place(syscall, path, follow)
    const { node } = place
    if (node === undefined) throw new Errno("ENOENT", syscall, path)
    if (place.wantsFolder && node.kind !== "folder") throw new Errno("ENOTDIR", syscall, path)
    return { ...place, node }
  }

  private vacant(syscall: string, path: string, forFolder: boolean): Place {
    const place = this.place(syscall, path, false)
    if (place.node !== undefined) throw new Errno("EEXIST", syscall, path)
    if (place.wantsFolder && !forFolder) throw new Errno("ENOENT", syscall, path)
    return place
  }

  private require(node: Node, wanted: number, syscall: string, path: string): void {
    if (!permits(this.user, node, wanted)) throw new Errno("EACCES", syscall, path)
  }

  private requireRemovable(folder: Folder, node: Node, syscall: string, path: string): void {
    this.require(folder, WRITE | SEARCH, syscall, path)
    if ((folder.mode & STICKY) !== 0 && !owns(this.user, folder) && !owns(this.user, node))
      throw new Errno("EPERM", syscall, path)
  }

  private change(syscall: string, path: string, edit: (node: Node) => void): void {
    const node = this.find(syscall, path, true)
    if (!owns(this.user, node)) throw new Errno("EPERM", syscall, path)
    edit(node)
    this.announce({ kind: "Update", node })
  }

  private fresh(mode: number) {
    const now = this.now()
    const { gid, uid } = this.user
    return {
      ino: ++this.lastIno,
      mode: mode & 0o7777,
      uid,
      gid,
      links: 0,
      birthMillis: now,
      accessedMillis: now,
      modifiedMillis: now
    }
  }

  private add(syscall: string, path: string, { folder, name }: Place, node: Node): Node {
    this.require(folder, WRITE | SEARCH, syscall, path)
    // Such a folder passes its group on to what is made in it, and the bit itself to folders.
    if ((folder.mode & SET_GID) !== 0 && node.links === 0) {
      node.gid = folder.gid
      if (node.kind === "folder") node.mode |= SET_GID
    }

    this.apply([folder, name, node])
    return node
  }

  private apply(...edits: ReadonlyArray<Edit>): void {
    this.journal.record(edits)
    for (const [folder, name, node] of edits) {
      const before = folder.entries.get(name)
      if (before !== undefined) before.links--
      folder.modifiedMillis = this.now()
      if (node === undefined) {
        folder.entries.delete(name)
        this.announce({ kind: "Remove", folder, name, node: present(before, "only an entry that exists is removed") })
      } else {
        node.links++
        folder.entries.set(name, node)
        this.announce({ kind: "Create", folder, name, node })
      }
    }
  }

  private announce(change: Change): void {
    for (const watcher of this.watchers) watcher(change)
  }
}
