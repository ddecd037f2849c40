import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"

/** A folder that is removed when the process exits. */
export const scratchFolder = (): string => {
  const folder = mkdtempSync(join(tmpdir(), "effect-pal-bench-"))
  process.on("exit", () => rmSync(folder, { recursive: true }))
  return folder
}
