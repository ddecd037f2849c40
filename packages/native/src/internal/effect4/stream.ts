import type { FileSystem } from "effect/FileSystem"
import type { CachedFiles } from "../cachedFiles.js"

/** Upstream's `stream` is only a loop of `readAlloc`, so it is as quick as that. */
export const streamOf = (fileSystem: FileSystem, _files: CachedFiles): FileSystem["stream"] => fileSystem.stream
