// `clock: "auto"`: time that passes by itself, and hangs that fail.
import { execFile } from "node:child_process"
import { pbkdf2, randomBytes } from "node:crypto"
import { EventEmitter, once } from "node:events"
import { readFile } from "node:fs/promises"
import { PassThrough, Readable } from "node:stream"
import { pipeline } from "node:stream/promises"
import { setTimeout as realSleep } from "node:timers/promises"
import { promisify } from "node:util"
import { gzip, gzipSync } from "node:zlib"
import { describe, expect, it, onTestFinished, vi } from "@effect/vitest"
import {
  AsyncFile,
  AsyncSocket,
  AtomicCell,
  Condition,
  Event,
  Gate,
  Mutex,
  Task,
  ThreadApi,
  Threadpool
} from "@effect-pal/core"
import { TestConstBuffer, TestExecutionEngine, TestPal, TestSeeds } from "@effect-pal/testkit"
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import * as TestClock from "effect/TestClock"

const HOUR = 3_600_000
const auto = (options = {}) => TestPal.layer({ clock: "auto", ...options })
const on = (options, body) => Effect.gen(body).pipe(Effect.scoped, Effect.provide(auto(options)))
const now = Clock.currentTimeMillis
const task = (name, handler) => Task.make(import.meta.url, name, handler)
const run = (definition, input) => Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(definition, input))

