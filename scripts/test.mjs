// `npm test`: the tests of the four packages, and beside them the conformance suite on Effect 4.
// Arguments go to Vitest, and pick among the former alone.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { run } from "./platforms/tools.mjs"
import { root } from "./setup.mjs"

const args = process.argv.slice(2)

const onEffect3 = async () => {
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "--maxWorkers=3", ...args]
  const [code] = await once(spawn(process.execPath, vitest, { cwd: root, stdio: "inherit" }), "exit")
  if (code !== 0) process.exitCode = 1
}

const onEffect4 = async () => {
  const script = (title, name, ...rest) =>
    run(`Effect 4, ${title}`, process.execPath, [`packages/effect-pal/scripts/${name}`, ...rest], {
      timeoutSeconds: 1800
    })
  return (await script("the build", "build.mjs")) && script("conformance", "test.mjs", "test/conformance.test.ts")
}

const [, isGreenOn4 = true] = await Promise.all([onEffect3(), args.length === 0 ? onEffect4() : undefined])
if (!isGreenOn4) console.error('The run on Effect 4 FAILED. Its output is above, after "== Effect 4".')
