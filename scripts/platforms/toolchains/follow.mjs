// Follows one recipe in the current folder, which has its files and its tools: `node follow.mjs TITLE EFFECT OTHER_VERSION`.
// Then it tries what the manual says of the set-ups near that one.
import assert from "node:assert/strict"
import { cpSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { readRecipes } from "../../recipes.mjs"
import { ask, fails, succeeds } from "./shell.mjs"

const [title, effect, other] = process.argv.slice(2)

const { commands } = readRecipes().get(title)
const [first, last] = [commands[0], commands.at(-1)]
const isExhaustive = process.env.PAL_EXHAUSTIVE === "1"

const ANSWER = "49 and 343 on native"
const SECOND_ENTRY = /bundle a second entry that calls NodeWorker\.run or NativeWorker\.run/

const edit = (path, from, to) => {
  const text = readFileSync(path, "utf8")
  assert.notEqual(text.replaceAll(from, to), text, `${path} has no ${from}`)
  writeFileSync(path, text.replaceAll(from, to))
}

const build = () => commands.slice(0, -1).forEach(succeeds)
const answers = (command) => assert.equal(succeeds(command), `${ANSWER}\n`)

const runProgram = () => {
  build()
  answers(last)
}

const runTests = () => assert.match(succeeds(last), /Tests:? +2 passed/)

const serves = async (command) => {
  const { body, output } = await ask(command, "/square")
  assert.equal(body, ANSWER, output)
}

/** As on another machine: the paths that webpack wrote into the bundle lead nowhere. */
const forgetBuildPaths = () => {
  for (const name of readdirSync("dist").filter((name) => name.endsWith(".js"))) {
    const path = join("dist", name)
    writeFileSync(path, readFileSync(path, "utf8").replaceAll(dirname(process.cwd()), "/no-such-folder"))
  }
}

/** Builds the standalone output and takes it away from the project. Gives the command that starts it there. */
const deployStandalone = (name) => {
  const project = process.cwd()
  build()
  renameSync(".next/standalone", `${project}-${name}`)
  return last.replace(".next/standalone", `${project}-${name}`)
}

const withoutProject = async (use) => {
  const project = process.cwd()
  renameSync(project, `${project}-gone`)
  await use()
  renameSync(`${project}-gone`, project)
}

const TRIALS = {
  tsx: runProgram,
  tsup: runProgram,
  "Vite SSR": runProgram,
  Vitest: runTests,
  "Jest with ES modules": runTests,

  "Type stripping"() {
    edit("main.ts", '"./program"', '"./program.ts"')
    edit("program.ts", '"./tasks"', '"./tasks.ts"')
    runProgram()
  },

  CommonJS() {
    const withModule = (name) => first.replace("nodenext", name)
    const hasNode10 = other !== "typescript@7"
    // Effect 3 has types under every resolution, so the usual run spends its one compilation there on the oldest.
    if (effect === "4" || isExhaustive) runProgram()
    if (effect === "3" || !hasNode10) {
      succeeds(withModule("commonjs"))
      answers(last)
    } else {
      fails(withModule("commonjs"), /Cannot find module 'effect\/Effect'.*\n.*Consider updating to .*'nodenext'/)
    }
    if (!isExhaustive) return

    succeeds(withModule("node20"))
    fails(withModule("node16"), /TS1479/)
  },

  "Jest with CommonJS"() {
    runTests()
    writeFileSync("jest.config.js", "module.exports = {}")
    fails(last, /Must use import to load ES Module.*"transformIgnorePatterns"/s)
  },

  esbuild() {
    runProgram()

    // Outside the workspace there is no addon. A thread does without it only if its layer does.
    const alone = join(process.cwd(), `../../alone-${effect}`)
    cpSync("dist", alone, { recursive: true })
    cpSync("package.json", join(alone, "package.json"))
    assert.match(succeeds(last.replace("dist", alone)), /runs on its node layers.*\n49 and 343 on node\n$/)
    edit("dist/main.js", '"./worker.js"', JSON.stringify(join(alone, "worker.js")))
    fails(last, /did not start.*its addon did not load/)

    // A CommonJS bundle has no URL to find the addon from.
    edit("main.ts", /new URL\(.*/g, '__dirname + "/worker.cjs"')
    succeeds(first.replace("--format=esm", "--format=cjs --out-extension:.js=.cjs --log-level=error"))
    answers(last.replace(".js", ".cjs"))
  },

  webpack() {
    build()
    forgetBuildPaths()
    answers(last)
    if (!isExhaustive) return

    succeeds(`${first} --optimization-minimize`)
    answers(last)

    edit("main.ts", '/* webpackIgnore: true */ "./worker.js"', '"./worker.ts"')
    build()
    fails(last, /must name the built entry.*webpackIgnore: true/)

    edit("main.ts", /^const worker.*|\{ worker \}/gm, "")
    edit("webpack.config.js", ', worker: "./worker.ts"', "")
    rmSync("dist", { recursive: true })
    succeeds(first)
    answers(`node --import=${import.meta.resolve("tsx")} dist/main.js`)
    forgetBuildPaths()
    fails(last, SECOND_ENTRY)
  },

  async Next() {
    build()
    await serves(last)
  },

  async "Standalone output"() {
    const start = deployStandalone("deployed")
    await withoutProject(() => serves(start))
    // Next 15 takes minutes to build this, and the trial of webpack has the same mistake.
    if (other === "next@15") return

    edit("app/square/route.ts", '{ worker: "worker.mjs" }', "")
    const startNaive = deployStandalone("naive")
    await withoutProject(async () => assert.match((await ask(startNaive, "/square")).output, SECOND_ENTRY))
  }
}

await TRIALS[title]()
