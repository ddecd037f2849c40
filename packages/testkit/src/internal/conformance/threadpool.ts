import assert from "node:assert/strict"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { hasEnded } from "#twin/conformance/inspect.js"
import {
  bytes,
  defectOf,
  eventually,
  fails,
  isClosed,
  isInvalid,
  list,
  numbers,
  ONE,
  reached,
  type Spec,
  spec,
  started,
  takeError,
  waiting
} from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, EXTRA, FINISHED, makeGate, OPEN, STARTED } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"

export const specs: ReadonlyArray<Spec> = [
  spec("a handler may return a value, a Promise or an Effect", {}, function* ({ pool }) {
    assert.deepEqual(
      yield* Effect.all([pool.run(plain.square, 3), pool.run(plain.later, 3), pool.run(effects.double, 3)]),
      [9, 4, 6]
    )
    yield* isInvalid(pool.run({ name: "square" } as never, 1))
    yield* isInvalid(pool.run(effects.range as never, 1))
  }),

  spec("each of many callers gets its own result", {}, function* ({ pool }) {
    const results = yield* Effect.forEach(numbers(3000), (n) => pool.run(plain.echo, `${n}`.repeat(n % 300)), {
      concurrency: "unbounded"
    })
    assert.deepEqual(
      results,
      numbers(3000).map((n) => `${n}`.repeat(n % 300))
    )
  }),

  spec("map gives the results in order", {}, function* ({ pool }) {
    assert.deepEqual(
      yield* pool.map(plain.square, numbers(50_000)),
      numbers(50_000).map((n) => n * n)
    )
    assert.deepEqual(yield* pool.map(plain.later, new Set([1, 2])), [2, 3])
    assert.deepEqual(
      yield* pool.map(effects.double, numbers(3000)),
      numbers(3000).map((n) => n * 2)
    )
    assert.deepEqual(yield* pool.map(plain.square, []), [])
    yield* isInvalid(pool.map(plain.square, 5 as never))
  }),

  spec("map spreads its inputs over the threads, and runs each once", {}, function* ({ pool }) {
    const gate = makeGate()
    const fiber = yield* started(pool.map(plain.blocked, [gate, gate]), gate, 2)
    bump(gate, OPEN)
    yield* Fiber.join(fiber)
    const tickets = yield* pool.map(
      plain.ticket,
      numbers(2000).map(() => gate)
    )
    assert.deepEqual(
      tickets.toSorted((a, b) => a - b),
      numbers(2000)
    )
  }),

  spec(
    "map stops at the first failure, and releases the results it had",
    { maxBytes: 100 },
    function* ({ liveBuffers, logs, pool }) {
      const defect = yield* defectOf(
        pool.map(
          plain.failsOn,
          numbers(5000).map((n): [number, number] => [n, 4000])
        )
      )
      assert.equal((defect as Error).message, "bad 4000")
      yield* defectOf(
        pool.map(
          plain.filled,
          numbers(20).map((): [number, number] => [10, 1])
        )
      )
      assert.equal(yield* liveBuffers, 0)
      logs.length = 0
    }
  ),

  spec("scheduled work runs with no caller, and its failure is logged", {}, function* ({ logs, pool }) {
    const gate = makeGate()
    yield* Effect.all([
      pool.schedule(plain.blocked, gate),
      pool.schedule(plain.rejects, "unheard"),
      pool.schedule(plain.filled, [1, 1])
    ])
    yield* fails(pool.schedule(plain.echo, Symbol()), { _tag: "TransferError" })
    bump(gate, OPEN)
    yield* pool.close("drain")
    assert.equal(gate[FINISHED], 1)
    assert.match(takeError(logs), /"rejects" failed.*unheard/s)
  }),

  spec("a close that drains runs every item, and takes no more", ONE, function* ({ pool }) {
    const gate = makeGate()
    yield* pool.schedule(plain.blocked, gate)
    yield* Effect.forEach(numbers(20), () => pool.schedule(plain.ticket, gate))
    const mapped = yield* waiting(
      pool.map(
        plain.ticket,
        numbers(100).map(() => gate)
      )
    )
    const closing = yield* waiting(pool.close("drain"))
    for (const call of [pool.run(plain.square, 1), pool.schedule(plain.square, 1), pool.map(plain.square, [])])
      yield* isClosed<unknown, unknown, never>(call)
    bump(gate, OPEN)
    yield* Fiber.join(closing)
    assert.deepEqual([gate[EXTRA], (yield* Fiber.join(mapped)).length], [120, 100])
    yield* pool.close()
  }),

  spec("a close that cancels stops every item, and tells each caller", { ...ONE, maxQueued: 2 }, function* ({ pool }) {
    const gate = makeGate()
    const running = yield* started(pool.run(effects.finalizes, gate), gate)
    const queued = yield* Effect.forEach(numbers(4), () => waiting(pool.run(plain.ticket, gate)))
    yield* pool.close("cancel")
    assert.deepEqual([gate[FINISHED], gate[EXTRA]], [1, 0])
    for (const fiber of [running, ...queued]) yield* isClosed(Fiber.join<unknown, unknown>(fiber))
  }),

  spec("interrupting a drain turns it into a cancel", {}, function* ({ pool }) {
    const gate = makeGate()
    const running = yield* started(pool.run(effects.finalizes, gate), gate)
    yield* Fiber.interrupt(yield* waiting(pool.close("drain")))
    assert.equal(gate[FINISHED], 1)
    yield* isClosed(Fiber.join(running))
  }),

  spec("a pool closes with its Scope in the chosen way", {}, function* () {
    const gate = makeGate()
    const use = (pool: Threadpool.Threadpool) => Effect.forEach(numbers(30), () => pool.schedule(plain.ticket, gate))
    yield* Effect.scoped(Effect.flatMap(Threadpool.make({ closeMode: "drain" }), use))
    assert.equal(gate[EXTRA], 30)
    yield* Effect.scoped(
      Effect.flatMap(Threadpool.make({ closeMode: "cancel" }), (pool) =>
        Effect.zipRight(pool.schedule(effects.finalizes, gate), reached(gate, STARTED))
      )
    )
    assert.equal(gate[FINISHED], 1)
  }),

  spec("callers wait when the queue is full, and the try forms refuse", { ...ONE, maxQueued: 2 }, function* ({ pool }) {
    const gate = makeGate()
    yield* Effect.all([
      pool.schedule(plain.blocked, gate),
      pool.trySchedule(plain.ticket, gate),
      pool.schedule(plain.ticket, gate)
    ])
    yield* fails(pool.tryRun(plain.ticket, gate), { _tag: "LimitExceeded", limit: 2 })
    yield* fails(pool.trySchedule(plain.ticket, gate), { _tag: "LimitExceeded" })
    const gaveUp = yield* waiting(pool.schedule(plain.ticket, gate))
    const scheduler = yield* waiting(pool.schedule(plain.ticket, gate))
    const runner = yield* waiting(pool.run(plain.ticket, gate))
    assert.ok(!hasEnded(scheduler))
    yield* Fiber.interrupt(gaveUp)
    bump(gate, OPEN)
    yield* Fiber.join(scheduler)
    assert.deepEqual([yield* Fiber.join(runner), yield* pool.tryRun(plain.ticket, gate)], [3, 4])
  }),

  spec("a higher priority starts first, and equal ones in order", ONE, function* ({ pool }) {
    const gate = makeGate()
    yield* started(pool.run(plain.blocked, gate), gate)
    const priorities = ["low", "normal", "high", "low", "high", undefined] as const
    const fibers = yield* Effect.forEach(priorities, (priority) => waiting(pool.run(plain.ticket, gate, { priority })))
    bump(gate, OPEN)
    assert.deepEqual(yield* Fiber.joinAll(fibers), [4, 2, 0, 5, 1, 3])
    yield* isInvalid(pool.run(plain.square, 1, { priority: "urgent" as never }))
  }),

  spec("tasks with one key run in order on one thread, which is kept", { idleTimeout: 10 }, function* ({ pool }) {
    const gate = makeGate()
    const counts = (key: string | number) =>
      Effect.forEach(numbers(200), () => pool.run(effects.counts, gate, { key }), { concurrency: "unbounded" })
    const expected = numbers(200).map((n) => n + 1)
    assert.deepEqual(yield* Effect.all([counts(0), counts(1)], { concurrency: 2 }), [expected, expected])
    yield* Effect.sleep(50)
    assert.deepEqual(
      yield* counts("any name"),
      expected.map((n) => n + 200)
    )
    yield* isInvalid(pool.run(plain.square, 1, { key: 0.5 }))
  }),

  spec("pools that share an engine get fair turns", ONE, function* ({ pool }) {
    const gate = makeGate()
    const other = yield* Threadpool.make()
    yield* started(pool.run(plain.blocked, gate), gate)
    yield* Effect.forEach(numbers(2000), () => pool.schedule(plain.square, 1, { priority: "low" }))
    yield* Effect.forEach(numbers(50), () => pool.schedule(plain.ticket, gate, { priority: "high" }))
    const late = yield* Effect.forEach(numbers(3), () => waiting(other.run(plain.ticket, gate)))
    bump(gate, OPEN)
    assert.ok(Math.max(...(yield* Fiber.joinAll(late))) <= 5)
  }),

  spec("a long task never holds up short ones while a thread is free", {}, function* ({ pool }) {
    const gate = makeGate()
    const long = yield* Effect.fork(pool.run(plain.blocked, gate))
    const short = yield* Effect.forEach(numbers(3000), (n) => pool.run(plain.square, n), { concurrency: 1500 })
    assert.deepEqual([short.length, hasEnded(long)], [3000, false])
    bump(gate, OPEN)
    yield* Fiber.join(long)
  }),

  spec(
    "a task's Layer is built once for each thread, and closed with it",
    { ...ONE, idleTimeout: 200 },
    function* ({ pool, threadCount }) {
      const gate = makeGate()
      assert.deepEqual(yield* pool.map(effects.counts, [gate, gate, gate]), [1, 2, 3])
      yield* eventually(threadCount, 0)
      assert.equal(gate[FINISHED], 1)
      assert.equal(yield* pool.run(effects.counts, gate), 1)
    }
  ),

  spec("a Layer's failure is the task's, each time", ONE, function* ({ pool }) {
    assert.deepEqual(yield* Effect.replicateEffect(Effect.flip(pool.run(effects.badLayer, undefined)), 2), [
      "no database",
      "no database"
    ])
  }),

  spec("closing the engine closes each thread's Layers", {}, function* ({ subject }) {
    const gate = makeGate()
    const use = Effect.flatMap(Threadpool.Threadpool, (pool) =>
      Effect.forEach([0, 1], (key) => pool.run(effects.counts, gate, { key }))
    )
    yield* Effect.provide(use, subject.layer({ maxThreads: 2 }))
    assert.equal(gate[FINISHED], 2)
  }),

  spec("a task can use ConstBuffer, AsyncFile and ThreadApi", ONE, function* ({ fs, pool, tempPath }) {
    const [from, to] = yield* Effect.all([tempPath(), tempPath()])
    yield* fs.writeFile(from, bytes(1, 2, 3, 4))
    const slice = yield* pool.run(effects.copiesFile, [from, to])
    assert.deepEqual(
      [list(slice), [...(yield* fs.readFile(to))]],
      [
        [2, 3],
        [1, 2, 3, 4]
      ]
    )
    assert.deepEqual(list(yield* pool.run(effects.nests, slice)), [3, 2])
  }),

  spec("a task that uses the pool fails clearly", ONE, function* ({ pool }) {
    assert.match(
      ((yield* defectOf(pool.run(effects.usesPool, undefined))) as Error).message,
      /Service not found: .*Threadpool/
    )
  }),

  spec("a timer fires once, and can be restarted", {}, function* ({ pool }) {
    const gate = makeGate()
    const timer = yield* pool.timer(plain.ticket, gate, { delay: "1 hour" })
    for (const round of [1, 2]) {
      yield* timer.restart({ delay: 1 })
      yield* reached(gate, EXTRA, round)
      yield* Effect.sleep(15)
      assert.equal(gate[EXTRA], round)
    }
    for (const bad of [{}, { delay: -1 }, { period: 0 }])
      yield* Effect.all([isInvalid(timer.restart(bad)), isInvalid(pool.timer(plain.ticket, gate, bad))])
    yield* pool.close()
    yield* isClosed(timer.restart({ delay: 1 }))
  }),

  spec("a periodic timer's runs never overlap, and stop with cancel", {}, function* ({ pool }) {
    const gate = makeGate()
    const timer = yield* pool.timer(plain.beat, gate, { period: 1 })
    yield* reached(gate, STARTED, 6)
    yield* timer.cancel
    const runs = gate[STARTED]
    assert.equal(gate[FINISHED], runs)
    yield* Effect.sleep(20)
    assert.deepEqual([gate[STARTED], gate[EXTRA]], [runs, 0])
  }),

  spec(
    "cancelling a timer waits for a running callback, and its Scope cancels one",
    { gracePeriod: "1 hour" },
    function* ({ pool }) {
      const gate = makeGate()
      const timer = yield* pool.timer(plain.blocked, gate, { delay: 0 })
      yield* reached(gate, STARTED)
      const cancelling = yield* waiting(timer.cancel)
      yield* Effect.sleep(10)
      assert.ok(!hasEnded(cancelling))
      bump(gate, OPEN)
      yield* Fiber.join(cancelling)
      yield* Effect.scoped(
        Effect.zipRight(pool.timer(effects.finalizes, gate, { delay: 0 }), reached(gate, STARTED, 2))
      )
      assert.equal(gate[FINISHED], 2)
    }
  ),

  spec("a map with a key runs its inputs in order", {}, function* ({ pool }) {
    const gate = makeGate()
    const inputs = numbers(300).map((n): [typeof gate, number] => [gate, n % 40 === 39 ? 6 : 0])
    assert.deepEqual(yield* pool.map(plain.slowTicket, inputs, { key: 1 }), numbers(300))
  }),

  spec(
    "a thread that is busy outside any task holds up no task",
    { realThreads: true, minThreads: 2 },
    function* ({ pool }) {
      const gate = makeGate()
      yield* Effect.all([
        pool.run(plain.square, 1, { key: 1 }),
        pool.run(plain.leavesWork, gate, { key: 0 }),
        reached(gate, STARTED)
      ])
      assert.equal(yield* pool.run(plain.square, 3), 9)
      bump(gate, OPEN)
    }
  )
]
