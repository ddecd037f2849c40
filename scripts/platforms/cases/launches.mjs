// A task in a child process, for each way in which Node can be made to run a program. On Linux.
import assert from "node:assert/strict"
import { execFile, spawn } from "node:child_process"
import { once } from "node:events"
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { createServer } from "node:net"
import { join } from "node:path"
import { createInterface } from "node:readline"
import { text } from "node:stream/consumers"
import { promisify } from "node:util"
import { assertFails, runCases } from "./runner.mjs"

const MAIN = "./child-program.mjs"
const IMPORT = `import("${MAIN}")`
const DESCRIBED = { isChild: true, isMain: false, args: [] }

const folder = mkdtempSync(join(import.meta.dirname, "é 日本 #%'-"))
process.on("exit", () => rmSync(folder, { recursive: true }))

const write = (name, contents) => {
  writeFileSync(join(folder, name), contents)
  return join(folder, name)
}

const has = (flag) => process.allowedNodeEnvironmentFlags.has(flag)

/** Gives what the program printed as its result, and its stderr. With `stays` it is not expected to end by itself. */
const launch = async (args, { request = {}, env, command = process.execPath, stays = false } = {}) => {
  const variables = { ...process.env, PAL_PROGRAM: JSON.stringify(request), ...env }
  const child = spawn(command, args, { env: variables, stdio: ["ignore", "pipe", "pipe"], timeout: 50_000 })
  const [exited, errors] = [once(child, "exit"), text(child.stderr)]
  let result
  for await (const line of createInterface(child.stdout)) {
    result ??= /\{".*\}|^".*"$|^true$/.exec(line)?.[0]
    if (stays && result !== undefined) child.kill()
  }
  const [[code], stderr] = await Promise.all([exited, errors])
  assert.ok(result !== undefined && (stays || code === 0), `It gave ${result}, and the code ${code}:\n${stderr}`)
  return { result: JSON.parse(result), stderr }
}

const describes = async (args, how, fields) => {
  const { result, stderr } = await launch(args, how)
  assert.deepEqual(result, { ...DESCRIBED, ...fields })
  return stderr
}

const fails = async (args, how, reason, message) =>
  assertFails((await launch(args, how)).result, { _tag: "ThreadError", reason, message })

const freePort = async () => {
  const server = createServer().listen(0, "127.0.0.1")
  await once(server, "listening")
  const { port } = server.address()
  await once(server.close(), "close")
  return port
}

const PERMISSION = [
  has("--permission") ? "--permission" : "--experimental-permission",
  `--allow-fs-read=${import.meta.dirname}/*`
]
const NEEDED = ["--allow-child-process", "--allow-worker", "--allow-net"].filter(has)
const PERMITTED = [...PERMISSION, ...NEEDED]

const CASES = {
  async "a program given as text"() {
    await describes(["--no-deprecation", "-e", IMPORT, "a", "b"], {}, { args: ["b"] })
    await describes(["-p", `void ${IMPORT}`])
    await describes(["--input-type", "module", `--eval=await ${IMPORT}`])
  },

  "--input-type in NODE_OPTIONS": () => describes(["-e", IMPORT], { env: { NODE_OPTIONS: "--input-type=module" } }),

  "--watch": () => describes(["--watch", MAIN], { stays: true }),

  "--test": () => describes(["--test", "--test-reporter", "tap", MAIN]),

  async "--inspect, which a child leaves to the program"() {
    for (const place of ["argument", "variable"]) {
      const flag = `--inspect=127.0.0.1:${await freePort()}`
      const env = { NODE_OPTIONS: `--title "a --inspect b" ${flag}` }
      const stderr = await (place === "argument" ? describes([flag, MAIN]) : describes([MAIN], { env }))
      assert.equal(stderr.match(/Debugger listening|Starting inspector/g).length, 1, stderr)
    }
  },

  "--env-file": () => describes(["--env-file", write("env", "PAL_VARIABLE=set"), MAIN], {}, { variable: "set" }),

  async "--import and --require"() {
    const preload = "globalThis.preloads = (globalThis.preloads || 0) + 1"
    const env = { NODE_OPTIONS: `--require "${write("preload.cjs", preload)}"` }
    await describes(["--import", `data:text/javascript,${preload}`, MAIN], { env }, { preloads: 2 })
  },

  async "the permission model holds in a child, whatever its execArgv and env"() {
    const read = async (options, args, env) =>
      (await launch([...args, MAIN], { request: { program: "read", input: process.execPath, options }, env })).result
    await describes([...PERMITTED, MAIN])
    assert.equal(await read({ execArgv: [] }, PERMITTED), "ERR_ACCESS_DENIED")
    assert.equal(await read({ env: {} }, [], { NODE_OPTIONS: PERMITTED.join(" ") }), "ERR_ACCESS_DENIED")
  },

  async "a permission that a child needs is named"() {
    for (const flag of NEEDED)
      await fails([...PERMITTED.filter((other) => other !== flag), MAIN], {}, "Refused", new RegExp(flag))
  },

  "a worker of a cluster": () =>
    describes([
      write(
        "cluster.cjs",
        `const cluster = require("node:cluster")
        cluster.isPrimary ? cluster.fork() : import(".${MAIN}").then(() => process.channel.unref())`
      )
    ]),

  "a layer on a thread of the program's own": () =>
    describes(["-e", `new (require("node:worker_threads").Worker)("${MAIN}")`]),

  async "a program of one file, in a folder with an odd name"() {
    for (const name of ["child-one-file.mjs", "node_modules/@effect-pal", "node_modules/effect-pal"].filter(existsSync))
      cpSync(name, join(folder, name), { recursive: true })
    assert.deepEqual(await launch([join(folder, "child-one-file.mjs")]), { result: { isChild: true }, stderr: "" })
  },

  async "a `worker` entry that never serves"() {
    const start = (name, code, message) =>
      fails([MAIN], { request: { options: { worker: write(name, code) } } }, "StartFailed", message)
    await start("idle.mjs", "", /ended without serving tasks/)
    await start("source.mjs", 'import "./tasks"', /must name the built entry/)
  }
}

/** Earlier Nodes need another tool to build one. */
if (Number.parseInt(process.versions.node, 10) >= 26) {
  CASES["a single executable refuses"] = async () => {
    const main = write("sea.cjs", `require("node:module").createRequire(process.execPath)(".${MAIN}")`)
    const output = join(folder, "sea")
    await promisify(execFile)(process.execPath, ["--build-sea", write("sea.json", JSON.stringify({ main, output }))])
    await fails([], { command: output }, "Refused", /single executable/)
  }
}

await runCases(Object.entries(CASES).map(([name, run]) => ({ name, run })))
