// Seeded programs on a pool of simulated threads and processes, some of which die.
import * as Task from "@effect-pal/core/Task"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as TestPal from "@effect-pal/testkit/TestPal"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import * as Stream from "effect/Stream"
import { expect, it } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"

const CALLS = 40
const task = (name, handler, options) => Task.make(import.meta.url, name, handler, options)

it("a simulated process that dies is like a real one", async () => {
  const render = task("render", () => 1, { isolation: "process" })
  const error = await Effect.flatMap(Threadpool, (pool) => Effect.flip(pool.run(render))).pipe(
    Effect.provide(TestPal.layer({ faults: [{ fault: "threadDeath" }] })),
    Effect.runPromise
  )
  expect(error).toMatchObject({ reason: "Crashed", task: "render", signal: "SIGSEGV", exitCode: undefined })
})

it("a key's call waits for its stream of the other kind, but not for one that is never read on", async () => {
  const seen = []
  const counts = task("counts", () => Stream.rechunk(Stream.range(1, 50), 1), { isolation: "thread" })
  const notes = task("notes", () => void seen.push("call"), { isolation: "process" })
  const error = await Effect.gen(function* () {
    const pool = yield* Threadpool
    const call = pool.run(notes, undefined, { key: "k" })
    const read = (use) => Stream.runForEach(pool.stream(counts, undefined, { key: "k" }), use)
    const slowly = (n) =>
      Effect.delay(
        Effect.sync(() => seen.push(n)),
        10
      )
    yield* Effect.all([read(slowly), Effect.delay(call, 1)], { concurrency: 2 })
    return yield* Effect.flip(read(() => call))
  }).pipe(Effect.provide(TestPal.layer({ clock: "auto" })), Effect.runPromise)

  // The task ends up to eight chunks ahead of its consumer.
  expect(seen.indexOf("call")).toBeGreaterThan(40)
  expect(error._tag).toBe("LimitExceeded")
})

const play = (seed, hasDeaths) => {
  let state = seed
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return Math.floor((state / 2 ** 32) * limit)
  }
  const maxThreads = 1 + below(3)
  const starts = []
  const seen = { atWork: 0, most: 0 }
  const work = ({ id, millis }) => {
    starts.push(id)
    seen.most = Math.max(seen.most, ++seen.atWork)
    return Effect.ensuring(
      Effect.as(Effect.sleep(millis), id),
      Effect.sync(() => seen.atWork--)
    )
  }
  const tasks = ["thread", "process"].map((isolation) => task(isolation, work, { isolation }))
  const calls = Array.from({ length: CALLS }, (_, id) => {
    const key = below(3) === 0 ? below(2) : undefined
    const options = key === undefined ? { priority: ["high", "normal", "low"][below(3)] } : { key, stateless: true }
    return { id, millis: below(4), task: tasks[below(2)], options, limit: below(4) === 0 ? below(30) : undefined }
  })

  const faults = hasDeaths ? [{ fault: "threadDeath", chance: 0.1 }] : []
  return Effect.gen(function* () {
    const pool = yield* Threadpool
    const call = ({ id, limit, millis, options, task }) => {
      const ran = Effect.catchTag(pool.run(task, { id, millis }, options), "ThreadError", () => Effect.succeed("died"))
      const stopped = Effect.as(Effect.sleep(limit ?? Number.POSITIVE_INFINITY), "cancelled")
      return Effect.delay(Effect.raceFirst(ran, stopped), id)
    }
    const outcomes = yield* Effect.forEach(calls, call, { concurrency: "unbounded" })

    expect(seen.most).toBeLessThanOrEqual(maxThreads)
    expect(new Set(starts).size).toBe(starts.length)
    for (const { id, limit } of calls) {
      expect([id, hasDeaths && "died", limit !== undefined && "cancelled"]).toContain(outcomes[id])
      if (outcomes[id] !== "cancelled") expect(starts).toContain(id)
    }
    for (const key of [0, 1]) {
      const ids = starts.filter((id) => calls[id].options.key === key)
      expect(ids).toEqual(ids.toSorted((left, right) => left - right))
    }
  }).pipe(
    Effect.provide(TestPal.layer({ seed, maxThreads, faults, clock: "auto" })),
    Effect.provide(Logger.remove(Logger.defaultLogger)),
    Effect.runPromise
  )
}

it.each([false, true])("each call runs once, in its key's order and within the budget (deaths: %s)", async (dies) => {
  for (let seed = 1; seed <= (isExhaustive ? 150 : 8); seed++) await play(seed, dies)
})
