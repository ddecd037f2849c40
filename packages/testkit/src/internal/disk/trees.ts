/** What `node:fs` builds from several system calls, built the same way from the simulated ones. */
import { posix } from "node:path"
import type { Disk, Opened } from "./Disk.js"
import { Errno } from "./Errno.js"
import { isInside, join, type Node, permits, SEARCH } from "./nodes.js"

const COPY_BYTES = 1 << 20
/** Node has no such bound, and can go round for ever. */
const MAX_LINKS_RESOLVED = 1000
const MAX_READ_FILE_BYTES = 2 ** 31 - 1

export const hasCode = (error: unknown, ...codes: Array<string>): boolean =>
  error instanceof Errno && codes.includes(error.code)

export const stat = (disk: Disk, path: string, follow: boolean): Promise<Node> => {
  const syscall = follow ? "stat" : "lstat"
  return disk.call("stat", syscall, [path], () => disk.volume.find(syscall, path, follow))
}

const statIfPresent = (disk: Disk, path: string, follow: boolean): Promise<Node | undefined> =>
  stat(disk, path, follow).catch((error) => (hasCode(error, "ENOENT") ? undefined : Promise.reject(error)))

export const list = (disk: Disk, path: string, syscall = "scandir"): Promise<Array<[string, Node]>> =>
  disk.call("list", syscall, [path], () => disk.volume.list(path), { named: [path] })

/** `flag` is one of Node's, such as `"r+"` or `"wx"`. */
export const open = (disk: Disk, path: string, flag: string, mode = 0o666, followsLink = true): Promise<Opened> =>
  disk.open(path, {
    read: flag[0] === "r" || flag.includes("+"),
    write: flag[0] !== "r" || flag.includes("+"),
    create: flag[0] !== "r",
    exclusive: flag.includes("x"),
    truncate: flag[0] === "w",
    writeThrough: false,
    refusesLink: !followsLink,
    mode
  })

export const withOpen = async <A>(opening: Promise<Opened>, use: (opened: Opened) => Promise<A>): Promise<A> => {
  const opened = await opening
  try {
    return await use(opened)
  } finally {
    await opened.close()
  }
}

/** With no position it appends. */
export const writeAll = async (opened: Opened, position: number | undefined, bytes: Uint8Array): Promise<void> => {
  let done = 0
  do done += await opened.write(position === undefined ? undefined : position + done, [bytes.subarray(done)])
  while (done < bytes.length)
}

export const readAll = async (opened: Opened): Promise<Uint8Array> => {
  const size = opened.node.kind === "file" ? opened.node.contents.size : 1
  if (size > MAX_READ_FILE_BYTES)
    throw new Errno("ERR_FS_FILE_TOO_LARGE", "read", opened.path, "the file is larger than 2 GiB")
  const bytes = Buffer.alloc(size)
  let done = 0
  for (let count = 1; count > 0 && done < size; done += count) count = await opened.read(done, bytes.subarray(done))
  return bytes.subarray(0, done)
}

export const makeFolder = (disk: Disk, path: string, mode: number): Promise<void> =>
  disk.call("create", "mkdir", [path], () => disk.volume.makeFolder(path, mode))

/** Gives the first folder that it made. */
export const makeFolders = async (disk: Disk, path: string, mode: number): Promise<string | undefined> => {
  let first: string | undefined
  const make = async (folder: string, isParent: boolean): Promise<void> => {
    try {
      await makeFolder(disk, folder, mode)
      first ??= folder
    } catch (error) {
      const parent = folder.slice(0, folder.lastIndexOf("/"))
      if (hasCode(error, "ENOENT") && folder.includes("/") && parent !== "") {
        await make(parent, true)
        return make(folder, isParent)
      }
      if (!hasCode(error, "EEXIST")) throw error
      const present = await stat(disk, folder, true).catch((cause: Errno) => {
        throw new Errno(isParent ? "ENOTDIR" : cause.code, "mkdir", folder)
      })
      if (present.kind !== "folder") throw new Errno(isParent ? "ENOTDIR" : "EEXIST", "mkdir", folder)
    }
  }
  await make(path, false)
  return first
}

