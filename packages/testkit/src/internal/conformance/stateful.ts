/** `warm`, `broadcast` and `reload`: what every thread of a pool is to have. */
import assert from "node:assert/strict"
import * as Task from "@effect-pal/core/Task"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { withSettings } from "#twin/conformance/inherited.js"
import { hasEnded } from "#twin/conformance/inspect.js"
import {
  bytes,
  defectOf,
  eventually,
  fails,
  interruptFork,
  isClosed,
  isInvalid,
  list,
  numbers,
  ONE,
  occupy,
  reached,
  type Spec,
  spec,
  started,
  type Tools,
  takeError,
  waiting
} from "./harness.js"
import { bump, EXTRA, makeGate, OPEN, STARTED } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"
import * as tasks from "./tasks/stateful.js"

const { look } = tasks
const HASTY = { ...ONE, gracePeriod: 10 }

export const as = <A, E, R>(version: string, effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  withSettings(effect, { version })

/** What the layers have logged since this was last asked. */
export const takeEvents = ({ logs }: Tools): Array<string> => {
  const events = logs.filter(({ level }) => level === "Info")
  for (const event of events) logs.splice(logs.indexOf(event), 1)
  return events.map(({ message }) => String(message))
}

const awaitEvent = ({ logs }: Tools, text: string, count = 1) =>
  eventually(
    Effect.sync(() => logs.filter(({ message }) => String(message) === text).length),
    count
  )

const versions = ({ pool }: Tools) => Effect.map(pool.broadcast(look), (all) => all.map(({ version }) => version))

export const warm: ReadonlyArray<Spec> = [
  spec(
    "it builds the layer on every thread, and those stay until the pool closes",
    { idleTimeout: 1 },
    function* (tools) {
      const pool = yield* Threadpool.make()
      yield* as("1", pool.warm(look, tasks.looksLater, plain.square))
      assert.deepEqual([takeEvents(tools), yield* tools.threadCount], [["built 1", "built 1"], 2])

      yield* Effect.sleep(20)
      yield* pool.warm(look)
      assert.deepEqual([yield* versions(tools), takeEvents(tools)], [["1", "1"], []])
      yield* pool.close()
      yield* eventually(tools.threadCount, 0)
      yield* isClosed(pool.warm(look))
      yield* isInvalid(tools.pool.warm({} as never))
    }
  ),

  spec(
    "it fails with a layer's error, keeps no thread, and can be tried again",
    { ...ONE, idleTimeout: 1 },
    function* (tools) {
      const { pool, threadCount } = tools
      yield* fails(as("broken", pool.warm(look)), { _tag: "Broken" })
      yield* eventually(threadCount, 0)
      yield* as("2", pool.warm(look))
      assert.deepEqual(yield* versions(tools), ["2"])
    }
  ),

  spec("a replacement is warm before it takes any work, as the last reload left the layer", HASTY, function* (tools) {
    const { pool } = tools
    yield* as("1", pool.warm(look))
    yield* as("2", pool.reload(look))
    const kill = yield* occupy(tools)
    takeEvents(tools)
    const next = yield* waiting(Effect.map(pool.run(plain.square, 2), () => takeEvents(tools)))
    yield* kill
    assert.deepEqual(yield* Fiber.join(next), ["built 2"])
  }),

  spec("one that is interrupted lets its threads take work", ONE, function* ({ pool }) {
    yield* Fiber.interrupt(yield* waiting(as("hanging", pool.warm(look))))
    assert.equal(yield* pool.run(plain.square, 2), 4)
  }),

  spec("it does not wait for a busy thread's call, and fails with Closed if the pool closes", ONE, function* (tools) {
    const { pool } = tools
    const [call, build] = [makeGate(), makeGate()]
    yield* pool.run(tasks.setBuildGate, build)
    const busy = yield* started(pool.run(plain.blocked, call), call)
    yield* pool.warm()
    const warming = yield* started(isClosed(as("gated", pool.warm(look))), build)
    bump(call, OPEN)
    yield* Fiber.join(busy)
    yield* pool.close()
    yield* Fiber.join(warming)
  }),

  spec(
    "a layer that ends its thread fails it, and none is replaced for ever",
    { ...ONE, idleTimeout: 1, realThreads: true },
    function* ({ logs, pool, threadCount }) {
      yield* fails(as("fatal", pool.warm(look)), { _tag: "ThreadError", reason: "Exited", task: "look" })
      yield* eventually(threadCount, 0)

      // A thread is replaced as it leaves, so there is none only once the pool has given up, after three replacements.
      yield* as("restless", pool.warm(look))
      const errors = Effect.sync(() => logs.filter(({ level }) => level === "Error").length)
      yield* eventually(
        Effect.zipWith(errors, threadCount, (logged, threads) => logged > 0 && threads === 0),
        true
      )
      assert.ok((yield* errors) > 3)
      logs.length = 0
    }
  )
]

export const broadcast: ReadonlyArray<Spec> = [
  spec("it runs once on each live thread, in its turn, and starts none", {}, function* (tools) {
    const { buffers, pool } = tools
    const [gate, tickets] = [makeGate(), makeGate()]
    assert.deepEqual([yield* pool.broadcast(plain.square, 2), yield* tools.threadCount], [[], 0])

    yield* pool.warm()
    const busy = yield* started(pool.run(plain.blocked, gate), gate)
    const all = yield* Effect.fork(pool.broadcast(plain.ticket, tickets))
    yield* reached(tickets, EXTRA)
    assert.equal(yield* pool.run(plain.square, 3), 9)
    assert.deepEqual([hasEnded(all), tickets[EXTRA]], [false, 1])
    bump(gate, OPEN)
    assert.deepEqual((yield* Fiber.join(all)).sort(), [0, 1])
    yield* Fiber.join(busy)

    const reversed = yield* pool.broadcast(plain.reversed, yield* buffers.create(bytes(1, 2)))
    assert.deepEqual(reversed.flatMap(list), [2, 1, 2, 1])
  }),

  spec("it says on which threads it failed, and refuses an input once", {}, function* ({ pool }) {
    yield* pool.warm(look)
    const [good, bad] = (yield* pool.broadcast(look)).map(({ thread }) => thread)
    const expected = { _tag: "BroadcastError", task: "failsOn", message: /failed on 1 of 2 threads/ }
    const { failures, succeeded } = (yield* fails(pool.broadcast(tasks.failsOn, [bad, "fail"]), expected)) as never
    assert.deepEqual(
      [(failures as Array<{ error: unknown }>).map(({ error }) => error), (succeeded as []).length],
      [["not here"], 1]
    )
    assert.notEqual(good, bad)
    const defect = yield* defectOf(pool.broadcast(tasks.failsOn, [bad, "die"]))
    assert.deepEqual(Object.values(defect as object).slice(-2), [failures, succeeded])

    const pixels = new Uint8Array(8)
    yield* fails(pool.broadcast(plain.echo, Task.transfer(pixels, [pixels.buffer])), { _tag: "TransferError" })
    assert.equal(pixels.length, 8)
    yield* fails(pool.broadcast(plain.echo, { run: () => 1 }), { _tag: "TransferError", path: "input.run" })
  }),

  spec("it leaves out a thread that ends before its turn, and can be interrupted", HASTY, function* (tools) {
    const { pool } = tools
    const tickets = makeGate()
    const kill = yield* occupy(tools)
    yield* Fiber.interrupt(yield* waiting(pool.broadcast(plain.ticket, tickets)))
    const all = yield* waiting(pool.broadcast(plain.ticket, tickets))
    yield* kill
    assert.deepEqual([yield* Fiber.join(all), tickets[EXTRA]], [[], 0])
  })
]

export const reload: ReadonlyArray<Spec> = [
  spec("it builds on one thread at a time, while the old layer serves on each", {}, function* (tools) {
    const { pool } = tools
    const gate = makeGate()
    yield* as("1", pool.warm(look))
    yield* pool.broadcast(tasks.setBuildGate, gate)
    takeEvents(tools)

    const reloading = yield* started(as("gated", pool.reload(look)), gate)
    assert.deepEqual([yield* versions(tools), gate[STARTED]], [["1", "1"], 1])
    bump(gate, OPEN)
    yield* Fiber.join(reloading)
    assert.deepEqual(takeEvents(tools), ["built gated", "built gated", "closed 1: Success", "closed 1: Success"])
    assert.deepEqual(yield* versions(tools), ["gated", "gated"])

    yield* isInvalid(pool.reload(plain.square))
    yield* isInvalid(pool.reload(...([] as unknown as [never])))
  }),

  spec("if the new layer fails on any thread, or it is interrupted, all keep the old", {}, function* (tools) {
    const { pool } = tools
    const gate = makeGate()
    yield* as("1", pool.warm(look))
    const [, { thread }] = yield* pool.broadcast(look, "kept")
    yield* fails(as(`broken on ${thread}`, pool.reload(look)), { _tag: "Broken", thread })
    yield* awaitEvent(tools, `closed broken on ${thread}: Failure`)

    yield* pool.broadcast(tasks.setBuildGate, gate)
    yield* Fiber.interrupt(yield* started(as("gated", pool.reload(look)), gate))
    yield* awaitEvent(tools, "closed gated: Failure")
    for (const seen of yield* pool.broadcast(look)) assert.deepEqual([seen.version, seen.notes], ["1", ["kept"]])

    yield* Effect.all([as("2", pool.reload(look)), as("3", pool.reload(look))], { concurrency: 2 })
    assert.deepEqual(yield* versions(tools), ["3", "3"])
  }),

  spec("a call under way keeps the old layer, which closes after the last of them", ONE, function* (tools) {
    const { logs, pool } = tools
    const [first, second] = [makeGate(), makeGate()]
    // With no thread, one is started to try the layer.
    yield* as("1", pool.reload(look))
    const calls = yield* Effect.forEach([first, second], (gate) => started(pool.run(tasks.sharesAndLooks, gate), gate))
    yield* as("leaky", pool.reload(look))
    bump(first, OPEN)
    assert.equal((yield* Fiber.join(calls[0])).version, "1")
    assert.deepEqual(takeEvents(tools), ["built 1", "built leaky"])
    bump(second, OPEN)
    assert.equal((yield* Fiber.join(calls[1])).version, "1")
    yield* awaitEvent(tools, "closed 1: Success")

    const seen = yield* Stream.runCollect(
      Stream.tap(pool.stream(tasks.pours, 12), () => (logs.length === 1 ? as("3", pool.reload(look)) : Effect.void))
    )
    assert.deepEqual(new Set([...seen].map(({ version }) => version)), new Set(["leaky"]))
    yield* eventually(
      Effect.sync(() => logs.some(({ level }) => level === "Error")),
      true
    )
    assert.match(takeError(logs), /reloaded failed.*it leaks/s)
  }),

  spec("layers that are reloaded together still share their parts, and others keep theirs", ONE, function* (tools) {
    const { pool } = tools
    const both = Effect.forEach([look, tasks.looksThrough], (task) =>
      Effect.map(pool.run(task, task.name), ({ notes, version }) => `${version}: ${notes}`)
    )
    yield* as("1", pool.warm(look, tasks.looksThrough))
    yield* as("2", pool.reload(look, tasks.looksThrough))
    assert.deepEqual(yield* both, ["2: look", "2: look,looksThrough"])
    yield* as("3", pool.reload(look))
    assert.deepEqual(yield* both, ["3: look", "2: look,looksThrough,looksThrough"])
  }),

  spec(
    "a layer that blocks its thread does not get that killed for a cancelled call",
    { ...HASTY, realThreads: true },
    function* ({ pool }) {
      const [call, build] = [makeGate(), makeGate()]
      yield* pool.run(tasks.setBuildGate, build, { key: "k" })
      const running = yield* started(pool.run(tasks.looksLater, call), call)
      const reloading = yield* started(as("blocking", pool.reload(look)), build)
      yield* interruptFork(running)
      // Ten times the grace period.
      yield* Effect.sleep(100)
      bump(build, OPEN)
      yield* Effect.all([Fiber.await(running), Fiber.join(reloading)])
      assert.equal((yield* pool.run(look, undefined, { key: "k" })).version, "blocking")
    }
  ),

  spec("under load no call fails, and none that follows it sees an older layer", {}, function* ({ pool }) {
    let least = 0
    const call = (key: number) =>
      Effect.suspend(() => {
        const wanted = least
        return Effect.map(pool.run(look, undefined, key < 2 ? { key } : {}), ({ version }) =>
          assert.ok(Number(version) >= wanted)
        )
      })
    yield* as("0", pool.warm(look))
    const load = Effect.forEach(numbers(6), (key) => Effect.forever(call(key)), { concurrency: 6 })
    const reloads = Effect.forEach(numbers(10), (n) => Effect.map(as(`${n + 1}`, pool.reload(look)), () => least++))
    yield* Effect.raceFirst(load, reloads)
    assert.equal(least, 10)
  })
]
