/** Files through `node:fs`. The native layer keeps these rules, and replaces the transfers and the `FileCalls`. */
import * as fs from "node:fs"
import { promisify } from "node:util"
import type { Descriptor, FileBackend, Offset, OpenFlags, Transferred } from "@effect-pal/core/backend/thread"
import { FileError, Unsupported } from "@effect-pal/core/PalError"
import { call, checkKind, fileError } from "./errors.js"
import { folders, IS_WINDOWS, patiently } from "./folders.js"

/** Node would write at the file's cursor instead, without a word. */
const pastSafeIntegers = () =>
  new Unsupported({ feature: "A file position past 2^53 - 1", detail: "node:fs cannot reach it" })

/** On Windows `fs.constants` lacks these two, but Node passes libuv's own numbers for them on to CreateFile. */
const { O_DIRECT, O_DSYNC } = IS_WINDOWS ? { O_DIRECT: 0x02000000, O_DSYNC: 0x04000000 } : fs.constants

/** The system calls on a file that are not transfers. Each rejects as `node:fs` does, with a `code` and an `errno`. */
export interface FileCalls {
  stat(path: string): Promise<{ readonly mode: number }>
  open(path: string, bits: number, permissions: number): Promise<number>
  size(fd: number): Promise<bigint>
  truncate(fd: number, size: number): Promise<void>
  close(fd: number): Promise<void>
}

export const fsCalls: FileCalls = {
  stat: (path) => fs.promises.stat(path),
  open: (path, bits, permissions) => promisify(fs.open)(path, bits, permissions),
  size: async (fd) => (await promisify(fs.fstat)(fd, { bigint: true })).size as bigint,
  truncate: (fd, size) => promisify(fs.ftruncate)(fd, size),
  close: (fd) => promisify(fs.close)(fd)
}

export const openFd = async (calls: FileCalls, path: string, flags: OpenFlags): Promise<number> => {
  const { O_CREAT, O_EXCL, O_RDONLY, O_RDWR, O_SYNC, O_TRUNC } = fs.constants
  const bits =
    (flags.writable ? O_RDWR | O_CREAT : O_RDONLY) |
    (flags.truncate ? O_TRUNC : 0) |
    (flags.exclusive ? O_EXCL : 0) |
    (flags.direct ? O_DIRECT : 0) |
    (flags.writeThrough ? (O_DSYNC ?? O_SYNC) : 0)
  // Opening a pipe or a terminal can wait for ever, so the kind is checked first. `open` reports any other trouble.
  const stats = flags.exclusive ? undefined : await calls.stat(path).catch(() => undefined)
  if (stats !== undefined) checkKind(stats, path)
  try {
    // Only a clash with another process is waited out. A file that is read-only fails at once.
    return await patiently("open", path, () => calls.open(path, bits, flags.permissions), ["EBUSY"])
  } catch (cause) {
    if (!flags.direct || (cause as NodeJS.ErrnoException).code !== "EINVAL") throw cause
    throw new Unsupported({ feature: "directIo", detail: `the file system of ${path} refuses it`, cause })
  }
}

let readsInFlight = 0
let gathered: Array<() => void> = []

const startGathered = (): void => {
  const starts = gathered
  gathered = []
  for (const start of starts) start()
}

/**
 * Waking one of libuv's threads costs more than a cached read. Reads that are started one by one between completions
 * each pay that, and reads that are started together do not. A lone read starts at once.
 */
const gather = (start: () => void): void => {
  if (readsInFlight++ === 0) start()
  else if (gathered.push(start) === 1) setImmediate(startGathered)
}

export class FsDescriptor implements Descriptor {
  constructor(
    private readonly calls: FileCalls,
    protected readonly fd: number,
    protected readonly path: string,
    private readonly flags: OpenFlags
  ) {}

  read(position: Offset, target: Uint8Array, done: Transferred): void {
    const finish = (error: unknown, count: number) => {
      readsInFlight--
      this.finish("read", error, count, done)
    }
    const size = target.length
    gather(() => {
      try {
        fs.read(this.fd, target, 0, size, position, finish)
      } catch (cause) {
        const description = "its memory was detached or shrunk meanwhile"
        finish(new FileError({ code: "EFAULT", description, syscall: "read", path: this.path, cause }), 0)
      }
    })
  }

  write(position: Offset, sources: ReadonlyArray<Uint8Array>, done: Transferred): void {
    if (typeof position === "bigint") return queueMicrotask(() => done(pastSafeIntegers(), 0))
    fs.writev(this.fd, sources, position, (error, count) => this.finish("write", error, count, done))
  }

  size(): Promise<bigint> {
    return call("fstat", this.path, this.calls.size(this.fd))
  }

  truncate(size: Offset): Promise<void> {
    if (typeof size === "bigint") return Promise.reject(pastSafeIntegers())
    return call("ftruncate", this.path, this.calls.truncate(this.fd, size))
  }

  sync(): Promise<void> {
    // Windows refuses to flush a handle that cannot write, and nothing was written through it.
    return IS_WINDOWS && !this.flags.writable ? Promise.resolve() : this.flush()
  }

  close(): Promise<void> {
    return call("close", this.path, this.calls.close(this.fd))
  }

  protected flush(): Promise<void> {
    return call("fsync", this.path, promisify(fs.fsync)(this.fd))
  }

  private finish(syscall: string, error: unknown, count: number, done: Transferred): void {
    if (error === null) done(undefined, count)
    else done(fileError(error, syscall, this.path), 0)
  }
}

export const files: FileBackend = {
  name: "node:fs",
  direct: false,
  maps: false,
  locks: false,
  folders,
  open: async (path, flags) => new FsDescriptor(fsCalls, await openFd(fsCalls, path, flags), path, flags)
}
