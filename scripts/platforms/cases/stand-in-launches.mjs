// A task in a child process, for the ways of starting a program that are Bun's or Deno's own.
import assert from "node:assert/strict"
import { execFile } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { basename, join } from "node:path"
import { promisify } from "node:util"
import { assertFails, runCases } from "./runner.mjs"

const execute = promisify(execFile)
const launch = async (args, command = process.execPath) => JSON.parse((await execute(command, args)).stdout)

const folder = mkdtempSync(join(import.meta.dirname, "launch-"))
process.on("exit", () => rmSync(folder, { recursive: true }))

const ON_BUN = {
  async "a program given as text, with a working folder"() {
    const args = ["--cwd", basename(folder), "-e", 'import("../child-one-file.mjs")']
    assert.deepEqual(await launch(args), { isChild: true })
  },

  async "a compiled program refuses"() {
    const program = join(folder, "compiled")
    await execute(process.execPath, ["build", "--compile", "child-program.mjs", "--outfile", program])
    assertFails(await launch([], program), { reason: "Refused", message: /single executable/ })
  }
}

const ON_DENO = {
  async "a child is refused where it would have more permissions than the program"() {
    const some = ["--allow-env", "--allow-read", "--allow-run", "--allow-sys"]
    for (const flags of [some, ["--allow-all", "--deny-read=/no-such-folder"]])
      assertFails(await launch(["run", ...flags, "child-program.mjs"]), { reason: "Refused", message: /--allow-all/ })
  },

  async "a child has the program's deno.json, though effect-pal is installed outside its folder"() {
    for (const name of ["package.json", "node_modules"]) symlinkSync(`../${name}`, join(folder, name))
    writeFileSync(join(folder, "deno.json"), '{ "imports": { "mapped": "node:os" } }')
    writeFileSync(join(folder, "main.mjs"), `import "mapped"\n${readFileSync("child-one-file.mjs", "utf8")}`)
    assert.deepEqual(await launch(["run", "--allow-all", join(folder, "main.mjs")]), { isChild: true })
  }
}

await runCases(
  Object.entries(process.versions.bun === undefined ? ON_DENO : ON_BUN).map(([name, run]) => ({ name, run }))
)
