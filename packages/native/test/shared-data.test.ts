// The memory of a map that has been replaced goes back to the system, though the threads are idle or one is blocked.
import { expect, it } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { node, projectWith } from "../../../test-support/process.js"

const MAP_MIB = 80

const TASKS = `
import * as Task from "@effect-pal/core/Task"
export const reads = Task.make(import.meta.url, "reads", (map) => [map.get("0")?.length, process.memoryUsage.rss() / 2 ** 20])
export const blocks = Task.make(import.meta.url, "blocks", (gate) => void Atomics.wait(gate, 0, 0))
`

const MAIN = `
import * as Shared from "@effect-pal/core/Shared"
import * as SharedMap from "@effect-pal/core/SharedMap"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import { blocks, reads } from "./tasks.js"

const [family, isolation, swaps] = process.argv.slice(2)
const text = "x".repeat(2 ** 16)
const large = SharedMap.make(Array.from({ length: ${MAP_MIB} * 16 }, (_, index) => [String(index), text]))

const program = Effect.gen(function* () {
  const pool = yield* Threadpool
  const current = yield* Shared.makeRef(SharedMap.make([]))
  const resident = Effect.map(current.use((map) => pool.run(reads, map)), ([, mib]) => mib)
  const start = yield* resident

  const gate = new Int32Array(new SharedArrayBuffer(4))
  const blocked = yield* (yield* ThreadApi).create(blocks, gate)
  let most = 0
  for (let swap = 0; swap < Number(swaps); swap++) {
    yield* current.set(large)
    most = Math.max(most, (yield* resident) - start)
    globalThis.gc()
  }
  gate[0] = 1
  Atomics.notify(gate, 0)
  yield* blocked.join

  yield* current.set(SharedMap.make([]))
  while ((yield* resident) - start > ${MAP_MIB} * 0.9) yield* Effect.sleep(200)
  console.log(most)
})
const layer = { NodePal, NativePal }[family].layer({ isolation, maxThreads: 1 })
await Effect.runPromise(Effect.provide(Effect.scoped(program), layer))
`

const SETTINGS = ["NodePal", "NativePal"].flatMap((family) => ["thread", "process"].map((kind) => [family, kind]))

it.each(isExhaustive ? SETTINGS : SETTINGS.slice(0, 1))("swaps stay level on %s, with a %s", async (family, kind) => {
  const project = projectWith({ "tasks.js": TASKS, "main.js": MAIN })
  const { code, stderr, stdout } = await node(
    project,
    "--expose-gc",
    "main.js",
    family,
    kind,
    isExhaustive ? "30" : "8"
  )
  expect([code, stderr]).toEqual([0, ""])
  expect(Number(stdout)).toBeGreaterThan(MAP_MIB * 0.9)
  expect(Number(stdout)).toBeLessThan(MAP_MIB * 5)
})
