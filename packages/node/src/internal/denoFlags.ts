/** Deno shows a program none of its flags, and would look for a child's configuration beside effect-pal's own files. */
import { existsSync } from "node:fs"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"

/** It ends where Deno's own search does. A `package.json` alone has its `node_modules`, which the child finds by itself. */
const configAbove = (folder: string): string | undefined => {
  const found = ["deno.json", "deno.jsonc", "package.json"].map((name) => join(folder, name)).find(existsSync)
  if (found !== undefined) return found.endsWith("package.json") ? undefined : found
  return dirname(folder) === folder ? undefined : configAbove(dirname(folder))
}

export const denoFlags = (mainUrl: string | undefined): Array<string> => {
  const config = configAbove(mainUrl === undefined ? process.cwd() : dirname(fileURLToPath(mainUrl)))
  return ["run", "--allow-all", ...(config === undefined ? [] : [`--config=${config}`])]
}
