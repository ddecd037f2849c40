/** The file to which each run of a task adds a mark. It outlasts a crash, and owes nothing to the pool. */
import { appendFileSync, openSync, readSync } from "node:fs"

export interface Mark {
  readonly ticket: number
  readonly pid: number
}

/** Threads and children inherit it. */
const VARIABLE = "PAL_SOAK_MARKS"
const MARK_BYTES = 8

export const leaveMark = (ticket: number): void =>
  appendFileSync(String(process.env[VARIABLE]), new Uint8Array(Uint32Array.of(ticket, process.pid).buffer))

/** Call it before the pool starts. The function gives the marks that are new, oldest first. */
export const openMarks = (path: string): (() => Array<Mark>) => {
  process.env[VARIABLE] = path
  const fd = openSync(path, "a+")
  const words = new Uint32Array(2 ** 12)
  let position = 0

  return () => {
    const marks: Array<Mark> = []
    for (;;) {
      const count = Math.floor(readSync(fd, words, 0, words.byteLength, position) / MARK_BYTES)
      if (count === 0) return marks
      position += count * MARK_BYTES
      for (let index = 0; index < count; index++) marks.push({ ticket: words[2 * index], pid: words[2 * index + 1] })
    }
  }
}
