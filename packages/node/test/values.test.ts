// What only a whole process shows of values that cross threads: the modules that it loads, its flags and its memory.
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { node, projectWith } from "../../../test-support/process.js"

const TASKS = `
import * as Task from "@effect-pal/core/Task"
const task = (name, handler) => Task.make(import.meta.url, name, handler)
export const echo = task("echo", (value) => value)
export const hasEffect = task("hasEffect", () => "effect/GlobalValue" in globalThis)
export const returnsLate = task("returnsLate", async () => [(await import("effect/Option")).none()])
export const throwsLate = task("throwsLate", async () => {
  throw new Error("late", { cause: (await import("effect/Either")).left(1) })
})
export const measures = task("measures", (value) => value.length)
export const makes = task("makes", (size) => new Uint8Array(size).fill(1))
export const heldMiB = task("heldMiB", () => {
  const { arrayBuffers, heapUsed } = process.memoryUsage()
  return (arrayBuffers + heapUsed) / 2 ** 20
})
`

const run = async (body, ...flags) => {
  const main = `
    import { Threadpool } from "@effect-pal/core/Threadpool"
    import * as NodePal from "@effect-pal/node/NodePal"
    import * as Effect from "effect/Effect"
    import * as Option from "effect/Option"
    import * as tasks from "./tasks.js"
    Effect.gen(function* () {
      const pool = yield* Threadpool
      ${body}
    }).pipe(Effect.provide(NodePal.layer({ minThreads: 1, maxThreads: 1 })), Effect.runPromise).then(JSON.stringify).then(console.log)`
  const { code, stderr, stdout } = await node(projectWith({ "tasks.js": TASKS, "main.js": main }), ...flags, "main.js")
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" })
  return JSON.parse(stdout)
}

describe("a thread with only plain tasks", () => {
  it("loads no Effect until a value needs it", async () => {
    const body = `
      yield* pool.run(tasks.echo, [new Map([[1, new Date()]]), new URL("a:b"), new Error("e"), { _tag: "Some" }])
      const before = yield* pool.run(tasks.hasEffect)
      const [none] = yield* pool.run(tasks.echo, [Option.none()])
      return [before, Option.isNone(none), yield* pool.run(tasks.hasEffect)]`
    expect(await run(body)).toEqual([false, true, true])
  })

  it.each([
    ["returns", "return (yield* pool.run(tasks.returnsLate))[0]", { _id: "Option", _tag: "None" }],
    [
      "throws",
      "return (yield* Effect.catchAllDefect(pool.run(tasks.throwsLate), Effect.succeed)).cause",
      { _id: "Either", _tag: "Left", left: 1 }
    ]
  ])("sends what a task %s after it has imported Effect by itself", async (_, body, expected) => {
    expect(await run(body)).toEqual(expected)
  })
})

it("records cross where no code may be made from strings", async () => {
  const body = `
    const records = Array.from({ length: 3000 }, (_, id) => ({ id, address: { zip: String(id) } }))
    return JSON.stringify(yield* pool.run(tasks.echo, records)) === JSON.stringify(records)`
  expect(await run(body, "--disallow-code-generation-from-strings")).toBe(true)
})

it("a property that all objects inherit is not sent as their own", async () => {
  const body = `
    const input = [Array.from({ length: 6000 }, (_, a) => ({ a, b: 1 })), { a: 1 }]
    yield* pool.run(tasks.echo, input)
    Object.prototype.b = 2
    return Object.keys((yield* pool.run(tasks.echo, input))[1])`
  expect(await run(body)).toEqual(["a"])
})

it("an idle pool lets go of its largest messages, and of the blocks of a burst", async () => {
  // Otherwise glibc keeps 60 to 110 MiB of what was freed, depending on what lies above it.
  vi.stubEnv("MALLOC_MMAP_THRESHOLD_", String(2 ** 17))
  onTestFinished(() => void vi.unstubAllEnvs())
  const body = `
    const rssMiB = () => (gc(), process.memoryUsage.rss() / 2 ** 20)
    // It ends only by the memory being freed, or by the test's timeout.
    const fallsBelow = (measure, limit) => Effect.repeat(Effect.delay(measure, 200), { until: (MiB) => MiB < limit })
    const send = (task, make) => Effect.asVoid(Effect.suspend(() => pool.run(task, make())))
    yield* pool.run(tasks.echo, 1)
    const start = rssMiB()

    yield* send(tasks.measures, () => Array.from({ length: 4e6 }, (_, index) => index / 3))
    yield* fallsBelow(pool.run(tasks.heldMiB), 20)
    yield* send(tasks.makes, () => 100e6)
    yield* send(tasks.echo, () => new Uint8Array(100e6).fill(1))
    yield* Effect.all(Array(12).fill(send(tasks.measures, () => "x".repeat(9e6))), { concurrency: 12 })
    const peak = rssMiB()
    yield* fallsBelow(Effect.sync(rssMiB), start + 20)
    return peak > start + 100`
  expect(await run(body, "--expose-gc")).toBe(true)
})

it("a small string that is kept holds little of its message", async () => {
  const body = `
    const words = Array.from({ length: 20_000 }, (_, index) => "a word of some length " + index)
    const kept = []
    const heapMiB = () => (gc(), process.memoryUsage().heapUsed / 2 ** 20)
    const start = heapMiB()
    for (let round = 0; round < 60; round++) kept.push((yield* pool.run(tasks.echo, words))[round])
    return [heapMiB() - start < 10, kept[59]]`
  expect(await run(body, "--expose-gc")).toEqual([true, "a word of some length 59"])
})
