// Where Effect 4's runtime differs from Effect 3's in a way that the services must make up for.

import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { describe, expect, it, vi } from "@effect/vitest"
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Metric from "effect/Metric"
import * as Tracer from "effect/Tracer"
import * as TestClock from "effect/testing/TestClock"
import { AsyncFile, Event, Mutex, Task, ThreadApi, Threadpool } from "effect-pal"
import { NodePal } from "effect-pal/node"
import * as TestPal from "effect-pal/testkit/TestPal"
import * as TestSeeds from "effect-pal/testkit/TestSeeds"

const echo = Task.make(import.meta.url, "echo", (value) => value)
const traces = Task.make(import.meta.url, "traces", () => Effect.withSpan(Effect.void, "inner", { sampled: false }))
const failsTwice = Task.make(import.meta.url, "failsTwice", () =>
  Effect.failCause(Cause.fromReasons(["same", "same"].map((error) => Cause.makeFailReason(error))))
)

const on = (layer, body) => Effect.provide(Effect.scoped(Effect.gen(body)), layer)

describe("a fiber that is woken", () => {
  it.live("goes on only after the call that woke it has returned", () =>
    on(NodePal.layer(), function* () {
      const [event, order] = [yield* Event.make(), []]
      const waiter = yield* Effect.forkChild(
        Effect.map(event.wait, () => order.push("woken")),
        { startImmediately: true }
      )
      event.setSync()
      order.push("returned")
      yield* Fiber.join(waiter)
      expect(order).toEqual(["returned", "woken"])
    })
  )

  it.live("cannot hold the event loop by handing a lock back and forth", () =>
    on(NodePal.layer(), function* () {
      const [ping, pong] = [yield* Event.make({ initiallySet: true }), yield* Event.make()]
      let turns = 0
      let hasTurned = false
      const play = (own, other) =>
        Effect.whileLoop({
          while: () => !hasTurned && turns < 1_000_000,
          body: () => Effect.andThen(own.wait, other.set),
          step: () => void turns++
        })
      setImmediate(() => {
        hasTurned = true
      })
      yield* Effect.race(play(ping, pong), play(pong, ping))
      expect(hasTurned).toBe(true)
    })
  )
})

it.effect.each([
  Duration.seconds(-1),
  "-Infinity",
  { seconds: -1 },
  { second: 5 },
  {},
  new Date(5),
  Number.NaN,
  [Number.NaN, 0]
])("a timeout of %o is refused, and not taken for zero", (...[given]) =>
  on(TestPal.layer(), function* () {
    const error = yield* Effect.flip((yield* Mutex.make()).lockWithin(given))
    expect(error).toMatchObject({ _tag: "InvalidArgument", argument: "timeout" })
  })
)

it.effect("a duration can be an object of units", () =>
  on(TestPal.layer(), function* () {
    const sleeper = yield* Effect.forkChild((yield* ThreadApi.ThreadApi).sleep({ minutes: 1, seconds: 30 }))
    yield* TestClock.adjust("89 seconds")
    expect(sleeper.pollUnsafe()).toBeUndefined()
    yield* TestClock.adjust("1 second")
    yield* Fiber.join(sleeper)
  })
)

it.effect("a task's cause keeps each of its reasons, equal ones too", () =>
  on(TestPal.layer(), function* () {
    const { cause } = yield* Effect.exit((yield* Threadpool.Threadpool).run(failsTwice, undefined))
    expect(cause.reasons).toMatchObject([{ error: "same" }, { error: "same" }])
  })
)

it.effect("a pool's metrics go to the registry that its layer has, with the attributes there", () =>
  Effect.gen(function* () {
    const own = Context.make(Metric.MetricRegistry, new Map()).pipe(
      Context.add(Metric.CurrentMetricAttributes, { zone: "a" })
    )
    const run = Effect.flatMap(Threadpool.Threadpool, (pool) => Effect.andThen(pool.run(echo, 1), Metric.snapshot))
    const metrics = yield* run.pipe(Effect.provide(TestPal.layer({ metrics: "own" })), Effect.provide(own))

    expect(metrics.find(({ id }) => id === "pal_pool_run_millis")).toMatchObject({
      attributes: { pool: "own", zone: "a" },
      state: { count: 1 }
    })
    expect((yield* Metric.snapshot).filter(({ attributes }) => attributes?.pool === "own")).toEqual([])
  })
)

