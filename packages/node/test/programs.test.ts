// Whole programs: how their tasks are loaded, and when they exit.
import { join } from "node:path"
import { Threadpool } from "@effect-pal/core"
import { NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import { build } from "esbuild"
import { describe, expect, it } from "vitest"
import { node, projectWith } from "../../../test-support/process.js"
import { shout } from "./tasks.js"

const TASKS = `
import * as Task from "@effect-pal/core/Task"
export const square = Task.make(import.meta.url, "square", (n) => n * n)
export const slow = Task.make(import.meta.url, "slow", (n) => new Promise((done) => setTimeout(done, 300, n)))
`

const program = (body, { layer = "", tasks = 'import * as tasks from "./tasks.js"' } = {}) => `
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
${tasks}
console.log("main")
Effect.gen(function* () {
  const pool = yield* Threadpool
  ${body}
}).pipe(
  Effect.scoped,
  Effect.provide(NodePal.layer(${layer})),
  Effect.catchAll((error) => Effect.sync(() => console.log(error._tag, error.reason, error.message))),
  Effect.runPromise
)
`

const SQUARE = "console.log(yield* pool.run(tasks.square, 7))"
const SUCCESS = { code: 0, stdout: "main\n49\n", stderr: "" }

describe("TypeScript tasks", () => {
  const typed = {
    "tasks.ts": `${TASKS.replace("(n) => n * n", "(n: number) => power(n, Power.Square)")}
      import { Power, power } from "./power.js"`,
    "power.ts": "export enum Power { Square = 2 }\nexport const power = (n: number, by: Power) => n ** by",
    "main.ts": program(SQUARE)
  }

  it("run inside Vitest", async () => {
    const run = Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(shout, "hello"))
    expect(await Effect.runPromise(Effect.provide(run, NodePal.layer()))).toBe("HELLO")
  })

  it.each([[["node_modules/tsx/dist/cli.mjs"]], [["--import", "tsx"]]])("run under %j", async (launcher) => {
    expect(await node(projectWith(typed, ["tsx"]), ...launcher, "main.ts")).toEqual(SUCCESS)
  })

  it("say which loader to install when there is none", async () => {
    const tasks = `import * as Task from "@effect-pal/core/Task"
      const tasks = { square: Task.make(new URL("./tasks.ts", import.meta.url), "square", (n) => n) }`
    const { stdout } = await node(projectWith({ ...typed, "main.js": program(SQUARE, { tasks }) }), "main.js")
    expect(stdout).toMatch(/^main\nTaskLoadError ModuleFailed .*tasks\.ts.*install the loader "tsx"/s)
  })
})

