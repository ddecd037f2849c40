// Runs the first program of docs/processes.md as a reader would, with the published addon that it names.
import { readFileSync, symlinkSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { folderWith, node } from "../generated/test-support/process.js"

const home = join(import.meta.dirname, "..")
const page = readFileSync(join(home, "../../docs/processes.md"), "utf8")
const [, program, output] = /^```ts\n(\/\/ render\.ts\n.*?)^```\n.*?^```text\n(.*?)^```/ms.exec(page)
const ADDONS_LAST_WORDS = /panicked at .*resvg/

const run = (text) => {
  const folder = folderWith({ "package.json": '{ "type": "module" }', "render.ts": text, "node_modules/.keep": "" })
  symlinkSync(home, join(folder, "node_modules/effect-pal"))
  for (const name of ["effect", "@resvg"])
    symlinkSync(join(home, "node_modules", name), join(folder, "node_modules", name))
  return node(folder, "render.ts")
}

it("survives the addon's crash, and prints what the page shows", async () => {
  expect(await run(program)).toEqual({ code: 0, stdout: output, stderr: expect.stringMatching(ADDONS_LAST_WORDS) })
})

it("dies after the first line without the option", async () => {
  expect(await run(program.replace(', { isolation: "process" }', ""))).toEqual({
    // That is death by a signal.
    code: null,
    stdout: output.slice(0, output.indexOf("\n") + 1),
    stderr: expect.stringMatching(ADDONS_LAST_WORDS)
  })
})