/** Node follows the links itself, and removes `.` and `..` from each text before it looks at the disk. */
export const realPath = (disk: Disk, path: string): Promise<string> => {
  const resolve = (text: string, linksLeft: number): string => {
    const names = text.split("/").filter((name) => name !== "")
    for (const index of names.keys()) {
      const part = `/${names.slice(0, index + 1).join("/")}`
      const node = disk.volume.find("lstat", part, false)
      if (node.kind !== "symlink") continue

      disk.volume.find("stat", part, true)
      if (linksLeft === 0) throw new Errno("ELOOP", "stat", part)
      return resolve(posix.resolve(posix.dirname(part), node.target, ...names.slice(index + 1)), linksLeft - 1)
    }
    return text
  }
  return disk.call("stat", "lstat", [path], () => resolve(posix.resolve("/", path), MAX_LINKS_RESOLVED))
}

/** In Node's order: a folder's own names, and then what is below each of them, starting with the last. */
export const readFolder = async (disk: Disk, path: string, recursive: boolean): Promise<Array<string>> => {
  const names: Array<string> = []
  const pending = [{ below: "", entries: await list(disk, path) }]
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    for (const [name, node] of next.entries) {
      const below = posix.join(next.below, name)
      names.push(below)
      if (!recursive || node.kind === "file") continue

      // Node looks through links to folders.
      const target = await stat(disk, posix.join(path, below), true).catch(() => undefined)
      if (target?.kind === "folder") pending.push({ below, entries: await list(disk, posix.join(path, below)) })
    }
  }
  return names
}

export const removeFolder = (disk: Disk, path: string): Promise<void> =>
  disk.call("remove", "rmdir", [path], () => disk.volume.removeFolder(path))

const removeEntry = async (disk: Disk, path: string, node: Node | undefined): Promise<void> => {
  const { volume } = disk
  try {
    if (node?.kind !== "folder") return await disk.call("remove", "unlink", [path], () => volume.unlink(path))
    await removeFolder(disk, path).catch(async (error) => {
      // As in Node, which says nothing of a link to a folder that is named with a trailing slash.
      if (hasCode(error, "ENOTDIR")) return
      if (!hasCode(error, "ENOTEMPTY")) throw error
      // Node takes an entry that it may not look at for a file.
      const canLook = permits(volume.user, node, SEARCH)
      const entries = await list(disk, path)
      const removals = entries.map(([name, child]) => removeEntry(disk, join(path, name), canLook ? child : undefined))
      for (const result of await Promise.allSettled(removals)) if (result.status === "rejected") throw result.reason
      await removeFolder(disk, path)
    })
  } catch (error) {
    if (!hasCode(error, "ENOENT")) throw error
  }
}

export const remove = async (disk: Disk, path: string, recursive: boolean, force: boolean): Promise<void> => {
  const node = await (force ? statIfPresent : stat)(disk, path, false)
  if (node?.kind === "folder" && !recursive) throw new Errno("ERR_FS_EISDIR", "rm", path, "it is a folder")
  if (node !== undefined) await removeEntry(disk, path, node)
}

export const copyFile = (disk: Disk, from: string, to: string): Promise<void> =>
  withOpen(open(disk, from, "r"), (source) => {
    const { mode } = source.node
    const request = {
      read: false,
      write: true,
      create: true,
      exclusive: false,
      truncate: false,
      writeThrough: false,
      mode
    }
    return withOpen(disk.open(to, request), async (target) => {
      if (target.node === source.node) return
      try {
        await target.truncate(0)
        target.node.mode = mode
        const chunk = new Uint8Array(source.node.kind === "file" ? Math.min(COPY_BYTES, source.node.contents.size) : 1)
        for (let done = 0, count = 1; count > 0; done += count) {
          count = await source.read(done, chunk)
          if (count > 0) await writeAll(target, done, chunk.subarray(0, count))
        }
      } catch (error) {
        // libuv leaves no partial copy.
        await disk.call("remove", "unlink", [to], () => disk.volume.unlink(to)).catch(() => {})
        throw error
      }
    })
  }).catch((error) => Promise.reject(error instanceof Errno ? error.renamed("copyfile", [from, to]) : error))