it.effect("a task's span that is not sampled stays so", () =>
  on(TestPal.layer(), function* () {
    const [inner, started] = [yield* Effect.tracer, []]
    const span = (options) => started[started.push(inner.span(options)) - 1]
    const run = (yield* Threadpool.Threadpool).run(traces, undefined)
    yield* run.pipe(Effect.withSpan("outer"), Effect.withTracer(Tracer.make({ span })))
    expect(started.map(({ name, sampled }) => `${name} ${sampled}`)).toEqual(["outer true", "inner false"])
  })
)

describe("a TestClock", () => {
  it.effect("waits for a simulation that has many steps to take", () =>
    on(TestPal.layer(), function* () {
      const pool = yield* Threadpool.Threadpool
      let rounds = 0
      const work = Effect.replicateEffect(pool.run(echo, 1), 100, { discard: true })
      yield* Effect.forkScoped(Effect.forever(Effect.map(Effect.delay(work, "1 second"), () => rounds++)))
      yield* TestClock.adjust("150 seconds")
      expect(rounds).toBe(150)
    })
  )

  it.effect("waits for a fiber that yields often, and not for ever", () =>
    on(TestPal.layer(), function* () {
      const yields = (times) => Effect.forkScoped(Effect.delay(Effect.repeat(Effect.yieldNow, { times }), 5))
      const [long, endless] = [yield* yields(5000), yield* yields(Number.MAX_SAFE_INTEGER)]
      yield* TestClock.adjust(5)
      expect([long.pollUnsafe()?._tag, endless.pollUnsafe()]).toEqual(["Success", undefined])
    })
  )

  it.live("stays the Clock beside the test layer", () =>
    on(Layer.merge(TestClock.layer(), TestPal.layer()), function* () {
      yield* TestClock.adjust(5)
      expect(yield* Clock.currentTimeMillis).toBe(5)
    })
  )

  it.effect("of a seed still finds the live clock", () =>
    on(TestPal.layer(), function* () {
      const isLive = Effect.map(TestClock.withLive(Clock.currentTimeMillis), (now) => expect(now).toBeGreaterThan(1e12))
      yield* TestSeeds.explore(isLive, { count: 1 })
    })
  )
})

describe("seeds", () => {
  const increment = (file) => Effect.flatMap(file.read(0, 1), ({ bytes }) => file.write(0, Uint8Array.of(bytes[0] + 1)))

  it.effect("interleave fibers that were forked", () =>
    Effect.gen(function* () {
      const counts = new Set()
      const race = on(TestPal.layer({ files: { "/count": Uint8Array.of(0) } }), function* () {
        const file = yield* (yield* AsyncFile.AsyncFile).open("/count")
        yield* Fiber.joinAll([yield* Effect.forkChild(increment(file)), yield* Effect.forkChild(increment(file))])
        counts.add((yield* file.read(0, 1)).bytes[0])
      })
      yield* TestSeeds.explore(race)
      expect([...counts].sort()).toEqual([1, 2])
    })
  )

  it.effect("are printed when a test hangs, past the Console of it.effect", () =>
    Effect.gen(function* () {
      const printed = vi.spyOn(console, "error").mockImplementation(() => {})
      yield* Fiber.interrupt(yield* Effect.forkChild(TestSeeds.explore(Effect.never), { startImmediately: true }))
      expect(printed.mock.calls).toEqual([[expect.stringContaining("PAL_SEED=1")]])
    }).pipe(Effect.ensuring(Effect.sync(() => vi.restoreAllMocks())))
  )

  it.effect("each build a layer again, though it is provided outside too", () => {
    const [layer, pools] = [TestPal.layer(), new Set()]
    const note = Effect.map(Threadpool.Threadpool, (pool) => pools.add(pool))
    const explored = Effect.provide(TestSeeds.explore(Effect.provide(note, layer), { count: 3 }), layer)
    return Effect.map(explored, () => expect(pools.size).toBe(3))
  })
})

describe("a fiber that has ended", () => {
  it.live("is not kept alive by a daemon that it started, where a mutex follows who started whom", () =>
    on(NodePal.layer(), function* () {
      yield* Mutex.make()
      let daemon: Fiber.Fiber<never>
      let result: WeakRef<object>
      const request = Effect.map(Effect.forkDetach(Effect.never), (forked) => {
        daemon = forked
        result = new WeakRef({})
        return result.deref()
      })
      yield* Effect.asVoid(Effect.flatMap(Effect.forkChild(request), Fiber.join))
      yield* Effect.sleep(1)

      setFlagsFromString("--expose-gc")
      runInNewContext("gc")()
      expect(result.deref()).toBeUndefined()
      yield* Fiber.interrupt(daemon)
    })
  )
})
