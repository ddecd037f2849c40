import { createHash } from "node:crypto"
import { createReadStream } from "node:fs"
import { pipeline } from "node:stream/promises"
import { createGunzip } from "node:zlib"
import * as Task from "@effect-pal/core/Task"

/** The SHA-256 of a file, or of what it decompresses to. It uses none of effect-pal's I/O, being the check on that. */
export const digest: Task.Task<{ path: string; gzipped: boolean }, string> = Task.make(
  import.meta.url,
  "digest",
  async ({ gzipped, path }: { path: string; gzipped: boolean }, { signal }) => {
    const hash = createHash("sha256")
    await pipeline([createReadStream(path), ...(gzipped ? [createGunzip()] : []), hash], { signal })
    return hash.digest("hex")
  }
)
