/** Tasks in child processes. Each real one takes long to start, so a case shows many things of one. */
import assert from "node:assert/strict"
import { MessageChannel } from "node:worker_threads"
import * as Event from "@effect-pal/core/Event"
import * as Mutex from "@effect-pal/core/Mutex"
import * as Task from "@effect-pal/core/Task"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as HashMap from "effect/HashMap"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { readMetrics, withSettings } from "#twin/conformance/inherited.js"
import {
  assertSameBytes,
  bytes,
  defectOf,
  eventually,
  fails,
  isInvalid,
  list,
  numbers,
  ONE,
  pattern,
  type Spec,
  spec,
  started,
  takeError,
  waiting
} from "./harness.js"
import type { Log } from "./Log.js"
import * as classes from "./tasks/classes.js"
import * as data from "./tasks/data.js"
import * as effects from "./tasks/effects.js"
import { bump, makeGate, OPEN } from "./tasks/gate.js"
import * as inheriting from "./tasks/inheriting.js"
import * as isolated from "./tasks/isolated.js"
import * as moves from "./tasks/moves.js"
import * as plain from "./tasks/plain.js"

const BY_DEFAULT = { ...ONE, isolation: "process" } as const
const ALL = { concurrency: "unbounded" } as const

const takeLines = (logs: Array<Log>): Array<string> => logs.splice(0).map(({ message }) => String(message))

const untilLogged = (logs: Array<Log>, count: number): Effect.Effect<void> =>
  eventually(
    Effect.sync(() => logs.length),
    count
  )

