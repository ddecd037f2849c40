/** AsyncFile's backend on the simulated disk. */
import type { Descriptor, FileBackend, FolderBackend, Transferred } from "@effect-pal/core/backend/thread"
import type { Disk, FileLock, Opened } from "./Disk.js"
import { asFileError, translate } from "./Errno.js"

const transfer = (promise: Promise<number>, done: Transferred): void => {
  promise.then(
    (count) => done(undefined, count),
    (cause) => done(translate(cause), 0)
  )
}

/** Positions past 2^53 lose their last digits here, and are far past the largest file either way. */
const describe = (opened: Opened, thread: FileLock["thread"]): Descriptor => ({
  read: (position, target, done) => transfer(opened.read(Number(position), target), done),
  write: (position, sources, done) => transfer(opened.write(Number(position), sources), done),
  size: () => asFileError(opened.stat((node) => BigInt(node.kind === "file" ? node.contents.size : 0))),
  truncate: (size) => asFileError(opened.truncate(Number(size))),
  sync: () => asFileError(opened.sync()),
  close: () => asFileError(opened.close()),
  tryLock: (exclusive) => opened.tryLock({ exclusive, thread }),
  // A copy: unlike a real mapping, it does not show later writes.
  map(position, sizeBytes) {
    const bytes = new Uint8Array(sizeBytes)
    if (opened.node.kind === "file") opened.node.contents.read(Number(position), bytes)
    return { buffer: bytes.buffer, offset: 0, unmap: () => bytes.fill(0) }
  }
})

/** The files of one thread. */
export const makeFiles = (disk: Disk, folders: FolderBackend, thread: FileLock["thread"]): FileBackend => ({
  name: "memory",
  direct: true,
  maps: true,
  locks: true,
  // Core keeps a thread's queues by this object, and real threads do not share theirs.
  folders: { ...folders },
  async open(path, { exclusive, permissions, truncate, writable, writeThrough }) {
    const request = {
      read: true,
      write: writable,
      create: writable,
      exclusive,
      truncate,
      mode: permissions,
      writeThrough,
      refusesFolder: true
    }
    const opened = await asFileError(disk.open(path, request))
    return describe(opened, thread)
  }
})
