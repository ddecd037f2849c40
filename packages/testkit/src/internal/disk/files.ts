/** AsyncFile's backend on the simulated disk. */
import type { Descriptor, FileBackend, FolderBackend, Transferred } from "@effect-pal/core/backend/thread"
import type { Disk, FileLock, Opened } from "./Disk.js"
import { asFileError, fileError } from "./Errno.js"
import { sizeOf } from "./nodes.js"

const transfer = (syscall: string, path: string, promise: Promise<number>, done: Transferred): void => {
  promise.then(
    (count) => done(undefined, count),
    (cause) => done(fileError(cause, syscall, path), 0)
  )
}

/** Positions past 2^53 lose their last digits here, and are far past the largest file either way. */
const describe = (opened: Opened, thread: FileLock["thread"]): Descriptor => ({
  read: (position, target, done) => transfer("read", opened.path, opened.read(Number(position), target), done),
  write: (position, sources, done) => transfer("write", opened.path, opened.write(Number(position), sources), done),
  size: () =>
    asFileError(
      "fstat",
      opened.path,
      opened.stat((node) => BigInt(sizeOf(node)))
    ),
  truncate: (size) => asFileError("ftruncate", opened.path, opened.truncate(Number(size))),
  sync: () => asFileError("fsync", opened.path, opened.sync()),
  close: () => asFileError("close", opened.path, opened.close()),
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
  // Core keeps a thread's queues by these objects, and real threads do not share theirs.
  folders: { ...folders, host: { ...folders.host } },
  async open(path, { exclusive, permissions, truncate, writable, writeThrough }) {
    const request = {
      read: true,
      write: writable,
      create: writable,
      exclusive,
      truncate,
      mode: permissions,
      writeThrough,
      onlyFiles: true
    }
    const opened = await asFileError("open", path, disk.open(path, request))
    return describe(opened, thread)
  }
})
