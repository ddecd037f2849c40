/** AsyncFile's backend on the simulated disk. */
import type { Descriptor, FileBackend, Transferred } from "@effect-pal/core/backend/thread"
import { FileError } from "@effect-pal/core/PalError"
import type { Disk, Opened } from "./Disk.js"
import { Errno } from "./Errno.js"

const translate = (cause: unknown): Error =>
  cause instanceof Errno
    ? new FileError({
        code: cause.code,
        description: cause.description,
        syscall: cause.syscall,
        path: cause.path,
        cause
      })
    : (cause as Error)

const call = <A>(promise: Promise<A>): Promise<A> =>
  promise.catch((cause) => {
    throw translate(cause)
  })

const transfer = (promise: Promise<number>, done: Transferred): void => {
  promise.then(
    (count) => done(undefined, count),
    (cause) => done(translate(cause), 0)
  )
}

/** Positions past 2^53 lose their last digits here, and are far past the largest file either way. */
const describe = (opened: Opened): Descriptor => ({
  read: (position, target, done) => transfer(opened.read(Number(position), target), done),
  write: (position, sources, done) => transfer(opened.write(Number(position), sources), done),
  size: () => call(opened.stat((node) => BigInt(node.kind === "file" ? node.contents.size : 0))),
  truncate: (size) => call(opened.truncate(Number(size))),
  sync: () => call(opened.sync()),
  close: () => call(opened.close()),
  // A copy: unlike a real mapping, it does not show later writes.
  map(position, sizeBytes) {
    const bytes = new Uint8Array(sizeBytes)
    if (opened.node.kind === "file") opened.node.contents.read(Number(position), bytes)
    return { buffer: bytes.buffer, offset: 0, unmap: () => bytes.fill(0) }
  }
})

export const makeFiles = (disk: Disk): FileBackend => ({
  name: "memory",
  direct: true,
  maps: true,
  async open(path, { exclusive, permissions, truncate, writable, writeThrough }) {
    const request = {
      read: true,
      write: writable,
      create: writable,
      exclusive,
      truncate,
      mode: permissions,
      writeThrough
    }
    const opened = await call(disk.open(path, request))
    if (opened.node.kind !== "file") throw translate(new Errno("EISDIR", "open", path, "it is a folder"))
    return describe(opened)
  }
})