describe("a program", () => {
  const run = (body, options?) => node(projectWith({ "tasks.js": TASKS, "main.js": program(body, options) }), "main.js")

  it("stays alive while a task is pending, and exits when its Scope closes", async () => {
    expect(await run("console.log(yield* pool.run(tasks.slow, 49))", { layer: "{ minThreads: 2 }" })).toEqual(SUCCESS)
  })

  // A module that reads files for a while as a thread loads it.
  const LOADS = `${TASKS}
    import { isMainThread } from "node:worker_threads"
    const until = isMainThread ? 0 : Date.now() + MILLIS
    for (let n = 0; Date.now() < until; )
      await Promise.all(Array.from({ length: 50 }, () => import("./empty.js?" + n++)))`
  const runLoading = (millis, body, options?) => {
    const files = { "tasks.js": LOADS.replace("MILLIS", millis), "empty.js": "", "main.js": program(body, options) }
    return node(projectWith(files), "main.js")
  }

  it("loses no descriptor by killing a thread that is loading modules", async () => {
    const tasks = `import * as tasks from "./tasks.js"
      import { ThreadApi } from "@effect-pal/core/ThreadApi"
      import { execSync } from "node:child_process"`
    const body = `
      for (let millis = 20; millis < 400; millis += 50) {
        const thread = yield* (yield* ThreadApi).create(tasks.slow, 1)
        yield* Effect.delay(thread.kill, millis)
      }
      console.log(String(execSync("ls -l /proc/" + process.pid + "/fd")).match(/\\S+\\.js$/gm))`
    expect((await runLoading(300, body, { tasks })).stdout).toBe("main\nnull\n")
  })

  it("is not kept alive by idle threads", async () => {
    const body = `${SQUARE}; yield* Effect.async(() => {})`
    expect(await run(body, { layer: "{ minThreads: 2 }" })).toEqual(SUCCESS)
  })

  it("stays alive while a fiber waits for an event, and no longer once it is interrupted", async () => {
    const body = `
      const event = yield* (yield* Effect.promise(() => import("@effect-pal/core/Event"))).make()
      setTimeout(() => event.setSync(), 200).unref()
      yield* event.wait
      yield* Effect.timeoutOption(event.wait, 10)
      console.log(49)
      yield* Effect.async(() => {})`
    expect(await run(body)).toEqual(SUCCESS)
  })

  it("has idle threads that never wake", async () => {
    const body = `
      yield* Effect.all([pool.run(tasks.slow, 1), pool.run(tasks.slow, 2)], { concurrency: 2 })
      const fs = yield* Effect.promise(() => import("node:fs"))
      const activity = () => fs.readdirSync("/proc/self/task").filter((id) => id != process.pid)
        .map((id) => fs.readFileSync("/proc/self/task/" + id + "/schedstat", "utf8")).join()
      // The collector's threads may be busy for a while. A thread that spins or polls is never quiet.
      for (let before; before !== activity(); yield* Effect.sleep(500)) before = activity()
      console.log(49)`
    expect(await run(body, { layer: "{ minThreads: 2 }" })).toEqual(SUCCESS)
  })

  it("is told to move a task out of its main module, which does not run again", async () => {
    const tasks = `${TASKS}; const tasks = { square }`
    expect((await run(SQUARE, { tasks })).stdout).toMatch(
      /^main\nTaskLoadError MainModule .*Task\.isMain\(\).*module of its own[^\n]*\n$/
    )
  })

  it("can be one file, if it asks Task.isMain", async () => {
    const [imports, rest] = program(SQUARE, { tasks: `${TASKS}; const tasks = { square }` }).split(
      'console.log("main")'
    )
    const main = `${imports}; if (Task.isMain()) { console.log("main"); await ${rest.trim()} }`
    expect(await node(projectWith({ "main.js": main }), "main.js")).toEqual(SUCCESS)
  })

  it("gives up on threads that die while starting, after a few", async () => {
    const folder = projectWith({
      "tasks.js": TASKS,
      "main.js": program(`for (let n = 0; n < 20; n++) yield* Effect.ignore(pool.run(tasks.square, n)); ${SQUARE}`),
      "preload.cjs": `if (!require("node:worker_threads").isMainThread) {
        require("node:fs").writeSync(2, "start\\n")
        process.exit(5)
      }`
    })
    expect(await node(folder, "-r", "./preload.cjs", "main.js")).toEqual({
      code: 0,
      stdout: expect.stringMatching(/^main\nThreadError StartFailed .*exited with code 5\n$/),
      stderr: "start\n".repeat(3)
    })
  })
})

describe.each(["esm", "cjs"])("a program bundled by esbuild as %s", (format) => {
  const extension = format === "esm" ? "mjs" : "cjs"
  const run = async (worker, entry = 'import * as tasks from "./tasks.js"; NodeWorker.run(tasks)') => {
    const layer = worker === undefined ? "" : `{ worker: "./${worker}.${extension}" }`
    const folder = projectWith({
      "tasks.js": TASKS,
      "main.js": program(SQUARE, { layer }),
      "worker.js": `import * as NodeWorker from "@effect-pal/node/NodeWorker"; ${entry}`
    })
    const outdir = projectWith({})
    const entryPoints = ["main.js", "worker.js"].map((name) => join(folder, name))
    const outExtension = { ".js": `.${extension}` }
    await build({ entryPoints, bundle: true, platform: "node", format, outdir, outExtension, logLevel: "error" })
    return node(outdir, `main.${extension}`)
  }
  const advice = /^main\nThreadError StartFailed [^\n]*NodeWorker\.run[^\n]*`worker` option\n$/

  it("runs its tasks from a second entry", async () => {
    expect(await run("worker")).toEqual(SUCCESS)
  })

  it("is told what to do, and does not start again, if it names no entry or the main one", async () => {
    expect((await run(undefined)).stdout).toMatch(advice)
    expect((await run("main")).stdout).toMatch(advice)
  })

  it("is told if its entry does not serve tasks, or lacks one", async () => {
    expect((await run("worker", "")).stdout).toMatch(advice)
    expect((await run("worker", "NodeWorker.run({})")).stdout).toMatch(/^main\nTaskLoadError UnknownTask .*"square"/)
  })
})
