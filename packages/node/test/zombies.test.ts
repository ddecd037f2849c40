// A child process that a task starts is collected, though it ends after the task's thread.
import { describe, it } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { projectWith, start } from "../../../test-support/process.js"

/** Each child waits until the file "open" exists, but for one that waits for the end of its input. */
const TASKS = `
import { spawn } from "node:child_process"
import * as Task from "@effect-pal/core/Task"

export const spawns = Task.make(import.meta.url, "spawns", ([then, pid]) => {
  const script = then === "feeds" ? "cat" : "until [ -e open ] || [ ! -e main.js ]; do sleep 0.1; done"
  Atomics.store(pid, 0, spawn("sh", ["-c", script]).pid)
  if (then === "exits") process.exit(3)
  if (then === "throws") return new Promise(() => setImmediate(() => JSON.parse("{")))
  if (then === "hoards") globalThis.hoard = Array.from({ length: 36 }, () => new Array(1e6).fill(0.5))
  while (then === "spins");
})`

const program = (family, options, ends, before = "") => `
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Pal from "${family}"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { existsSync, writeFileSync } from "node:fs"
import { setTimeout as sleep } from "node:timers/promises"
import { spawns } from "./tasks.js"

${before}
const main = Effect.flatMap(Threadpool, (pool) => Effect.forEach(${JSON.stringify(ends)}, (then) => Effect.gen(function* () {
  const pid = new Int32Array(new SharedArrayBuffer(4))
  const fiber = yield* Effect.fork(pool.run(spawns, [then, pid]))
  while (Atomics.load(pid, 0) === 0) yield* Effect.sleep(1)
  yield* then === "spins" ? Fiber.interrupt(fiber) : Fiber.await(fiber)
  return pid[0]
})))
const pids = await Effect.runPromise(Effect.provide(main, Pal.layer({ maxThreads: 1, gracePeriod: 20, ${options} })))

const left = () => pids.filter((pid) => existsSync("/proc/" + pid)).length
${before && "await threadEnded"}
writeFileSync("open", "")
for (let tries = 0; tries < ${before ? 10 : 1000} && left() > 0; tries++) await sleep(20)
console.error(pids.length, "started,", left(), "left")`

const NODE = "@effect-pal/node/NodePal"
const NATIVE = "@effect-pal/native/NativePal"
const RECYCLES = "recycleAfter: { tasks: 1 }"

describe.concurrent("a task's child leaves no zombie", () => {
  it.for([
    [NODE, RECYCLES, ["returns", "feeds", "throws"]],
    [NATIVE, "", ["exits", "spins", "returns"]],
    ...(isExhaustive
      ? [
          [NODE, "", ["exits", "returns"]],
          [NATIVE, RECYCLES, ["returns", "feeds", "throws"]]
        ]
      : [])
  ])("on %s with { %s }, when the task %j", async ([family, options, ends], test) => {
    const cwd = projectWith({ "tasks.js": TASKS, "main.js": program(family, options, ends) }, [], test.onTestFinished)
    const { code, stderr } = await start(process.execPath, ["main.js"], { cwd }, test.onTestFinished).ended
    test.expect([code, stderr]).toEqual([0, `${ends.length} started, 0 left\n`])
  })
})

describe.concurrent.runIf(isExhaustive)("a thread of the node layers does not stay for a child", () => {
  const WATCHES = `const threadEnded = new Promise((done) => process.once("worker", (worker) => worker.once("exit", done)))
    const alive = setInterval(() => {}, 1000)
    threadEnded.then(() => clearInterval(alive))`
  const SHORTENS = `const { setTimeout } = globalThis
    globalThis.setTimeout = (run, millis, ...rest) => setTimeout(run, millis === 60_000 ? 1 : millis, ...rest)`

  it.for([
    ["past the time limit", "returns", `${WATCHES}\n${SHORTENS}`],
    ["if its heap is large", "hoards", `${WATCHES}\n${SHORTENS.replace("? 1 :", "? 2 ** 30 :")}`]
  ])("%s", async ([, then, before], test) => {
    const files = { "tasks.js": TASKS, "main.js": program(NODE, "", [then], before) }
    const cwd = projectWith(files, [], test.onTestFinished)
    const { code, stderr } = await start(process.execPath, ["main.js"], { cwd }, test.onTestFinished).ended
    test.expect([code, stderr]).toEqual([0, "1 started, 1 left\n"])
  })
})
