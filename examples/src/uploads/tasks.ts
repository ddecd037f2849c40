import { createHash } from "node:crypto"
import type { Handle } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"

export const sha256: Task.Task<ReadonlyArray<Handle>, string> = Task.make(
  import.meta.url,
  "sha256",
  (chunks: ReadonlyArray<Handle>) =>
    chunks.reduce((hash, chunk) => hash.update(chunk.bytes), createHash("sha256")).digest("hex")
)
