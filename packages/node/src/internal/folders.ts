/** Folders through `node:fs`. */
import * as fs from "node:fs"
import { hostname } from "node:os"
import * as paths from "node:path"
import { promisify } from "node:util"
import type { EntryKind, FolderBackend, Host, Listed } from "@effect-pal/core/backend/thread"
import { readAcl } from "./acl.js"
import { diskSpace } from "./diskSpace.js"
import { call, checkKind, fileError } from "./errors.js"
import { hasExited } from "./hasExited.js"
import { followRenames, processMemory } from "./processMemory.js"
import { readKernelFile } from "./procfs.js"
import { IS_CHECKED_NODE } from "./runtime.js"

export const IS_WINDOWS: boolean = process.platform === "win32"
/** How often a call is repeated while another process briefly has its file open: for about two seconds in all. */
const BUSY_TRIES = 100
const LOOKS_AT_ONCE = 64
/** The first read of a file of unknown size. Some files of procfs must be read in one call. */
const FIRST_READ_BYTES = 64 * 1024

const crypto = () => process.getBuiltinModule("node:crypto")
const sha256 = (text: string): string => crypto().createHash("sha256").update(text).digest("hex")

let machine: string | undefined

const pidNamespace = (): string => {
  try {
    return process.platform === "linux" ? fs.readlinkSync("/proc/self/ns/pid") : ""
  } catch (error) {
    // One that may not be seen is taken to be no other process's.
    return (error as NodeJS.ErrnoException).code === "ENOENT" ? "" : crypto().randomUUID()
  }
}

/** Tells apart the hosts and containers whose process ids mean different things. */
const machineName = (): string => {
  machine ??= sha256(hostname() + pidNamespace()).slice(0, 8)
  return machine
}

let started: string | undefined

/** When this process started, in ticks since the boot, on Linux. A container that is restarted gives its program the same id. */
const startTicks = (): string => {
  started ??= /^.*\) (?:\S+ ){19}(\d+) /s.exec(readKernelFile("/proc/self/stat"))?.[1] ?? ""
  return started
}

const host: Host = {
  processName: () => `${machineName()}_${process.pid}_${startTicks()}`,
  hasEnded(processName) {
    const [where, pid, ticks] = processName.split("_")
    if (where !== machineName() || !(Number(pid) > 0)) return false
    if (Number(pid) !== process.pid) return hasExited(Number(pid))
    return Boolean(ticks && startTicks()) && ticks !== startTicks()
  },
  now: () => Date.now(),
  pause: (tries) => new Promise((resolve) => setTimeout(resolve, Math.random() * Math.min(2 + tries, 40))),
  random: (bound) => crypto().randomInt(bound),
  sha256,
  processMemory,
  followRenames
}

/** On Windows a reader, a virus scanner or an indexer can hold up an open, a rename or a removal. */
export const patiently = async <A>(
  syscall: string,
  path: string,
  start: () => Promise<A>,
  busyCodes: ReadonlyArray<string> = ["EPERM", "EACCES", "EBUSY"]
): Promise<A> => {
  for (let tries = 1; ; tries++) {
    try {
      return await start()
    } catch (error) {
      const isBusy = IS_WINDOWS && busyCodes.includes((error as NodeJS.ErrnoException).code ?? "")
      if (!isBusy || tries === BUSY_TRIES) throw fileError(error, syscall, path)
      await host.pause(tries)
    }
  }
}

const kindOf = (entry: fs.Stats | fs.Dirent): EntryKind =>
  entry.isFile() ? "file" : entry.isDirectory() ? "folder" : entry.isSymbolicLink() ? "symlink" : "other"

const hasType = (entry: fs.Dirent): boolean =>
  kindOf(entry) !== "other" || entry.isFIFO() || entry.isSocket() || entry.isBlockDevice() || entry.isCharacterDevice()

/**
 * Where the file system gives no types, Node looks at each entry, and fails the whole listing if one has gone meanwhile.
 * Undefined then, or if an entry is left without a type.
 */
const listWithTypes = (path: string): Promise<Array<Listed> | undefined> =>
  patiently("scandir", path, async () => {
    try {
      const entries = await fs.promises.readdir(path, { withFileTypes: true })
      return entries.every(hasType) ? entries.map((entry) => ({ name: entry.name, kind: kindOf(entry) })) : undefined
    } catch (error) {
      if ((error as NodeJS.ErrnoException).syscall === "lstat") return undefined
      throw error
    }
  })

/** Names stay bytes until they have been looked at, or one that is not UTF-8 would seem to have gone. */
const listAndLook = async (path: string): Promise<Array<Listed>> => {
  const names = await patiently("scandir", path, () => fs.promises.readdir(path, "buffer"))
  const prefix = Buffer.from(path + paths.sep)
  const lookAt = async (name: Buffer): Promise<Array<Listed>> => {
    try {
      return [{ name: name.toString(), kind: kindOf(await fs.promises.lstat(Buffer.concat([prefix, name]))) }]
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return []
      throw fileError(error, "lstat", prefix.toString() + name.toString())
    }
  }

  const listed: Array<Listed> = []
  for (let next = 0; next < names.length; next += LOOKS_AT_ONCE)
    listed.push(...(await Promise.all(names.slice(next, next + LOOKS_AT_ONCE).map(lookAt))).flat())
  return listed
}

const [open, fsync] = [promisify(fs.open), promisify(fs.fsync)]

