/** Refuses an addon that Linux's loader would accept, and that would then end the process. */
import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs"

/** An ELF file's header is here, and in a program the path of its loader. */
const HEAD_BYTES = 4096
/** ELF, of 64 bits, little-endian. */
const ELF_64 = Buffer.from("\x7fELF\x02\x01", "latin1")
/** Where the header tells of the table of sections, which a linker puts last. */
const [TABLE_OFFSET, ENTRY_BYTES, ENTRY_COUNT] = [0x28, 0x3a, 0x3c]

const headOf = (path: string): Buffer => {
  const head = Buffer.alloc(HEAD_BYTES)
  const fd = openSync(path, "r")
  try {
    readSync(fd, head)
  } finally {
    closeSync(fd)
  }
  return head
}

const isCutShort = (path: string): boolean => {
  const head = headOf(path)
  if (!head.subarray(0, ELF_64.length).equals(ELF_64)) return false
  const tableBytes = head.readUInt16LE(ENTRY_BYTES) * head.readUInt16LE(ENTRY_COUNT)
  return statSync(path).size < Number(head.readBigUInt64LE(TABLE_OFFSET)) + tableBytes
}

/** node-gyp-build's own test knows only Alpine. */
const runsOnMusl = (): boolean => {
  try {
    return headOf(process.execPath).includes("/ld-musl-")
  } catch {
    // This needs no permission, but is slow.
    return !("glibcVersionRuntime" in (process.report.getReport() as { header: object }).header)
  }
}

/** Throws, with the reason. */
export const checkBinary = (path: string): void => {
  if (process.platform !== "linux") return
  if (isCutShort(path)) throw new Error(`${path} is cut short`)
  if (runsOnMusl() && readFileSync(path).includes("\0libc.so.6\0"))
    throw new Error("it was built for glibc, and this system has musl")
}
