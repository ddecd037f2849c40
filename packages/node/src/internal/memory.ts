import { totalmem } from "node:os"
import type { MemoryBackend } from "@effect-pal/core/backend/thread"

export const memory: MemoryBackend = {
  pageAligned: false,
  allocate: (sizeBytes) => ({ buffer: new SharedArrayBuffer(sizeBytes), base: 0 })
}

/** The machine's memory, or the cgroup's limit if that is lower. */
export const usableMemoryBytes = (): number =>
  Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY)