describe("time", () => {
  it.effect("passes a day of retries, with latency, a task's sleep and a timeout", () =>
    on({ faults: [{ fault: "latency", operation: "write", delay: "1 minute" }] }, function* () {
      const file = yield* (yield* AsyncFile.AsyncFile).open("/file")
      for (let tries = 0; tries < 24; tries++) yield* Effect.delay(file.write(0, Uint8Array.of(1)), "59 minutes")
      expect(yield* now).toBe(24 * HOUR)

      yield* run(task("sleeps", () => Effect.sleep(HOUR)))
      yield* Effect.flip((yield* Event.make()).waitWithin(HOUR))
      yield* Effect.timeoutOption(Effect.never, HOUR)
      expect(yield* now).toBe(27 * HOUR)
    })
  )

  it.live("starts at 0, and stands still while there is work to do", () =>
    on({}, function* () {
      const file = yield* (yield* AsyncFile.AsyncFile).open("/file")
      const work = Effect.gen(function* () {
        for (let step = 0; step < 5000; step++) yield* step % 2500 === 0 ? file.sync : Effect.yieldNow()
      })
      yield* Effect.timeout(work, 1)
      expect(yield* now).toBe(0)
    })
  )

  it.effect("starts at a TestClock's time", () =>
    Effect.gen(function* () {
      yield* TestClock.setTime(1e12)
      expect(yield* Effect.provide(Effect.delay(now, 0.5), auto())).toBe(1e12 + 0.5)
    })
  )

  it.effect("wakes sleepers by their times, and those of one time as the seed says", () =>
    Effect.gen(function* () {
      const orders = new Set()
      const test = on({}, function* () {
        let order = ""
        const sleeper = ([name, millis]) => Effect.map(Effect.sleep(millis), () => (order += name))
        yield* Effect.forEach(Object.entries({ d: 3, b: 2, c: 2, a: 1 }), sleeper, { concurrency: 4 })
        orders.add(order)
      })
      yield* TestSeeds.explore(test, { count: 10 })
      expect([...orders].sort()).toEqual(["abcd", "acbd"])
    })
  )

  it.effect.each([
    ["a timer", () => realSleep(20)],
    ["a file", () => readFile(import.meta.filename)],
    ["a hash", () => promisify(pbkdf2)("a", "b", 20_000, 8, "sha256")],
    ["zlib", () => promisify(gzip)(randomBytes(200_000))],
    ["a process", () => promisify(execFile)("true")],
    ["a chain of ticks", () => pipeline(Readable.from(["a", "b", "c"]), new PassThrough().resume())]
  ])("does not run ahead of %s that is real, in a fiber or a task", ([name, start]) =>
    on({}, function* () {
      const twice = async () => void [await start(), await start()]
      yield* Effect.timeout(Effect.promise(twice), "1 minute")
      yield* Effect.timeout(run(task(name, twice)), "1 minute")
      expect(yield* Effect.delay(now, HOUR)).toBe(HOUR)
    })
  )

  it.effect("gives each real request its own time", () =>
    on({}, function* () {
      const request = Effect.promise(() => realSleep(20))
      for (let count = 0; count < 15; count++) yield* Effect.timeout(request, 150)
      expect(yield* now).toBe(0)
    })
  )

  it.effect("does not run ahead of a Promise whose source is older than the layer", () =>
    Effect.gen(function* () {
      const { port1, port2 } = new MessageChannel()
      onTestFinished(() => port1.close())
      const ask = () => {
        port2.postMessage("answer")
        return once(port1, "message")
      }
      expect(yield* Effect.provide(Effect.timeout(Effect.promise(ask), HOUR), auto())).toEqual(["answer"])
    })
  )

  it.effect("passes for Promises that wait for it", () =>
    on({}, function* () {
      for (let hours = 0; hours < 500; hours++) {
        const alarm = new EventEmitter()
        yield* Effect.fork(Effect.map(Effect.sleep(HOUR), () => alarm.emit("ring")))
        yield* Effect.promise(() => once(alarm, "ring"))
      }
      expect(yield* now).toBe(500 * HOUR)
    })
  )

  it.effect("wakes a fiber that sleeps as the layer ends", () =>
    Effect.gen(function* () {
      const sleeper = Effect.forkDaemon(Effect.delay(now, HOUR))
      expect(
        yield* Fiber.join(
          yield* Effect.provide(
            Effect.tap(sleeper, () => Effect.sleep(1)),
            auto()
          )
        )
      ).toBe(HOUR)
    })
  )

  it.effect("wakes sleepers as the run's seed says, inside another such layer too", () =>
    on({}, function* () {
      const orders = new Set()
      const test = on({}, function* () {
        let order = ""
        yield* Effect.forEach("abcd", (name) => Effect.map(Effect.sleep(1), () => (order += name)), { concurrency: 4 })
        orders.add(order)
      })
      for (let times = 0; times < 8; times++) yield* TestSeeds.explore(test, { seed: 7 })
      expect(orders.size).toBe(1)
    })
  )

  it.effect("is not held by real work that is over, or that repeats", () =>
    on({}, function* () {
      gzipSync(randomBytes(10))
      yield* Effect.acquireRelease(
        Effect.sync(() => setInterval(() => {}, 5)),
        (timer) => Effect.sync(() => clearInterval(timer))
      )
      clearTimeout(setTimeout(() => {}, HOUR))
      expect(yield* Effect.delay(now, HOUR)).toBe(HOUR)
    })
  )

  it.effect("strikes real work that takes too long", () =>
    on({}, function* () {
      const slow = Effect.promise((signal) => realSleep(HOUR, undefined, { signal }).catch(() => {}))
      expect([(yield* Effect.timeoutOption(slow, 30))._tag, yield* now]).toEqual(["None", 30])
    })
  )

  it.effect("comes with an engine alone, with merged layers, and with a layer inside another", () =>
    Effect.gen(function* () {
      const engine = Layer.provide(TestExecutionEngine.layer({ clock: "auto" }), TestConstBuffer.layer())
      const inAnHour = Effect.delay(now, HOUR)
      for (const layer of [engine, Layer.merge(auto(), Layer.empty)])
        expect(yield* Effect.provide(inAnHour, layer)).toBe(HOUR)

      const inner = on({ faults: [{ fault: "latency", operation: "open", delay: HOUR }] }, function* () {
        yield* (yield* AsyncFile.AsyncFile).open("/file")
      })
      expect(yield* Effect.provide(Effect.zipRight(Effect.timeout(inner, 2 * HOUR), now), auto())).toBe(HOUR)
    })
  )

  it.effect("still passes for a finalizer that outlasts the layer", () =>
    Effect.gen(function* () {
      const times = []
      const late = Effect.map(Effect.delay(now, HOUR), (time) => times.push(time))
      yield* Effect.scoped(
        Effect.provide(
          Effect.addFinalizer(() => late),
          auto()
        )
      )
      expect(times).toEqual([HOUR])
    })
  )

  it.effect("refuses another name", () =>
    Effect.gen(function* () {
      const refusal = yield* Effect.flip(Effect.provide(Effect.void, TestPal.layer({ clock: "live" })))
      expect(refusal).toMatchObject({ _tag: "InvalidArgument", argument: "clock" })
    })
  )
})