const isBelow = (path: string, folder: string): boolean =>
  join(posix.resolve("/", path), "").startsWith(join(posix.resolve("/", folder), ""))

interface CopyOptions {
  readonly overwrite: boolean
  readonly keepTimes: boolean
  readonly verbatimLinks: boolean
}

/** `fs.cp` with `recursive`. */
export const copy = async (
  disk: Disk,
  from: string,
  to: string,
  { overwrite, keepTimes, verbatimLinks }: CopyOptions
): Promise<void> => {
  const { volume } = disk
  const refuse = (code: string, path: string, why: string) => new Errno(`ERR_FS_CP_${code}`, "cp", path, why)
  const check = async (source: string, target: string): Promise<[Node, Node | undefined]> => {
    const node = await stat(disk, source, false)
    const present = await statIfPresent(disk, target, false)
    if (present === node) throw refuse("EINVAL", target, "the source and the target are the same")
    if (present !== undefined && (node.kind === "folder") !== (present.kind === "folder")) {
      throw refuse(
        node.kind === "folder" ? "DIR_TO_NON_DIR" : "NON_DIR_TO_DIR",
        target,
        "only one of the two is a folder"
      )
    }
    if (node.kind === "folder" && isBelow(target, source))
      throw refuse("EINVAL", target, "the target is inside the source")
    return [node, present]
  }
  const copyLink = async (source: string, link: string, target: string, present: Node | undefined): Promise<void> => {
    const resolved = verbatimLinks ? link : posix.resolve("/", posix.dirname(source), link)
    if (present?.kind === "symlink") {
      const existing = posix.resolve("/", posix.dirname(target), present.target)
      if (isBelow(existing, resolved)) throw refuse("EINVAL", target, "the target links into the source")
      if ((await stat(disk, source, true)).kind === "folder" && isBelow(resolved, existing)) {
        throw refuse("SYMLINK_TO_SUBDIRECTORY", target, "the source links into the target")
      }
      await disk.call("remove", "unlink", [target], () => volume.unlink(target))
    }
    await disk.call("create", "symlink", [target], () => volume.symlink(resolved, target), {
      named: [resolved, target]
    })
  }
  const visit = async (source: string, target: string, [node, present]: [Node, Node | undefined]): Promise<void> => {
    if (node.kind === "symlink") return copyLink(source, node.target, target, present)
    if (node.kind === "socket") throw refuse("SOCKET", target, "a socket cannot be copied")
    const { accessedMillis, mode, modifiedMillis } = node
    if (node.kind === "folder") {
      if (present === undefined) await makeFolder(disk, target, 0o777)
      for (const [name] of await list(disk, source, "opendir")) {
        const pair = [posix.join(source, name), posix.join(target, name)] as const
        await visit(...pair, await check(...pair))
      }
      if (present !== undefined) return
    } else {
      if (present !== undefined && !overwrite) return
      if (present !== undefined) await disk.call("remove", "unlink", [target], () => volume.unlink(target))
      await copyFile(disk, source, target)
      if (keepTimes)
        await disk.call("change", "utime", [target], () => volume.utimes(target, accessedMillis, modifiedMillis))
    }
    await disk.call("change", "chmod", [target], () => volume.chmod(target, mode))
  }

  const checked = await check(from, to)
  const parent = await statIfPresent(disk, posix.dirname(to), true)
  if (parent?.kind === "folder" && isInside(parent, checked[0]))
    throw refuse("EINVAL", to, "the target is inside the source")
  if (parent === undefined) await makeFolders(disk, posix.dirname(to), 0o777)
  await visit(from, to, checked)
}
