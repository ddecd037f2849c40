import { AsyncResource } from "node:async_hooks"
import { totalmem } from "node:os"
import { connectAsyncContext, type MemoryBackend } from "@effect-pal/core/backend/thread"

// Here, because every program and thread of this family loads its memory backend.
connectAsyncContext(AsyncResource)

export const memory: MemoryBackend = {
  pageAligned: false,
  allocate: (sizeBytes) => ({ buffer: new SharedArrayBuffer(sizeBytes), base: 0 })
}

/** The machine's memory, or the cgroup's limit if that is lower. */
export const usableMemoryBytes = (): number =>
  Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY)
