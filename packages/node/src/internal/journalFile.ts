/** A child's journal is a file in memory with no name, which only Linux has. Elsewhere a child writes each frame at once. */
import { closeSync, constants, openSync, readSync, writeSync } from "node:fs"
import { JOURNAL_BYTES, type JournalPage } from "@effect-pal/core/backend/thread"
import { Fd } from "./childLaunch.js"
import { RUNTIME } from "./runtime.js"

const O_TMPFILE = 0o20000000 | constants.O_DIRECTORY

/** For the parent. The page is written now, so that a full file system cannot fail the child. */
export const createJournal = (): number | undefined => {
  if (process.platform !== "linux" || RUNTIME !== "Node") return undefined
  let fd: number | undefined
  try {
    fd = openSync("/dev/shm", O_TMPFILE | constants.O_RDWR, 0o600)
    if (writeSync(fd, new Uint8Array(JOURNAL_BYTES)) === JOURNAL_BYTES) return fd
  } catch {
    // There is no such place, or no leave to use it.
  }
  if (fd !== undefined) closeSync(fd)
  return undefined
}

export const copyJournal = (fd: number): Uint8Array => {
  const page = new Uint8Array(JOURNAL_BYTES)
  readSync(fd, page, 0, JOURNAL_BYTES, 0)
  return page
}

/** For the child. With the addon the page is mapped, and saving it takes no system call. */
export const openJournal = (
  map: ((fd: number, sizeBytes: number) => ArrayBuffer | undefined) | undefined
): JournalPage => {
  const buffer = map?.(Fd.Journal, JOURNAL_BYTES)
  if (buffer !== undefined) return { buffer }

  const page = new Uint8Array(JOURNAL_BYTES)
  const save = (sizeBytes: number) => {
    try {
      return writeSync(Fd.Journal, page, 0, sizeBytes, 0) === sizeBytes
    } catch {
      return false
    }
  }
  return { buffer: page.buffer, save }
}
