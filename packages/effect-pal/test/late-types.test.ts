// A program that has not loaded Schema, and gets one of its errors from a thread. A gate holds the loading back.
import { expect, it } from "vitest"
import { node, projectWith } from "../generated/test-support/process.js"

const TASKS = `
import { Config, Effect, Schema } from "effect"
import * as Task from "effect-pal/Task"
const task = (name, handler) => Task.make(import.meta.url, name, handler)
const mismatch = Schema.decodeUnknownEffect(Schema.Number.check(Schema.isGreaterThan(1)))(0)

export const fails = task("fails", () => mismatch)
export const lacksConfig = task("lacksConfig", () => Effect.andThen(Effect.void, Config.String("NO_SUCH_SETTING")))
export const echo = task("echo", (value) => value)
export const large = task("large", () => Effect.map(Effect.flip(mismatch), (error) => [error, "x".repeat(2e6)]))
export const spins = task("spins", (flag) =>
  Effect.map(Effect.flatMap(Effect.flip(mismatch), Effect.logInfo), () => {
    for (Atomics.store(flag, 0, 1); ; );
  })
)`

const GATE = `
import { registerHooks } from "node:module"
import { isMainThread } from "node:worker_threads"
const [gate, reached] = [Promise.withResolvers(), Promise.withResolvers()]
Object.assign(globalThis, { gate, reached })
const load = (url, context, next) => {
  const loaded = next(url, context)
  const wait = "reached.resolve(); await gate.promise;"
  return url.endsWith("/effect/dist/Schema.js") ? { ...loaded, source: wait + loaded.source } : loaded
}
if (isMainThread) registerHooks({ load })`

const run = async (body, options = "{ maxThreads: 1 }") => {
  const main = `
    import * as Effect from "effect/Effect"
    import * as Fiber from "effect/Fiber"
    import * as References from "effect/References"
    import * as NodePal from "effect-pal/node/NodePal"
    import * as Task from "effect-pal/Task"
    import { Threadpool } from "effect-pal/Threadpool"
    // Importing the tasks would load Schema.
    const task = (name) => Task.make(new URL("tasks.js", import.meta.url), name, () => {})
    const load = (name) => Effect.promise(() => import("effect/" + name))
    const program = Effect.gen(function* () {
      const pool = yield* Threadpool
      ${body}
    }).pipe(Effect.provide(NodePal.layer(${options})), Effect.provideService(References.CurrentLoggers, new Set()))
    console.log(JSON.stringify(await Effect.runPromise(program)))`
  const folder = projectWith({ "tasks.js": TASKS, "gate.js": GATE, "main.js": main })
  const { code, stderr, stdout } = await node(folder, "--import", "./gate.js", "main.js")
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" })
  return JSON.parse(stdout)
}

it.each([
  ["fails", "Schema", "SchemaError", /greater than 1/],
  ["lacksConfig", "Config", "ConfigError", /NO_SUCH_SETTING/]
])("the error of a task that %s has its class, and can be sent again", async (name, module, Class, message) => {
  const body = `
    gate.resolve()
    const error = yield* Effect.flip(pool.run(task("${name}")))
    const [again] = yield* pool.run(task("echo"), [error])
    const { ${Class} } = yield* load("${module}")
    return [error, again].map((each) => [each instanceof ${Class}, each.message])`
  expect(await run(body)).toEqual(Array(2).fill([true, expect.stringMatching(message)]))
})

it("a large result is kept when its thread ends before the loading does", async () => {
  const body = `
    process.once("worker", (worker) => worker.once("exit", () => setImmediate(gate.resolve)))
    const [error, text] = yield* pool.run(task("large"))
    return [error instanceof (yield* load("Schema")).SchemaError, text.length]`
  expect(await run(body, "{ maxThreads: 1, recycleAfter: { tasks: 1 } }")).toEqual([true, 2e6])
})

it("a task that outlasts its grace period during the loading is killed after it", async () => {
  const body = `
    const flag = new Int32Array(new SharedArrayBuffer(4))
    const fiber = yield* Effect.forkChild(pool.run(task("spins"), flag))
    yield* Effect.promise(() => reached.promise)
    while (Atomics.load(flag, 0) === 0) yield* Effect.sleep(1)
    const interrupting = yield* Effect.forkChild(Fiber.interrupt(fiber), { startImmediately: true })
    yield* Effect.sleep(50)
    const wasWaiting = interrupting.pollUnsafe() === undefined
    gate.resolve()
    yield* Fiber.join(interrupting)
    return [wasWaiting, yield* pool.run(task("echo"), 7)]`
  expect(await run(body, "{ maxThreads: 1, gracePeriod: 0 }")).toEqual([true, 7])
})

it.each([
  ["fails", "SchemaError", /greater than 1/],
  ["lacksConfig", "ConfigError", /NO_SUCH_SETTING/]
])("the error of a task that %s keeps its tag and words if Schema cannot be loaded", async (name, tag, message) => {
  const body = `
    reached.promise.then(() => gate.reject(new Error("no")))
    const message = yield* Effect.catchTag(pool.run(task("${name}")), "${tag}", (error) => Effect.succeed(error.message))
    return [message, yield* pool.run(task("echo"), 7)]`
  expect(await run(body)).toEqual([expect.stringMatching(message), 7])
})

it("a logged error is printed when the process exits during the loading", async () => {
  const body = `
    const Logger = yield* load("Logger")
    const print = Logger.make(({ logLevel, message }) => console.log(JSON.stringify([logLevel, message[0].message])))
    const flag = new Int32Array(new SharedArrayBuffer(4))
    yield* Effect.forkChild(Effect.provide(pool.run(task("spins"), flag), Logger.layer([print])))
    yield* Effect.promise(() => reached.promise)
    while (Atomics.load(flag, 0) === 0) yield* Effect.sleep(1)
    process.exit()`
  expect(await run(body)).toEqual(["Info", expect.stringMatching(/greater than 1/)])
})