// Each takes a real second.
describe.concurrent("a hang", () => {
  const reportOf = async (test) => Cause.pretty((await Effect.runPromiseExit(test)).cause)
  const forgotten = Effect.flatMap(Event.make({ name: "ready" }), (event) => event.wait)

  it("names each wait, with its place", async () => {
    const waits = task("waits", (event) => event.wait)
    const report = await reportOf(
      on({}, function* () {
        const [event, mutex] = [yield* Event.make({ name: "ready" }), yield* Mutex.make({ name: "log" })]
        const [other, changed] = [yield* Mutex.make(), yield* Condition.make({ name: "changed" })]
        const [counter, gate] = [yield* AtomicCell.make32(0, { name: "left" }), yield* Gate.make({ name: "door" })]
        const [sockets, pool] = [yield* AsyncSocket.AsyncSocket, yield* Threadpool.Threadpool]
        const listener = yield* sockets.listen({ port: 80 })
        const client = yield* sockets.connect({ port: 80 })
        const server = yield* listener.accept
        const thread = yield* (yield* ThreadApi.ThreadApi).create(waits, event)
        const small = yield* Threadpool.make({ maxQueued: 1 })
        yield* mutex.lock
        yield* gate.open()

        const all = [
          mutex.withLock(Effect.void),
          other.withLock(changed.wait(other)),
          counter.waitFor(1),
          gate.call(Effect.never),
          Effect.delay(gate.barrier(Effect.void), 1),
          listener.accept,
          client.receive,
          AsyncSocket.receiveAny([client]),
          Effect.forever(client.send(new Uint8Array(1 << 20))),
          pool.run(waits, event),
          pool.map(waits, [event]),
          thread.join,
          Effect.delay(client.end, 1),
          Stream.runDrain(
            pool.stream(
              task("streams", (event) => Stream.fromEffect(event.wait)),
              event
            )
          ),
          Stream.runDrain(pool.mapStream(waits, Stream.make(event))),
          Effect.forever(small.schedule(waits, event))
        ]
        yield* Effect.ensuring(
          Effect.all(all, { concurrency: "unbounded" }),
          Effect.zipRight(mutex.unlock, server.close)
        )
      })
    )

    const named = [...report.matchAll(/waits at .*auto-clock\.test\.ts:\d+:\d+ for (.*)/g)].map(([, what]) => what)
    expect([...new Set(named)].sort()).toEqual([
      'AtomicCell "left"',
      'Condition "changed"',
      'Event "ready"',
      'Gate "door"',
      'Mutex "log"',
      "a connection to 127.0.0.1:80",
      'a map of task "waits"',
      'a stream of task "streams"',
      'a stream of task "waits"',
      "bytes from 127.0.0.1:80",
      "bytes from any of 1 sockets",
      "its send to 127.0.0.1:80",
      'room in the queue for task "waits"',
      'task "waits"',
      "thread 1"
    ])
    expect(report).toMatch(/Hang: Nothing can ever run again/)
    expect(report).toMatch(/fiber #\d+ on thread 1 waits at/)
  })

  it.for([
    ["a Deferred", Effect.flatMap(Deferred.make(), Deferred.await)],
    ["never", Effect.never]
  ])("is found in %s", async ([, wait]) => {
    expect(await reportOf(Effect.provide(wait, Layer.merge(auto(), Layer.empty)))).toMatch(
      /Hang.*\n.*waits for another fiber/
    )
  })

  it("is found in a finalizer, and when the test catches everything", async () => {
    const test = Effect.forever(Effect.exit(forgotten)).pipe(Effect.ensuring(forgotten))
    expect(await reportOf(Effect.provide(Effect.scoped(test), auto()))).toMatch(/Hang.*\n.*Event "ready"/)
  })

  it("is shrunk by explore, and its steps end where it began", async () => {
    const test = on({ faults: [{ fault: "diskFull", chance: 0.5 }] }, function* () {
      const [file, saved] = [yield* (yield* AsyncFile.AsyncFile).open("/file"), yield* Event.make({ name: "saved" })]
      for (let count = 0; count < 8; count++) yield* Effect.ignore(file.write(0, Uint8Array.of(1)))
      yield* Effect.fork(Effect.ignore(Effect.zipRight(file.write(1, Uint8Array.of(1)), saved.set)))
      yield* saved.wait
    })
    const failure = await Effect.runPromise(Effect.flip(TestSeeds.explore(test, { shrinkTimeout: "1 minute" })))
    expect([failure.cause.name, failure.strikes.length]).toEqual(["Hang", 1])
    expect(
      failure.timeline
        .slice(-2)
        .map(({ action }) => action)
        .sort()
    ).toEqual(["waits for", "writes"])
  })

  it("names a forked fiber that is in one of Effect's waits, with its last step", async () => {
    const stuck = Effect.zipRight(Effect.sleep(5), Effect.flatMap(Deferred.make(), Deferred.await))
    const test = Effect.provide(Effect.all([stuck, Effect.void], { concurrency: 2 }), auto())
    const { message } = await Effect.runPromise(Effect.flip(TestSeeds.explore(test)))
    expect(message).toMatch(/fiber #1 waits for another fiber.* Its last step: sleeps 5 ms\n/)
  })

  it("is found in a request that never ends", async () => {
    const test = on(
      { faults: [{ fault: "latency", operation: "open", delay: Number.POSITIVE_INFINITY }] },
      function* () {
        yield* (yield* AsyncFile.AsyncFile).open("/file")
      }
    )
    expect((await Effect.runPromise(Effect.flip(TestSeeds.explore(test)))).cause.name).toBe("Hang")
  })

  it("is found in a pool that drains as its Scope ends", async () => {
    const test = on({}, function* () {
      yield* (yield* Threadpool.make({ closeMode: "drain" })).schedule(task("stays", () => Effect.never))
    })
    expect(await reportOf(test)).toMatch(/Hang.*\n.*auto-clock\.test.* for a Threadpool to drain/)
  })

  it.for([
    ["can never end", Effect.flatMap(Deferred.make(), Deferred.await)],
    ["waits again and again", Effect.scoped(Effect.forever(Effect.exit(forgotten)))]
  ])("is reported by explore even if a finalizer %s", async ([, wait]) => {
    const test = Effect.provide(Effect.uninterruptible(wait), auto())
    expect((await Effect.runPromise(Effect.flip(TestSeeds.explore(test)))).cause.name).toBe("Hang")
  })

  it("is printed if the layer is shared, and the next test runs", async ({ onTestFinished }) => {
    const printed = vi.spyOn(console, "error").mockImplementation(() => {})
    onTestFinished(() => printed.mockRestore())
    const runtime = ManagedRuntime.make(auto())

    expect((await runtime.runPromiseExit(Effect.scoped(forgotten)))._tag).toBe("Failure")
    expect(String(printed.mock.calls)).toMatch(/Hang.*\n.*Event "ready"/)
    expect(await runtime.runPromise(Effect.delay(now, HOUR))).toBe(HOUR)
    await runtime.dispose()
  })
})

describe.concurrent("no hang is", () => {
  const LONGER_MILLIS = 1500

  it("a wait for a Promise from before the layer", async () => {
    const earlier = realSleep(LONGER_MILLIS, "done", { ref: false })
    expect(
      await Effect.runPromise(
        Effect.provide(
          Effect.promise(() => earlier),
          auto()
        )
      )
    ).toBe("done")
  })

  it("the server of a shared layer that is idle", async () => {
    const runtime = ManagedRuntime.make(auto())
    const scope = await runtime.runPromise(Scope.make())
    const event = await runtime.runPromise(Scope.extend(Event.make(), scope))
    const server = await runtime.runPromise(Effect.forkIn(Effect.as(event.wait, "served"), scope))
    await realSleep(LONGER_MILLIS, undefined, { ref: false })
    expect(await runtime.runPromise(Effect.zipRight(event.set, Fiber.join(server)))).toBe("served")
    await runtime.dispose()
  })

  it("a wait for an event that a real timer sets", async () => {
    const test = on({}, function* () {
      const event = yield* Event.make()
      setTimeout(() => event.setSync(), LONGER_MILLIS)
      return yield* Effect.zipRight(event.wait, now)
    })
    expect(await Effect.runPromise(test)).toBe(0)
  })
})
