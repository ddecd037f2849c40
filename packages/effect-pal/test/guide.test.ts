// Runs the tests of docs/testing.md as a reader would, and compares what they print with what the page shows.
import { execFile } from "node:child_process"
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { promisify } from "node:util"
import { beforeAll, expect, it } from "vitest"

const home = join(import.meta.dirname, "..")
const folder = join(home, "generated/guide")
const page = readFileSync(join(home, "../../docs/testing.md"), "utf8")
const samples = [...page.matchAll(/^```ts\n(\/\/ (\S+\.test\.ts)\n.*?)^```\n\n```text\n(.*?)\n```/gms)].map(
  ([, code, name, output]) => ({ code, name, output })
)

let results = []
beforeAll(async () => {
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  // On a busy machine, shrinking must still reach its end.
  const withTime = (code) => code.replace("layer)))\n", 'layer), { shrinkTimeout: "1 minute" }))\n')
  for (const { code, name } of samples) writeFileSync(join(folder, name), withTime(code))
  const test = { testTimeout: 60_000, isolate: false, maxWorkers: 1, server: { deps: { external: ["/dist/"] } } }
  writeFileSync(join(folder, "vitest.config.js"), `export default ${JSON.stringify({ test })}`)

  const vitest = [join(home, "node_modules/vitest/vitest.mjs"), "run", "--reporter=json", "--outputFile=results.json"]
  const exit = await promisify(execFile)(process.execPath, vitest, { cwd: folder }).catch((error) => error)
  expect(exit.code).toBe(1)
  results = JSON.parse(readFileSync(join(folder, "results.json"), "utf8")).testResults
}, 120_000)

it("has a lost update, a missing sync and a hang", () => {
  expect(samples.map(({ name }) => name)).toEqual(["visits.test.ts", "settings.test.ts", "journal.test.ts"])
})

it.for(samples)("shows what $name prints", ({ name, output }) => {
  const [{ failureMessages }] = results.find((result) => result.name.endsWith(name)).assertionResults
  expect(failureMessages[0].replaceAll(`${folder}/`, "")).toBe(output)
})
