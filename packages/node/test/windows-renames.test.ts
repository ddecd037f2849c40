// Windows' rules for renaming folders, laid over a real folder, with the race put where it must be.
import { existsSync, mkdirSync } from "node:fs"
import { createRequire } from "node:module"
import { join } from "node:path"
import { build } from "esbuild"
import { afterAll, expect, it } from "vitest"
import { compiledCore } from "../../../test-support/compiledCore.js"
import { folderWith } from "../../../test-support/process.js"

const contents = `
  export { FileError } from "@effect-pal/core/PalError"
  export { renameToNew } from "@effect-pal/core/internal/mechanisms/folders/durable"
  export { folders } from "../build/internal/folders.js"`
const outfile = join(folderWith({}, afterAll), "parts.cjs")
const stdin = { contents, resolveDir: import.meta.dirname }
await build({ stdin, outfile, plugins: [compiledCore], bundle: true, platform: "node", logLevel: "error" })
const { FileError, folders, renameToNew } = createRequire(outfile)(outfile)

it.each([
  ["another takes the name at the last moment", (to) => mkdirSync(to), "EEXIST"],
  ["the folder is in use", () => {}, "EPERM"]
])("renameToNew of a folder on Windows, when %s", async (_, meanwhile, code) => {
  const root = folderWith({ "from/file": "" })
  const rename = async (_from, to) => {
    meanwhile(to)
    throw new FileError({ code: "EPERM", description: "operation not permitted", syscall: "rename", path: to })
  }
  const windows = { folders: { ...folders, paths: { ...folders.paths, sep: "\\" }, rename } }

  await expect(renameToNew(windows, join(root, "from"), join(root, "to"))).rejects.toMatchObject({ code })
  expect([existsSync(join(root, "from/file")), existsSync(join(root, "to"))]).toEqual([true, code === "EEXIST"])
})
