/**
 * Changes to a file or a folder, for FileSystem's `watch`. Node's "rename" may mean that an entry came, that it went, that a
 * folder's mode changed, or that something happened to the watched folder itself. So it is only a reason to look.
 *
 * 1. An event is the difference between an entry and what was last seen of it. Only Node's "change" is taken at its word,
 *    since a write may leave size and times as they were.
 * 2. A folder is watched before it is listed, so no change falls between the two.
 * 3. Looks are synchronous, or a file's first `Update` could overtake its `Create`.
 * 4. What is watched is a path. When another entry takes it, that is watched, and while none has it, the folder above.
 */
import * as fs from "node:fs"
import * as paths from "node:path"

export type ChangeKind = "Create" | "Update" | "Remove"

export interface WatchListener {
  report(kind: ChangeKind, name: string): void
  /** The watch has ended. */
  fail(cause: unknown): void
}

/** Elsewhere Node imitates a recursive watch, and its events are not the OS's. */
const OS_WATCHES_TREES = process.platform === "darwin" || process.platform === "win32"
/** There a file's "rename" does mean that it came or went, so a large folder costs only its listing. */
const FILES_NEED_NO_LOOK = process.platform === "linux"
const ABSENT = ["ENOENT", "ENOTDIR", "ELOOP"]
const FORBIDDEN = ["EACCES", "EPERM"]
/** The name of the watched folder itself. */
const SELF = "."

interface Entry {
  /** Relative to what is watched. */
  readonly name: string
  /** Undefined for a file that has only been listed. */
  readonly inode: bigint | undefined
  readonly isFolder: boolean
  /** As they were when it was last known to be the same entry. */
  born: bigint
  modified: bigint
  stamp: string
  /** Undefined until it has been listed. */
  children?: Map<string, Entry>
  watcher?: fs.FSWatcher | undefined
}

const unless = <A>(call: () => A, codes: ReadonlyArray<string>): A | undefined => {
  try {
    return call()
  } catch (error) {
    if (codes.includes((error as NodeJS.ErrnoException).code ?? "")) return undefined
    throw error
  }
}

const stampOf = ({ gid, mode, mtimeNs, size, uid }: fs.BigIntStats): string => [gid, mode, mtimeNs, size, uid].join()

const entryOf = (name: string, stats: fs.BigIntStats): Entry => ({
  name,
  inode: stats.ino,
  isFolder: stats.isDirectory(),
  born: stats.birthtimeNs,
  modified: stats.mtimeNs,
  stamp: stampOf(stats)
})

const listedFile = (name: string): Entry => ({
  name,
  inode: undefined,
  isFolder: false,
  born: 0n,
  modified: 0n,
  stamp: ""
})

/** An inode's number is reused at once. A time of birth alone moves too, as when overlayfs copies an entry up for `chmod`. */
const isSame = (known: Entry, seen: Entry, isWrite: boolean): boolean =>
  (known.inode === undefined ? isWrite : known.inode === seen.inode) &&
  known.isFolder === seen.isFolder &&
  (isWrite || known.born === seen.born || known.modified === seen.modified)

const nameIn = (folder: Entry, name: string): string => (folder.name === SELF ? name : folder.name + paths.sep + name)

export class PathWatch {
  private readonly path: string
  private root: Entry | undefined = undefined
  /** Of the nearest folder above, while nothing at the path is watched. */
  private above: fs.FSWatcher | undefined = undefined

  constructor(
    path: string,
    private readonly recursive: boolean,
    private readonly listener: WatchListener
  ) {
    // Except on Windows, `..` after a link means something else to the OS than to `resolve`.
    this.path = paths.sep !== "/" ? paths.resolve(path) : paths.isAbsolute(path) ? path : `${process.cwd()}/${path}`
    this.guard(() => {
      this.root = this.look(SELF)
      if (this.root !== undefined) this.enter(this.root, false)
      this.watchAbove()
    })
  }

  close(): void {
    this.above?.close()
    if (this.root !== undefined) this.leave(this.root, false)
  }

  private guard(step: () => void): void {
    try {
      step()
    } catch (cause) {
      this.fail(cause)
    }
  }

  private fail(cause: unknown): void {
    this.close()
    this.listener.fail(cause)
  }

  private report(kind: ChangeKind, { isFolder, name }: Entry): void {
    this.listener.report(kind, name === SELF && !isFolder ? paths.basename(this.path) : name)
  }

  private pathOf(name: string): string {
    return name === SELF ? this.path : this.path + paths.sep + name
  }

  /** It follows the watched path if that is a link, and no other. */
  private look(name: string): Entry | undefined {
    const stat = name === SELF ? fs.statSync : fs.lstatSync
    const stats = unless(() => stat(this.pathOf(name), { bigint: true, throwIfNoEntry: false }), ABSENT)
    return stats && entryOf(name, stats)
  }

