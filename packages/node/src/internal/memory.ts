import { AsyncResource } from "node:async_hooks"
import { totalmem } from "node:os"
import { connectAsyncContext, type MemoryBackend } from "@effect-pal/core/backend/thread"
import { addressableBytes } from "./addressSpace.js"

// Here, because every program and thread of this family loads its memory backend.
connectAsyncContext(AsyncResource)

export const memory: MemoryBackend = {
  pageAligned: false,
  allocate: (sizeBytes) => ({ buffer: new SharedArrayBuffer(sizeBytes), base: 0 })
}

/** The machine's memory, or what the cgroup or `ulimit` allows if that is less. */
export const usableMemoryBytes = (): number =>
  Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY, addressableBytes())
