import { constants } from "node:fs"
import type { File } from "@effect/platform/FileSystem"

const TYPES = new Map<number, File.Type>([
  [constants.S_IFREG, "File"],
  [constants.S_IFDIR, "Directory"],
  [constants.S_IFLNK, "SymbolicLink"],
  [constants.S_IFBLK, "BlockDevice"],
  [constants.S_IFCHR, "CharacterDevice"],
  [constants.S_IFIFO, "FIFO"],
  [constants.S_IFSOCK, "Socket"]
])

export const fileTypeOf = (mode: number): File.Type => TYPES.get(mode & constants.S_IFMT) ?? "Unknown"