  private watch(path: string, recursive: boolean, heard: (name: string, isWrite: boolean) => void) {
    const listener = (event: string, name: string | null) => this.guard(() => heard(name || SELF, event === "change"))
    return unless(() => fs.watch(path, { recursive }, listener).on("error", (cause) => this.fail(cause)), ABSENT)
  }

  private checkRoot(isWrite: boolean): void {
    const keep = (entry: Entry | undefined) => {
      this.root = entry
    }
    unless(() => this.compare(this.root, this.look(SELF), isWrite, keep), FORBIDDEN)
    this.watchAbove()
  }

  private watchAbove(): void {
    this.above?.close()
    this.above = undefined
    if (this.root?.watcher !== undefined) return

    for (let path = this.path; this.above === undefined && path !== paths.dirname(path); path = paths.dirname(path))
      this.above = this.watch(paths.dirname(path), false, () => this.checkRoot(false))
    if (this.look(SELF)?.inode !== this.root?.inode) this.checkRoot(false)
  }

  private checkChild(folder: Entry, name: string, isWrite: boolean): void {
    const { children } = folder
    if (children === undefined) return
    const keep = (entry: Entry | undefined) => (entry === undefined ? children.delete(name) : children.set(name, entry))
    unless(() => this.compare(children.get(name), this.look(nameIn(folder, name)), isWrite, keep), FORBIDDEN)
  }

  private compare(
    known: Entry | undefined,
    seen: Entry | undefined,
    isWrite: boolean,
    keep: (entry: Entry | undefined) => void
  ): void {
    if (known !== undefined && seen !== undefined && isSame(known, seen, isWrite)) {
      if (isWrite || known.stamp !== seen.stamp) this.report("Update", known)
      known.stamp = seen.stamp
      if (isWrite) return

      known.born = seen.born
      known.modified = seen.modified
      // Its mode may now let it be listed, or it may be a new entry that only looks the same.
      return this.enter(known, known.children !== undefined)
    }

    keep(seen)
    if (known !== undefined) this.leave(known, true)
    if (known !== undefined && seen === undefined) this.report("Remove", known)
    if (seen === undefined) return
    this.report("Create", seen)
    this.enter(seen, true)
  }

  /** `name` is the OS's: a path below `folder`, or something that stands for the folder itself. */
  private heard(folder: Entry, name: string, isWrite: boolean): void {
    const mayBeSelf = name === paths.basename(this.path) && !folder.children?.has(name)
    const isSelf =
      name === SELF || (mayBeSelf && unless(() => this.look(nameIn(folder, name)), FORBIDDEN) === undefined)
    // Of any other, the folder above it hears too.
    if (isSelf) return folder === this.root ? this.checkRoot(false) : undefined

    const [first, ...rest] = name.split(paths.sep)
    const child = folder.children?.get(first)
    if (rest.length > 0 && child?.children !== undefined) this.heard(child, rest.join(paths.sep), isWrite)
    else this.checkChild(folder, first, isWrite && rest.length === 0)
  }

  /** Watches and lists it, if it is to be. What is found in it is reported if it `isNew`. */
  private enter(entry: Entry, isNew: boolean): void {
    const isRoot = entry.name === SELF
    if (!isRoot && !(entry.isFolder && this.recursive)) return

    const step = () => {
      if (isRoot || !OS_WATCHES_TREES) this.watchAnew(entry)
      if (entry.isFolder) this.list(entry, isNew)
    }
    if (isRoot) step()
    else unless(step, FORBIDDEN)
  }

  private watchAnew(entry: Entry): void {
    const { isFolder, name, watcher } = entry
    // libuv gives a folder's own changes the last name of this path, which a child could otherwise have too.
    const path = this.pathOf(name) + (isFolder && process.platform === "linux" ? `/${SELF}` : "")
    entry.watcher = this.watch(path, isFolder && this.recursive && OS_WATCHES_TREES, (changed, isWrite) =>
      isFolder ? this.heard(entry, changed, isWrite) : this.checkRoot(isWrite)
    )
    watcher?.close()
  }

  private list(folder: Entry, isNew: boolean): void {
    const listed = unless(() => fs.readdirSync(this.pathOf(folder.name), { withFileTypes: true }), ABSENT) ?? []
    folder.children ??= new Map()
    const { children } = folder
    if (isNew) {
      const names = new Set(listed.map(({ name }) => name))
      for (const name of new Set([...children.keys(), ...names]))
        if (children.has(name) !== names.has(name)) this.checkChild(folder, name, false)
      return
    }

    for (const each of listed) {
      const name = nameIn(folder, each.name)
      const child = FILES_NEED_NO_LOOK && !each.isDirectory() ? listedFile(name) : this.look(name)
      if (child === undefined) continue
      children.set(each.name, child)
      this.enter(child, false)
    }
  }

  /** Stops watching it and all below it. What is below it is reported if it `hasGone`. */
  private leave(entry: Entry, hasGone: boolean): void {
    entry.watcher?.close()
    for (const child of entry.children?.values() ?? []) {
      this.leave(child, hasGone)
      if (hasGone) this.report("Remove", child)
    }
  }
}