export const specs: ReadonlyArray<Spec> = [
  spec("the pool's calls are the same as on a thread", BY_DEFAULT, function* ({ engine, logs, pool }) {
    const squares = numbers(2000).map((n) => n * n)
    assert.deepEqual(yield* pool.map(plain.square, numbers(2000)), squares)
    assert.deepEqual(yield* Effect.forEach(numbers(300), (n) => pool.run(plain.square, n), ALL), squares.slice(0, 300))
    assert.deepEqual([...(yield* Stream.runCollect(pool.mapStream(plain.later, Stream.make(1, 2))))], [2, 3])
    assert.equal(yield* Stream.runSum(pool.stream(effects.range, 100)), 5050)

    assert.equal(((yield* defectOf(pool.run(plain.rejects, "no"))) as Error).message, "no")
    yield* fails(pool.run(effects.declines, 5), { _tag: "Declined", amount: 5 })
    assert.equal(yield* Effect.flip(pool.run(effects.badLayer)), "no database")
    assert.ok(effects.isPoint(yield* pool.run(effects.halves, effects.makePoint(4))))
    assert.ok((yield* Effect.flip(pool.run(classes.declines, 7n))) instanceof classes.TooDear)
    assert.deepEqual(yield* pool.run(data.looksUp, [HashMap.make([1, "one"]), 1]), Option.some("one"))

    assert.equal(yield* withSettings(pool.run(inheriting.textOfLayer), { name: "first" }), "first")
    const traceId = Effect.map(Effect.currentSpan, (span) => span.traceId)
    const [there, here] = yield* Effect.withSpan(Effect.all([pool.run(effects.talks), traceId]), "root")
    assert.deepEqual([there, logs.splice(0).map(({ message }) => message)], [here, [["loud", { n: 1 }]]])
    const metric = crypto.randomUUID()
    yield* pool.run(inheriting.measures, [metric, 30])
    assert.deepEqual(yield* readMetrics(metric), [30, 2, 1, 1, 7])

    const { processes, threads } = yield* engine.info
    assert.deepEqual({ processes, threads }, { processes: 1, threads: 0 })
  }),

  spec("buffers are copied, within `maxBytes`", { ...BY_DEFAULT, maxBytes: 4 << 20 }, function* (tools) {
    const { buffers, liveBuffers, pool } = tools
    const small = yield* buffers.slice(yield* buffers.create(bytes(9, 1, 2, 3)), 1, 3)
    assert.deepEqual(list(yield* pool.run(plain.reversed, small)), [3, 2, 1])
    assert.deepEqual(list(yield* pool.run(plain.filled, [0, 1])), [])

    const contents = pattern((3 << 20) + 1)
    const large = yield* buffers.create(contents)
    assertSameBytes(yield* pool.run(plain.viewOf, large), contents.subarray(1))
    const before = yield* liveBuffers
    yield* fails(pool.run(plain.echoBuffer, large), { _tag: "OutOfMemory" })
    assert.equal(yield* liveBuffers, before)

    const moved = new Uint8Array(5).fill(1)
    assert.deepEqual([...(yield* pool.run(moves.increments, Task.transfer(moved, [moved.buffer])))], [2, 2, 2, 2, 2])
    assert.equal(moved.length, 0)

    const elastic = new ArrayBuffer(4, { maxByteLength: 8 })
    const [buffer, view] = (yield* pool.run(plain.echo, [elastic, new Uint8Array(elastic)])) as [
      ArrayBuffer,
      Uint8Array
    ]
    buffer.resize(8)
    assert.equal(view.length, 8)
  }),

  spec("what is in shared memory, or held by the runtime, is refused", ONE, function* ({ pool, threads }) {
    const shared = new SharedArrayBuffer(4)
    const { port1 } = new MessageChannel()
    for (const [value, why] of [
      [yield* Mutex.make(), /Mutex.*shared memory/],
      [yield* Event.make(), /Event.*shared memory/],
      [shared, /it is shared memory/],
      [new Int32Array(shared), /a view of shared memory/],
      [Task.transfer(port1, [port1]), /MessagePort/],
      [new Blob(["a"]), /Blob.*`Task.carry`/]
    ] as const) {
      const error = yield* fails(pool.run(isolated.echo, { value }), { _tag: "TransferError", path: "input.value" })
      assert.match(error.message, why)
      assert.match(error.message, /cannot cross processes.*`isolation: "thread"`/)
    }
    port1.close()

    assert.equal(yield* pool.run(isolated.locks, false), 1)
    yield* fails(pool.run(isolated.locks, true), { _tag: "TransferError", path: "result" })
    yield* isInvalid(threads.create(isolated.echo, 1))
    assert.throws(() => Task.make("", "t", () => 0, { isolation: "fork" as never }), { _tag: "InvalidArgument" })
  }),

  spec("a thread is refused a time zone", { env: { ...process.env, TZ: "Asia/Thimphu" } }, function* ({ pool }) {
    yield* fails(pool.run(plain.square, 2), { reason: "Refused", message: /TZ.*`isolation: "process"`/ })
  }),

  spec("cancellation goes in steps, and ends in SIGKILL", { ...ONE, gracePeriod: "1 hour" }, function* (tools) {
    const { logs, pool } = tools
    const running = yield* Effect.fork(pool.run(isolated.tidies, undefined, { key: "k" }))
    yield* untilLogged(logs, 1)
    yield* Fiber.interrupt(yield* waiting(pool.run(isolated.inProcess, "never")))
    yield* Fiber.interrupt(running)
    assert.deepEqual(takeLines(logs), ["started", "tidied"])

    const strict = yield* Threadpool.make({ gracePeriod: 10 })
    const stubborn = yield* Effect.fork(strict.run(isolated.ignores))
    yield* untilLogged(logs, 1)
    const queued = yield* waiting(pool.run(isolated.echo, 1))
    yield* Fiber.interrupt(stubborn)
    assert.match(takeError(logs), /Task "ignores": Process \d+ was killed/)
    assert.equal(yield* Fiber.join(queued), 1)
    yield* fails(pool.run(isolated.echo, 1, { key: "k" }), { reason: "StateLost" })
  }),

  spec("both kinds share `maxThreads`, priorities and a key's order", ONE, function* ({ logs, pool }) {
    const kinds = [isolated.onThread, isolated.inProcess]
    const alone = (labels: ReadonlyArray<string>) => labels.flatMap((label) => [`+${label}`, `-${label}`])
    yield* Effect.forEach(kinds, (task) => pool.run(task, ""), ALL)
    logs.length = 0

    const order = [0, 0, 1, 0, 1, 1, 1, 0]
    yield* Effect.forEach(order, (kind, index) => pool.schedule(kinds[kind], `${index}`, { key: "k" }))
    yield* untilLogged(logs, 16)
    assert.deepEqual(takeLines(logs), alone(numbers(8).map(String)))

    const gate = makeGate()
    const blocker = yield* started(pool.run(plain.blocked, gate), gate)
    yield* pool.schedule(isolated.inProcess, "c", { priority: "low" })
    yield* pool.schedule(isolated.inProcess, "a", { priority: "high" })
    yield* pool.schedule(isolated.onThread, "b")
    yield* Effect.sleep(20)
    assert.deepEqual(logs, [])
    bump(gate, OPEN)
    yield* Fiber.join(blocker)
    yield* untilLogged(logs, 6)
    assert.deepEqual(takeLines(logs), alone(["a", "b", "c"]))
  })
]
