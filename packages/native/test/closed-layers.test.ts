// Resident memory stays level while layers are built and closed, though nothing asks for a collection.
import { describe, it } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { projectWith, start } from "../../../test-support/process.js"

const TASKS = `
import * as Task from "@effect-pal/core/Task"
export const fills = Task.make(import.meta.url, "fills", (size, context) => context.createBuffer(size, (bytes) => bytes.fill(1)))
`

/** Each layer leaves 16 MiB to the collector. Prints the most that the process has grown by, in MiB. */
const program = (family: string, layers: number, body: string) => `
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import * as Mutex from "@effect-pal/core/Mutex"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Pal from "${family}"
import * as Effect from "effect/Effect"
import { fills } from "./tasks.js"

const data = new Uint8Array(16 << 20).fill(1)
const use = Effect.gen(function* () {
  const [buffers, pool] = [yield* ConstBuffer, yield* Threadpool]
  yield* (yield* Mutex.make()).withLock(Effect.void)
  ${body}
})
const sizes = []
for (let round = 0; round < ${layers}; round++) {
  await Effect.runPromise(Effect.provide(Effect.scoped(use), Pal.layer()))
  sizes.push(process.memoryUsage.rss())
}
console.log((Math.max(...sizes) - sizes[0]) / 2 ** 20)
`

const COPIES = "yield* buffers.create(data)"
const PINS = `const handle = yield* buffers.create(data)
  for (const each of [handle, yield* buffers.retain(handle)]) each.bytes
  yield* Effect.promise(() => new Promise(setImmediate))`
const THREADS = "yield* pool.run(fills, data.length)"

describe.each(["@effect-pal/node/NodePal", "@effect-pal/native/NativePal"])("layers of %s", (family) => {
  const cases = [
    { what: "a buffer", body: COPIES, isQuick: family.endsWith("NodePal") },
    { what: "a buffer whose bytes were shared", body: PINS, isQuick: family.endsWith("NativePal") },
    { what: "a thread's buffer", body: THREADS, isQuick: false }
  ]
  it.for(cases.filter(({ isQuick }) => isQuick || isExhaustive))(
    "do not add up, each with $what",
    { timeout: 300_000 },
    async ({ body }, { expect }) => {
      const cwd = projectWith({ "tasks.js": TASKS, "main.js": program(family, isExhaustive ? 200 : 30, body) })
      const { stderr, stdout } = await start(process.execPath, ["main.js"], { cwd }).ended
      expect(stderr).toBe("")
      expect(Number.parseFloat(stdout)).toBeLessThan(320)
    }
  )
})
