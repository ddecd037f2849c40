/** Tasks on two threads: our pool from Effect fibers, and the promise pools from bare promises. */
import { setTimeout as sleep } from "node:timers/promises"
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import type * as Task from "@effect-pal/core/Task"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import { CALLBACK_NAME, callback } from "#twin/operators.js"
import { fromFibers } from "./callers.js"
import { type Contender, check, compare, loopDelayMillis, lowest, median, type Row } from "./measure.js"
import { type Load, startPeers } from "./peers/pools.js"
import { withServices } from "./scratch.js"
import * as tasks from "./tasks.js"
import { grind, type Order, type Total } from "./work.js"

const onThreads = (threads: number) => NativePal.layer({ minThreads: threads, maxThreads: threads })

export const ours = <I, A>(
  pool: Threadpool,
  task: Task.Task<I, A>,
  { callers, input, verify }: Load<I, A>
): Contender => ({
  name: "effect-pal",
  run: (count) =>
    fromFibers(callers, count, (index) => pool.run(task, input(index)) as Effect.Effect<A, unknown>, verify)
})

/** What Effect itself charges for a wait that can be cancelled, with no thread and no work. */
const emptyWaits = (callers: number): Contender => {
  const waiting: Array<(result: Effect.Effect<void>) => void> = []
  const resumeAll = () => {
    for (const resume of waiting.splice(0)) resume(Effect.void)
  }
  const wait = callback((resume) => {
    if (waiting.push(resume) === 1) setImmediate(resumeAll)
    return Effect.void
  })
  return {
    name: `an empty ${CALLBACK_NAME} with a canceler`,
    run: (count) =>
      fromFibers(
        callers,
        count,
        () => wait,
        () => {}
      )
  }
}

export const squares = (callers: number): Load<number, number> => ({
  callers,
  name: "square",
  input: (index) => index,
  verify: (result, index) => check(result, index * index)
})

const orders: Load<Order, Total> = {
  callers: 256,
  name: "total",
  input: (id) => ({ id, item: "notebook", price: 2.5, count: id % 7 }),
  verify: (result, index) => check(result.id + result.total, index + 2.5 * (index % 7))
}

/** Tasks that each take about a millisecond here. */
export const grinding = (callers: number): Load<number, number> => {
  const time = (steps: number) => {
    const start = performance.now()
    grind(steps)
    return performance.now() - start
  }
  const steps = Math.round(1e7 / median([1, 2, 3, 4, 5].map(() => time(1e7))))
  const expected = grind(steps)
  return { callers, name: "grind", input: () => steps, verify: (result) => check(result, expected) }
}

export const pool = (): AsyncGenerator<Row> =>
  withServices(async function* (run) {
    const [pool, buffers, peers] = [await run(Threadpool), await run(ConstBuffer), await startPeers(run, 2)]
    yield await compare("run, a number, 256 callers", ours(pool, tasks.square, squares(256)), peers(squares(256)))
    yield await compare("the same, against Effect alone", ours(pool, tasks.square, squares(256)), [emptyWaits(256)])
    yield await compare("run, a small object, 256 callers", ours(pool, tasks.total, orders), peers(orders))
    yield await compare("run, one caller, round trip", ours(pool, tasks.square, squares(1)), peers(squares(1)))

    const numbers = Array.from({ length: 1e6 }, (_, index) => index)
    const map = async (count: number) => {
      const results = await run(pool.map(tasks.square, count < numbers.length ? numbers.slice(0, count) : numbers))
      check(results.length, Math.min(count, numbers.length))
      results.forEach(squares(0).verify)
    }
    yield await compare(
      "map over a million numbers",
      { name: "effect-pal", run: map },
      peers(squares(256)),
      numbers.length
    )

    const handing = async (sizeBytes: number) => {
      const bytes = new Uint8Array(sizeBytes).fill(21)
      const load = <I>(input: I): Load<I, number> => ({
        callers: 16,
        name: "peek",
        input: () => input,
        verify: (sum) => check(sum, 42)
      })
      return [ours(pool, tasks.peek, load(await run(buffers.create(bytes)))), ...peers(load(bytes))]
    }
    const [[large, ...copiers], [small]] = [await handing(8 << 20), await handing(64)]
    yield await compare("handing an 8 MiB buffer to a task", large, copiers)
    yield await compare("the same, against a small buffer", large, [{ ...small, name: "effect-pal with 64 bytes" }])

    const load = grinding(64)
    // In a loop of ours, Node 24 would inline the work, and run it six times as slowly.
    const alone = async (count: number) => Array<number>(count).fill(load.input(0)).map(grind).forEach(load.verify)
    yield await compare("tasks of 1 ms, two threads", ours(pool, tasks.grind, load), [
      { name: "one thread, no pool", run: alone }
    ])
  }, onThreads(2))

const cpuMicros = async (work: () => Promise<unknown>): Promise<number> => {
  const before = process.cpuUsage()
  await work()
  const { system, user } = process.cpuUsage(before)
  return system + user
}

/** What the speed costs. */
export async function* costs(): AsyncGenerator<Row> {
  yield* withServices(async function* (run) {
    const pool = await run(Threadpool)
    await ours(pool, tasks.square, squares(256)).run(200_000)
    await sleep(2000)
    yield {
      work: "CPU of an idle pool",
      unit: "% of a core",
      ours: (await cpuMicros(() => sleep(3000))) / 30_000,
      peer: "the aim",
      theirs: 1
    }

    const peers = await startPeers(run, 2)
    const all = (callers: number) => [ours(pool, tasks.square, squares(callers)), ...peers(squares(callers))]
    for (const callers of [256, 1]) {
      const count = callers === 1 ? 5000 : 30_000
      yield await lowest(
        `CPU for a task, ${callers} in flight`,
        "µs",
        all(callers),
        async (each) => (await cpuMicros(() => each.run(count))) / count
      )
    }
    yield await lowest("event-loop delay at p99, 256 callers", "ms", all(256), loopDelayMillis)
  }, onThreads(2))

  yield* withServices(async function* (run) {
    const [pool, peers, load] = [await run(Threadpool), await startPeers(run, 8), grinding(64)]
    yield await compare(
      "run, a number, 256 callers, eight threads",
      ours(pool, tasks.square, squares(256)),
      peers(squares(256))
    )
    yield await compare("tasks of 1 ms, eight threads", ours(pool, tasks.grind, load), peers(load))
  }, onThreads(8))
}