const readAt = (fd: number, target: Uint8Array, position: number): Promise<number> =>
  new Promise((resolve, reject) =>
    fs.read(fd, target, position, target.length - position, position, (error, count) =>
      error ? reject(error) : resolve(count)
    )
  )

/** Nothing was written, so closing it, like looking at it, is far quicker than a trip to libuv's threads. */
const withOpen = async <A>(path: string, syscall: string, use: (fd: number) => Promise<A>): Promise<A> => {
  // Opening a pipe must not wait for a writer.
  const fd = await patiently("open", path, () => open(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK))
  try {
    return await use(fd).finally(() => fs.closeSync(fd))
  } catch (error) {
    throw fileError(error, syscall, path)
  }
}

/** Reads until `bytes` is full or the file ends, and gives the count. The first `from` of them are there already. */
const fill = async (fd: number, bytes: Uint8Array, from: number): Promise<number> => {
  let filled = from
  while (filled < bytes.length) {
    const count = await readAt(fd, bytes, filled)
    if (count === 0) break
    filled += count
  }
  return filled
}

const readUnsized = async (fd: number, maxBytes: number): Promise<Uint8Array | undefined> => {
  let bytes = new Uint8Array()
  while (bytes.length <= maxBytes) {
    const larger = new Uint8Array(Math.min(maxBytes + 1, Math.max(FIRST_READ_BYTES, 2 * bytes.length)))
    larger.set(bytes)
    const filled = await fill(fd, larger, bytes.length)
    if (filled < larger.length) return larger.slice(0, filled)
    bytes = larger
  }
  return undefined
}

const readWhole = async (fd: number, path: string, maxBytes: number): Promise<Uint8Array | undefined> => {
  const stats = fs.fstatSync(fd)
  checkKind(stats, path)
  if (stats.size > maxBytes) return undefined
  // Files of procfs and block devices say that they are empty.
  if (stats.size === 0) return readUnsized(fd, maxBytes)

  const bytes = new Uint8Array(stats.size)
  const filled = await fill(fd, bytes, 0)
  return filled < bytes.length ? bytes.slice(0, filled) : bytes
}

/** A folder that we may not write to holds no change of ours, and a file system that cannot flush one says so. */
const CANNOT_FLUSH = ["EPERM", "EACCES", "EROFS", "EISDIR", "EINVAL", "ENOTSUP"]

/** Windows flushes a folder only through a handle that may write to it. */
const flushFolder = async (path: string): Promise<void> => {
  try {
    const fd = await patiently("open", path, () => open(path, fs.constants.O_RDWR), ["EBUSY"])
    await fsync(fd).finally(() => fs.closeSync(fd))
  } catch (error) {
    if (!CANNOT_FLUSH.includes((error as NodeJS.ErrnoException).code ?? "")) throw fileError(error, "fsync", path)
  }
}

export const folders: FolderBackend = {
  paths,
  host,
  async status(path, follow) {
    const stats = await patiently(follow ? "stat" : "lstat", path, () =>
      follow ? fs.promises.stat(path) : fs.promises.lstat(path)
    )
    const { atimeMs, birthtimeMs, gid, mode, mtimeMs, size, uid } = stats
    return {
      kind: kindOf(stats),
      size,
      mode: mode & 0o7777,
      uid,
      gid,
      createdMillis: birthtimeMs,
      accessedMillis: atimeMs,
      modifiedMillis: mtimeMs
    }
  },
  async list(path) {
    const listed = (await listWithTypes(path)) ?? (await listAndLook(path))
    const isSorted = IS_CHECKED_NODE && !IS_WINDOWS
    return isSorted ? listed : listed.sort((left, right) => (left.name < right.name ? -1 : 1))
  },
  readFile: (path, maxBytes) => withOpen(path, "read", (fd) => readWhole(fd, path, maxBytes)),
  readLink: (path) => call("readlink", path, fs.promises.readlink(path)),
  realPath: (path) => call("realpath", path, fs.promises.realpath(path)),
  async canExecute(path) {
    if (!IS_WINDOWS)
      return fs.promises.access(path, fs.constants.X_OK).then(
        () => true,
        () => false
      )
    const extensions = (process.env.PATHEXT || ".COM;.EXE;.BAT;.CMD").toUpperCase().split(";")
    return paths.extname(path) !== "" && extensions.includes(paths.extname(path).toUpperCase())
  },
  diskSpace,
  makeFolder: async (path, recursive) =>
    void (await patiently("mkdir", path, () => fs.promises.mkdir(path, { recursive }))),
  async syncFolder(path) {
    if (IS_WINDOWS) return flushFolder(path)
    // Some file systems refuse it.
    const unlessRefused = (error: NodeJS.ErrnoException) =>
      error.code === "EINVAL" ? undefined : Promise.reject(error)
    await withOpen(path, "fsync", (fd) => fsync(fd).catch(unlessRefused))
  },
  rename: (from, to) => patiently("rename", to, () => fs.promises.rename(from, to)),
  link: (from, to) => call("link", to, fs.promises.link(from, to)),
  chmod: (path, mode) => call("chmod", path, fs.promises.chmod(path, mode)),
  chown: (path, uid, gid) => call("chown", path, fs.promises.chown(path, uid, gid)),
  readAcl: process.platform === "linux" ? readAcl : undefined,
  removeFile: (path) => patiently("unlink", path, () => fs.promises.unlink(path)),
  removeFolder: (path) => patiently("rmdir", path, () => fs.promises.rmdir(path)),
  removeTree: (path) => patiently("remove", path, () => fs.promises.rm(path, { recursive: true, force: true }))
}
