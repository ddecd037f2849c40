// The code that runs on the pool. It imports no Effect, so the threads start without loading it.
import { gzipSync } from "node:zlib"
import type { Handle } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"

/** A gzip file may be any number of members, one after another, so each chunk is compressed by itself. */
export const compress: Task.Task<Handle, Handle> = Task.make(import.meta.url, "compress", (chunk: Handle, context) =>
  context.createBuffer(gzipSync(chunk.bytes, { chunkSize: 256 * 1024 }))
)
