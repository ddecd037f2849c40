/**
 * A file system counts its space in fragments. Its block size is only the best size for a transfer, and on a folder
 * that a virtual machine shares with its host it can be hundreds of times larger. An older Node gives only the latter.
 */
import * as fs from "node:fs"
import type { FolderBackend } from "@effect-pal/core/backend/thread"
import { statFragmentBytes } from "./coreutils.js"
import { call } from "./errors.js"

/** Linux's number for FUSE, and for virtiofs, which is built on it. Their servers choose the two sizes freely. */
const FUSE = 0x65735546

/** Gives 0 if the block size will have to do. */
type AskFragmentBytes = (path: string, type: number) => Promise<number>

/** It costs a process, so it is asked only where the sizes are known to differ. */
const askStat: AskFragmentBytes = async (path, type) => (type === FUSE ? statFragmentBytes(path) : 0)

export const diskSpace = async (
  path: string,
  askFragmentBytes: AskFragmentBytes = askStat
): ReturnType<FolderBackend["diskSpace"]> => {
  const stats: fs.StatsFs & { frsize?: number } = await call("statfs", path, fs.promises.statfs(path))
  const unitBytes = (stats.frsize ?? (await askFragmentBytes(path, stats.type))) || stats.bsize
  return { totalBytes: stats.blocks * unitBytes, freeBytes: stats.bavail * unitBytes }
}
