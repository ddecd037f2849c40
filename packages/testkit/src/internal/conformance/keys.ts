/** What becomes of a key's calls when the thread that held its state ends. */
import assert from "node:assert/strict"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import {
  eventually,
  fails,
  isInvalid,
  numbers,
  ONE,
  occupy,
  reached,
  type Spec,
  spec,
  started,
  takeError,
  waiting
} from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, EXTRA, makeGate, OPEN } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"
import * as tasks from "./tasks/waiting.js"

const HASTY = { ...ONE, gracePeriod: 10 }
const REAL = { ...ONE, realThreads: true } as const
const A = { key: "a" }

const isLost = <A, E, R>(effect: Effect.Effect<A, E, R>, message = /`stateless: true`/) =>
  fails(effect, { _tag: "ThreadError", reason: "StateLost", message })

export const specs: ReadonlyArray<Spec> = [
  spec("a key whose thread was killed fails once with StateLost, and starts afresh", HASTY, function* (tools) {
    const { pool } = tools
    const count = (key: string) => pool.run(effects.counts, makeGate(), { key })
    assert.deepEqual(yield* Effect.forEach(["a", "a", "b"], count), [1, 2, 3])
    yield* yield* occupy(tools)

    yield* isLost(
      count("a"),
      /key "a" is lost: its (thread|process) \d+ was killed to stop task "blocked".*`stateless: true`/
    )
    assert.deepEqual(yield* Effect.forEach(["a", "never ran", "a"], count), [1, 2, 3])
    yield* isLost(count("b"))
    assert.equal(yield* count("b"), 4)
  }),

  spec(
    "a key on another thread loses nothing, and the killed call's own key does",
    { gracePeriod: 10 },
    function* (tools) {
      const { pool } = tools
      yield* pool.run(plain.square, 1, { key: 1 })
      yield* yield* occupy(tools, { key: 0 })
      assert.equal(yield* pool.run(plain.square, 2, { key: 1 }), 4)
      yield* isLost(pool.run(plain.square, 2, { key: 0 }))
    }
  ),

  spec("a lost key's queued calls all fail, in every pool, and other keys' run", HASTY, function* (tools) {
    const { logs, pool } = tools
    const [lost, kept] = [makeGate(), makeGate()]
    const narrow = yield* Threadpool.make({ maxQueued: 0 })
    yield* pool.run(plain.square, 1, A)
    const kill = yield* occupy(tools)

    const many = Effect.forEach(numbers(200), () => isLost(pool.run(plain.ticket, lost, A)), { concurrency: 200 })
    const queued = [
      yield* waiting(many),
      yield* waiting(isLost(pool.run(plain.ticket, lost, { ...A, priority: "low" }))),
      yield* waiting(narrow.run(plain.ticket, kept, { key: "b" })),
      yield* waiting(isLost(narrow.schedule(plain.ticket, lost, A))),
      yield* waiting(narrow.run(plain.ticket, kept, { ...A, stateless: true }))
    ]
    yield* pool.schedule(plain.ticket, lost, A)
    yield* kill
    for (const fiber of queued) yield* Fiber.join<unknown, unknown>(fiber)
    assert.match(takeError(logs), /"ticket" failed.*key "a" is lost/s)
    assert.deepEqual([kept[EXTRA], yield* narrow.run(plain.ticket, lost, A)], [2, 0])
  }),

  spec("every kind of keyed call is told of a loss, and runs nothing", HASTY, function* (tools) {
    const { logs, pool } = tools
    const gate = makeGate()
    const ticket = (key: number) => pool.run(plain.ticket, gate, { key })
    const calls: ReadonlyArray<(options: { key: number }) => Effect.Effect<unknown, unknown>> = [
      (options) => pool.tryRun(plain.ticket, gate, options),
      (options) => pool.schedule(plain.ticket, gate, options),
      (options) => pool.trySchedule(plain.ticket, gate, options),
      (options) => pool.map(plain.ticket, [gate, gate], options),
      (options) => Stream.runDrain(pool.stream(plain.ticket, gate, options)),
      (options) => Stream.runDrain(pool.mapStream(plain.ticket, Stream.forever(Stream.succeed(gate)), options))
    ]
    const [together, timed] = [calls.length, calls.length + 1]
    yield* Effect.forEach(numbers(timed + 1), (key) => pool.run(plain.square, 1, { key }))
    yield* yield* occupy(tools)

    yield* Effect.forEach(calls, (call, key) => isLost(call({ key })))
    yield* Effect.forEach(numbers(3), () => isLost(ticket(together)), { concurrency: 3 })
    logs.length = 0
    assert.deepEqual(yield* Effect.forEach(numbers(together + 1), ticket), numbers(together + 1))

    const beats = makeGate()
    const timer = yield* pool.timer(plain.ticket, beats, { period: 1, key: timed })
    yield* Effect.zipRight(reached(beats, EXTRA, 2), timer.cancel)
    assert.match(takeError(logs), /failed in a timer.*key 7 is lost/s)
  }),

  spec("a mapped Stream gives a new thread none of the inputs that follow a loss", HASTY, function* (tools) {
    const { pool } = tools
    const gate = makeGate()
    const [gaveOne, mayGoOn] = [yield* Effect.makeLatch(), yield* Effect.makeLatch()]
    let pulled = 0
    const inputs = Stream.repeatEffect(
      Effect.suspend(() =>
        Effect.as(pulled++ === 0 ? Effect.void : Effect.zipRight(mayGoOn.await, Effect.sleep(1)), gate)
      )
    )
    const done = yield* Effect.makeLatch()
    const results = pool.mapStream(plain.ticket, inputs, { ...A, concurrency: 1000 })
    const reader = yield* Effect.fork(Stream.runForEach(results, () => Effect.zipRight(gaveOne.open, done.await)))
    yield* gaveOne.await
    yield* yield* occupy(tools)
    yield* mayGoOn.open

    yield* eventually(
      Effect.sync(() => pulled >= 3),
      true
    )
    yield* Effect.forEach(numbers(3), () => pool.run(plain.square, 1, { ...A, stateless: true }))
    yield* done.open
    yield* isLost(Fiber.join(reader))
    assert.equal(gate[EXTRA], 1)
    tools.logs.length = 0
  }),

  spec("a stateless call neither has a state to lose, nor hides a loss", HASTY, function* (tools) {
    const { pool } = tools
    const stateless = (key: string) => pool.run(plain.square, 2, { key, stateless: true })
    yield* Effect.all([pool.run(plain.square, 1, A), stateless("b")])
    yield* yield* occupy(tools)
    assert.deepEqual([yield* stateless("a"), yield* pool.run(plain.square, 2, { key: "b" })], [4, 4])
    yield* isLost(pool.run(plain.square, 1, A))
    yield* isInvalid(pool.run(plain.square, 1, { ...A, stateless: "yes" as never }))
  }),

  spec("recycling a thread loses its keys' state", { ...ONE, recycleAfter: { tasks: 3 } }, function* ({ pool }) {
    const gate = makeGate()
    yield* isLost(pool.map(plain.ticket, new Array(5).fill(gate), A), /recycleAfter/)
    assert.equal(yield* pool.run(plain.ticket, gate, A), 3)
  }),

  spec("a call outlives a neighbour that throws, but its key's state does not", REAL, function* ({ pool }) {
    const [trigger, gate] = [makeGate(), makeGate()]
    const culprit = yield* started(pool.run(tasks.goesWrong, [trigger, "throw"]), trigger)
    const keyed = yield* started(pool.run(tasks.byThree, [gate, "done"], A), gate)
    bump(trigger, OPEN)
    yield* fails(Fiber.join(culprit), { reason: "UncaughtError" })
    bump(gate, OPEN)
    assert.equal(yield* Fiber.join(keyed), "done")
    yield* isLost(pool.run(plain.square, 1, A), /was replaced/)
  }),

  spec("a thread that exits or throws loses its keys' state", REAL, function* ({ pool }) {
    yield* pool.run(plain.square, 1, A)
    for (const [how, message] of [["exit", /exited with code 7/] as const, ["throw", /outside the task/] as const]) {
      yield* fails(pool.run(plain.crashes, how), { _tag: "ThreadError" })
      yield* isLost(pool.run(plain.square, 1, A), message)
      assert.equal(yield* pool.run(plain.square, 2, A), 4)
    }
  }),

  spec(
    "an idle thread that holds a key's state is kept, though its pool has closed",
    { idleTimeout: 10 },
    function* ({ pool, threadCount }) {
      const count = (on: Threadpool.Threadpool) => on.run(effects.counts, makeGate(), { key: 0 })
      const brief = yield* Threadpool.make()
      yield* Effect.all([count(brief), brief.run(plain.square, 1, { key: 1, stateless: true }), brief.close()])
      yield* eventually(threadCount, 1)
      assert.equal(yield* count(pool), 2)
    }
  )
]
