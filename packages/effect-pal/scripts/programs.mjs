// Builds the examples and the benchmark for Effect 4, once this package is built. They are not packed.
// `programs.mjs --build` builds them all. `programs.mjs NAME [ARGUMENT...]` builds what one needs, and runs it.
import { spawn } from "node:child_process"
import { writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { constants } from "node:os"
import { join } from "node:path"
import { nodeForEffect4 } from "../../../scripts/platforms/tools.mjs"
import { attempt, required, step } from "../../../scripts/setup.mjs"
import { home, translateFolder } from "./generate.mjs"
import { inputsWith } from "./inputs.mjs"

/** The benchmark and the soak use the examples, so they need both projects. */
const PROGRAMS = {
  gzip: { projects: ["examples"], main: "examples/dist/gzip/main.js" },
  cluster: { projects: ["examples"], main: "examples/dist/cluster/main.js" },
  server: { projects: ["examples"], main: "examples/dist/server/main.js" },
  search: { projects: ["examples"], main: "examples/dist/search/main.js" },
  store: { projects: ["examples"], main: "examples/dist/store/main.js" },
  totals: { projects: ["examples"], main: "examples/dist/totals/main.js" },
  uploads: { projects: ["examples"], main: "examples/dist/uploads/main.js" },
  bench: { projects: ["examples", "bench"], main: "bench/dist/main.js" },
  soak: { projects: ["examples", "bench"], main: "bench/dist/soak/main.js", flags: ["--expose-gc"] },
  "soak-processes": {
    projects: ["examples", "bench"],
    main: "bench/dist/soak/processes/main.js",
    flags: ["--expose-gc"]
  },
  "soak-server": { projects: ["examples", "bench"], main: "bench/dist/soak/server.js" }
}

const compile = (project) => {
  translateFolder(`${project}/src`, `generated/${project}/src`)

  const config = join(home, "generated", project, "tsconfig.json")
  writeFileSync(config, JSON.stringify({ extends: "../../../../tsconfig.base.json", exclude: [] }))

  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc")
  return attempt(process.execPath, [tsc, "-p", config])
}

const build = async (project) => {
  const [inputs, output] = [inputsWith("examples", project), `packages/effect-pal/generated/${project}/dist`]
  required(await step(`compiling ${project} for Effect 4`, inputs, [output], () => compile(project)))
}

const run = async ({ flags = [], main }, args) => {
  // npm runs a script in the package's folder. The user's paths are relative to where the command was typed.
  const options = { cwd: process.env.INIT_CWD, stdio: "inherit" }
  const child = spawn(await nodeForEffect4(), [...flags, join(home, "generated", main), ...args], options)

  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal))
  child.on("exit", (code, signal) => {
    process.exitCode = code ?? 128 + constants.signals[signal]
  })
}

const [name, ...args] = process.argv.slice(2)
if (name === "--build") {
  for (const project of ["examples", "bench"]) await build(project)
} else if (Object.hasOwn(PROGRAMS, name)) {
  for (const project of PROGRAMS[name].projects) await build(project)
  await run(PROGRAMS[name], args)
} else {
  console.error(`Usage: npm run example:effect4 -- ${Object.keys(PROGRAMS).join("|")} [ARGUMENT...]`)
  process.exitCode = 2
}
