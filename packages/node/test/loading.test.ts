// Modules that are slow to load, on threads and in processes.
import { availableParallelism } from "node:os"
import { describe, it } from "vitest"
import { projectWith, start } from "../../../test-support/process.js"

/** It notes each load, and then blocks until the program lets it go on. */
const SLOW = `
import { appendFileSync, existsSync } from "node:fs"
import * as Task from "@effect-pal/core/Task"

if (!Task.isMain()) {
  appendFileSync("loads", "x")
  while (!existsSync("go")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5)
}
export const slow = Task.make(import.meta.url, "slow", (n) => {
  appendFileSync("calls", String(n))
  return n
})`

const MAIN = `
import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as fs from "node:fs"
import { slow } from "./slow.js"

const [scene, isolation, maxThreads] = process.argv.slice(2)
const read = (name) => (fs.existsSync(name) ? fs.readFileSync(name, "utf8") : "")
const loading = (count) => Effect.repeat(Effect.sleep(2), { until: () => read("loads").length >= count })
const scenes = {
  *cancelled(pool) {
    yield* Effect.race(pool.run(slow, 1), loading(1))
    for (let round = 0; round < 5; round++) yield* Effect.ignore(Effect.timeout(pool.run(slow, 2), 50))
    fs.writeFileSync("go", "")
    return [yield* pool.run(slow, 3), read("loads"), read("calls")]
  },
  *closed(pool) {
    yield* Effect.race(pool.run(slow, 1), loading(1))
    return read("calls")
  },
  *layered(pool) {
    yield* pool.run((yield* Effect.promise(() => import("./layered.js"))).layered)
    yield* Effect.race(pool.run(slow, 1), loading(1))
    setTimeout(() => fs.writeFileSync("go", ""), 50)
  },
  *paced(pool) {
    const calls = yield* Effect.fork(Effect.forEach(Array(Number(maxThreads)).fill(1), (n) => pool.run(slow, n), { concurrency: "unbounded" }))
    yield* Effect.zipRight(loading(2), Effect.sleep(300))
    const { threads } = yield* (yield* ExecutionEngine).info
    fs.writeFileSync("go", "")
    return [threads, (yield* Fiber.join(calls)).length]
  },
  *overlong(pool) {
    const { message, reason } = yield* Effect.flip(pool.run(slow, 1))
    return [reason, message]
  }
}
const main = Effect.flatMap(Threadpool, (pool) => Effect.gen(() => scenes[scene](pool)))
const layer = NodePal.layer({ isolation, maxThreads: Number(maxThreads), gracePeriod: 10 })
console.log(JSON.stringify((await Effect.runPromise(Effect.provide(main, layer))) ?? read("torn")))`

const FILES = {
  "slow.js": SLOW,
  "main.js": MAIN,
  "layered.js": `import * as Task from "@effect-pal/core/Task"
    import * as Effect from "effect/Effect"
    import * as Layer from "effect/Layer"
    import { writeFileSync } from "node:fs"
    import * as Context from "effect/Context"
    const layer = Layer.scoped(Context.GenericTag("Torn"), Effect.addFinalizer(() => Effect.sync(() => writeFileSync("torn", "down"))))
    export const layered = Task.make(import.meta.url, "layered", () => Effect.void, { layer })`,
  "impatient.js": `import { register } from "node:module"
    register("./hooks.js", import.meta.url)
    await import("./main.js")`,
  "hooks.js": `export const load = async (url, context, next) => {
    const loaded = await next(url, context)
    if (!url.endsWith("/internal/base.js")) return loaded
    return { ...loaded, source: String(loaded.source).replace("MAX_LOAD_MILLIS = 120_000", "MAX_LOAD_MILLIS = 500") }
  }`
}

const play = async ({ expect, onTestFinished }, ...args) => {
  const cwd = projectWith(FILES, [], onTestFinished)
  const ended = await start(process.execPath, ["--no-deprecation", ...args], { cwd }, onTestFinished).ended
  expect(ended).toMatchObject({ code: 0, stderr: "" })
  return JSON.parse(ended.stdout)
}

describe.concurrent.each(["thread", "process"])("a %s that is loading", (isolation) => {
  it("outlasts the calls that are cancelled meanwhile, whose callers go on, and runs none of them", async (test) => {
    test.expect(await play(test, "main.js", "cancelled", isolation, "1")).toEqual([3, "x", "3"])
  })

  it("holds up no close", async (test) => {
    test.expect(await play(test, "main.js", "closed", isolation, "1")).toBe("")
  })

  it("is killed at the limit", async (test) => {
    test
      .expect(await play(test, "impatient.js", "overlong", isolation, "1"))
      .toEqual(["Killed", test.expect.stringMatching(/^Task "slow": .* a module took over 0.5 s to load/)])
  })
})

it("a thread that is loading as its pool closes still tears its layers down", async (test) => {
  test.expect(await play(test, "main.js", "layered", "thread", "1")).toBe("down")
})

it("threads start only as fast as they load", async (test) => {
  const pace = Math.max(2, availableParallelism())
  const [threads, answers] = await play(test, "main.js", "paced", "thread", String(8 * pace))
  test.expect(threads).toBeLessThanOrEqual(2 * pace)
  test.expect(answers).toBe(8 * pace)
})
