import { AsyncResource } from "node:async_hooks"
import { connectAsyncContext, type MemoryBackend } from "@effect-pal/core/backend/thread"
import type { Addon } from "./addon.js"
import { attachMapping } from "./mappings.js"

// Here, because every program and thread of this family loads its memory backend.
connectAsyncContext(AsyncResource)

const ALIGNMENT = 4096

const makeMemory = (addon: Addon): MemoryBackend => ({
  pageAligned: true,
  allocate(sizeBytes) {
    const buffer = new SharedArrayBuffer(sizeBytes + ALIGNMENT)
    return { buffer, base: addon.alignmentGap(new Uint8Array(buffer, 0, 1)) }
  },
  discard: addon.discardPages,
  attachMapping: (token) => attachMapping(addon, token)
})

let memory: MemoryBackend | undefined

/** One for each thread, so that its heaps reuse each other's memory. */
export const memoryOf = (addon: Addon): MemoryBackend => {
  memory ??= makeMemory(addon)
  return memory
}
