/** SharedMap and Shared: look-ups on one thread, what passing one costs, and how a build treats the event loop. */
import { monitorEventLoopDelay } from "node:perf_hooks"
import { setTimeout as sleep } from "node:timers/promises"
import * as Shared from "@effect-pal/core/Shared"
import * as SharedMap from "@effect-pal/core/SharedMap"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import { fromFibers } from "./callers.js"
import { type Contender, check, compare, interleave, median, type Row } from "./measure.js"
import { type Run, withServices } from "./scratch.js"
import { first, firstOfAll, gets, type Product, products, type Size, timeGets } from "./sharedTasks.js"

const RECORDS = 600_000
const CALLERS = 8

const many = (count: number): string => count.toLocaleString("en")

/** The peer too makes a new record for each look-up. */
async function* lookUps(run: Run, count: number, size: Size): AsyncGenerator<Row> {
  const pool = await run(Threadpool)
  const map = await run(SharedMap.make(products(count, size)))
  const texts = new Map<string, string>()
  for (const [key, product] of products(count, size)) texts.set(key, JSON.stringify(product))
  const parsing = { size: count, get: (key: string): Product => JSON.parse(texts.get(key) ?? "null") }

  yield await compare(
    `get, of ${many(count)} ${size} records`,
    { name: "SharedMap", run: (times) => run(pool.run(gets, [map, times])) },
    [{ name: "a Map of JSON, parsed", run: async (times) => timeGets(parsing, times) }]
  )
}

/** At 1x, the size makes no difference. */
async function* passing(run: Run): AsyncGenerator<Row> {
  const pool = await run(Threadpool)
  const calling = (name: string, call: () => Effect.Effect<unknown, unknown>): Contender => ({
    name,
    run: (count) => fromFibers(CALLERS, count, call, (id) => check(id, 0))
  })
  const withMap = async (count: number) => {
    const map = await run(SharedMap.make(products(count, "small")))
    return calling(`one of ${many(count)}`, () => pool.run(first, map))
  }
  const withShared = async (count: number) => {
    const shared = await run(Shared.make(Array.from(products(count, "small"), ([, product]) => product)))
    return calling(`one of ${many(count)}`, () => pool.run(firstOfAll, shared))
  }
  yield await compare(`calls with a SharedMap of ${many(RECORDS)} records`, await withMap(RECORDS), [await withMap(1)])
  yield await compare(`calls with a Shared of ${many(RECORDS)} records`, await withShared(RECORDS), [
    await withShared(1)
  ])
}

const longestHoldMillis = async (make: Contender["run"]): Promise<number> => {
  const delays = monitorEventLoopDelay({ resolution: 1 })
  delays.enable()
  await sleep(5)
  await make(RECORDS)
  await sleep(5)
  delays.disable()
  return delays.max / 1e6
}

/** Ours goes first, or the collector would pause it for the Map's garbage. */
async function* building(run: Run): AsyncGenerator<Row> {
  const holdOf = async (make: Contender["run"]) => {
    const [holds] = await interleave(3, [() => longestHoldMillis(make)])
    return median(holds)
  }
  const ours = await holdOf((count) => run(Effect.scoped(SharedMap.make(products(count, "large")))))
  const theirs = await holdOf(async (count) => new Map(products(count, "large")))
  const work = `longest hold of the loop, to make ${many(RECORDS)}`
  yield { work, unit: "ms", ours, peer: "new Map", theirs, ratio: theirs / ours }
}

export const shared = (): AsyncGenerator<Row> =>
  withServices(
    async function* (run) {
      yield* building(run)
      yield* lookUps(run, 10_000, "small")
      yield* lookUps(run, RECORDS, "small")
      yield* lookUps(run, RECORDS, "large")
      yield* passing(run)
    },
    NodePal.layer({ minThreads: 1, maxThreads: 1 })
  )
