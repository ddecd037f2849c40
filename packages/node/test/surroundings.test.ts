// What a task finds of its program: the arguments, the terminal, and the state of the process.
import { describe, it } from "vitest"
import { projectWith, start } from "../../../test-support/process.js"

const TASKS = `
import { spawnSync } from "node:child_process"
import { inspect } from "node:util"
import * as Task from "@effect-pal/core/Task"

const describe = ({ columns, fd, isTTY }) => ({ columns, fd, isTTY })
const atLoad = { argv: [...process.argv], stdout: describe(process.stdout), stderr: describe(process.stderr) }
export const look = () => JSON.stringify([atLoad, process.argv, inspect(process.argv), process.stdout.hasColors?.()])

const task = (name, handler) => Task.make(import.meta.url, name, handler)
export const looks = task("looks", () => (console.log(1), look()))
export const importsMain = task("importsMain", async () => (await import("./main.js")).script())
export const spawns = task("spawns", () => {
  spawnSync("echo", ["from a child"], { stdio: [process.stdin, process.stdout, process.stderr] })
})
export const changes = task("changes", () =>
  [() => process.chdir("/"), () => process.umask(0), () => process.setuid(0), () => typeof process.umask()].map((call) => {
    try {
      return call()
    } catch ({ code, message }) {
      return code + " " + message.includes('isolation: "process"')
    }
  }).concat(process.chdir.disabled).join()
)`

const MAIN = `
import { fileURLToPath } from "node:url"
export const script = () => process.argv[1]
if (process.argv[1] === fileURLToPath(import.meta.url)) {
  console.log("started")
  const { Threadpool } = await import("@effect-pal/core/Threadpool")
  const Pal = await import(process.argv[2])
  const Effect = await import("effect/Effect")
  const tasks = await import("./tasks.js")
  await Effect.runPromise(Effect.provide(Effect.gen(function* () {
    const pool = yield* Threadpool
    yield* pool.run(tasks.spawns)
    console.log("same:", (yield* pool.run(tasks.looks)) === tasks.look(), (yield* pool.run(tasks.importsMain)) === script())
    console.log(yield* pool.run(tasks.changes))
  }), Pal.layer({ maxThreads: 1 })))
}`

const ON_A_TERMINAL = ["python3", "-c", "import pty, sys; pty.spawn(sys.argv[1:])"]

describe.concurrent("a task", () => {
  it.for([
    ["a terminal", "@effect-pal/node/NodePal", ON_A_TERMINAL, "\x1b[33m1\x1b[39m"],
    ["a pipe", "@effect-pal/native/NativePal", [], "1"]
  ])("finds the arguments and streams of a program on %s, with %s", async ([, family, launcher, one], test) => {
    const files = { "tasks.js": TASKS, "main.js": MAIN.replace("process.argv[2]", `"${family}"`) }
    const cwd = projectWith(files, [], test.onTestFinished)
    const [file, ...args] = [...launcher, process.execPath, "main.js", "--flag", "two words"]
    const env = { PATH: process.env.PATH, PAL_AUDIT: "1", TERM: "xterm-256color" }
    const { stdout } = await start(file, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"] }, test.onTestFinished)
      .ended

    const truth = one === "1" ? "true" : "\x1b[33mtrue\x1b[39m"
    const refusals = "ERR_WORKER_UNSUPPORTED_OPERATION true,".repeat(3)
    test
      .expect(stdout.split(/\r?\n/))
      .toEqual(["started", "from a child", one, `same: ${truth} ${truth}`, `${refusals}number,true`, ""])
  })
})
