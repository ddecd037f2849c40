/** The options of tasks, pools and engines that a long-lived program needs. */
import assert from "node:assert/strict"
import { Closed } from "@effect-pal/core/PalError"
import * as Task from "@effect-pal/core/Task"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { hasEnded } from "#twin/conformance/inspect.js"
import {
  bytes,
  defectOf,
  fails,
  interruptFork,
  isClosed,
  isInvalid,
  type LayerOptions,
  numbers,
  ONE,
  reached,
  type Spec,
  spec,
  started,
  takeError
} from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, EXTRA, FINISHED, makeGate, OPEN } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"
import * as tasks from "./tasks/waiting.js"

const REAL = { ...ONE, realThreads: true } as const

const BAD_OPTIONS = [
  { env: "A=1" },
  { env: { A: 1 } },
  { execArgv: "--inspect" },
  { recycleAfter: 5 },
  { recycleAfter: { tasks: 0 } },
  { recycleAfter: { heapMiB: -1 } },
  { priority: "high" },
  { drainTimeout: "soon" }
] as unknown as ReadonlyArray<LayerOptions>

export const specs: ReadonlyArray<Spec> = [
  spec(
    "an abandoned task is cancelled, and keeps its buffers and its place until it stops",
    { ...ONE, gracePeriod: "1 hour", maxQueued: 0 },
    function* ({ buffers, liveBuffers, pool }) {
      const gate = makeGate()
      const call = buffers.use(bytes(1), (chunk) => pool.run(tasks.abandoned, [gate, chunk]))
      yield* Fiber.interrupt(yield* started(call, gate))
      yield* reached(gate, EXTRA)
      assert.deepEqual([gate[FINISHED], yield* liveBuffers], [0, 1])
      yield* fails(pool.tryRun(plain.square, 2), { _tag: "LimitExceeded" })

      bump(gate, OPEN)
      assert.deepEqual([yield* pool.run(plain.square, 2), yield* liveBuffers], [4, 0])
      assert.throws(() => Task.make("", "t", () => 0, { onCancel: "kill" as never }), { _tag: "InvalidArgument" })
    }
  ),

  spec(
    "an abandoned task that does not stop is killed",
    { ...ONE, gracePeriod: 10 },
    function* ({ buffers, logs, pool }) {
      const gate = makeGate()
      yield* Fiber.interrupt(
        yield* started(
          buffers.use(bytes(1), (chunk) => pool.run(tasks.abandoned, [gate, chunk])),
          gate
        )
      )
      yield* pool.close("drain")
      assert.match(takeError(logs), /abandoned.*gracePeriod.*killed/s)
    }
  ),

  spec("with a drainTimeout, an interrupted Scope drains, and cancels once the time is up", ONE, function* () {
    const gate = makeGate()
    const serve = Effect.gen(function* () {
      const pool = yield* Threadpool.make({ closeMode: "drain", drainTimeout: "1 hour" })
      yield* Effect.all([pool.schedule(plain.blocked, gate), pool.schedule(plain.ticket, gate), Effect.never])
    })
    const server = yield* started(Effect.scoped(serve), gate)
    yield* Effect.zipRight(interruptFork(server), Effect.sleep(10))
    assert.ok(!hasEnded(server))
    bump(gate, OPEN)
    yield* Fiber.await(server)
    assert.deepEqual([gate[FINISHED], gate[EXTRA]], [1, 1])

    const [hasty, other] = [yield* Threadpool.make({ drainTimeout: 10 }), makeGate()]
    const call = yield* started(hasty.run(plain.obeysSignal, other), other)
    yield* hasty.close("drain")
    yield* isClosed(Fiber.join(call))
  }),

  spec(
    "recycleAfter replaces a thread after so many tasks, and a key keeps its order",
    { ...ONE, recycleAfter: { tasks: 3 } },
    function* ({ pool }) {
      const gate = makeGate()
      const first = yield* pool.run(effects.whoAmI)
      const ticket = pool.run(plain.ticket, gate, { key: 1, stateless: true })
      const tickets = yield* Effect.forEach(numbers(4), () => ticket, { concurrency: 4 })
      yield* pool.map(plain.square, numbers(7))
      assert.deepEqual([tickets, (yield* pool.run(effects.whoAmI)).id - first.id], [numbers(4), 4])
    }
  ),

  spec(
    "recycleAfter replaces a thread whose heap has grown",
    { ...REAL, recycleAfter: { heapMiB: 64 } },
    function* ({ pool }) {
      const ids = yield* Effect.forEach([0, 64, 0], (mebibytes) => pool.run(tasks.hoardsMiB, mebibytes))
      assert.deepEqual([ids[1] === ids[0], ids[2] === ids[0]], [true, false])
    }
  ),

  spec(
    "threads get the layer's env and execArgv",
    { ...REAL, env: { ...process.env, PAL_CASE: "a b", PAL_CASE_UNSET: undefined }, execArgv: ["--no-deprecation"] },
    function* ({ pool, threads }) {
      const expected = { variables: ["PAL_CASE=a b"], flags: ["--no-deprecation"], isMain: false }
      assert.deepEqual(yield* pool.run(tasks.surroundings), expected)
      assert.deepEqual(yield* (yield* threads.create(tasks.surroundings, undefined)).join, expected)
      assert.ok(Task.isMain())
    }
  ),

  spec(
    "a priority is set where it can be, and warned of elsewhere",
    { ...ONE, priority: "lowest" },
    function* ({ engine, logs, pool, subject }) {
      assert.equal(yield* pool.run(plain.square, 2), 4)
      assert.equal(logs.length, (yield* engine.info).features.threadPriority ? 0 : 1)
      for (const options of BAD_OPTIONS) yield* isInvalid(Effect.provide(Effect.void, subject.layer(options)))
    }
  ),

  spec("the pool's failures become defects or one error, and the task's stay", ONE, function* ({ pool }) {
    const [refused, declined] = [pool.run(plain.echo, () => {}), pool.run(effects.declines, 1)]
    const toOurs = Threadpool.mapError((cause) => ({ _tag: "Unavailable", why: cause._tag }))
    yield* fails(toOurs(refused), { _tag: "Unavailable", why: "TransferError" })
    assert.equal(((yield* defectOf(Threadpool.orDie(refused))) as Error).name, "TransferError")
    for (const call of [toOurs(declined), Threadpool.orDie(declined)])
      yield* fails<never, unknown, never>(call, { _tag: "Declined" })

    const lookalike = { ...new Closed({ resource: "shop" }) }
    assert.equal(yield* Effect.flip(Threadpool.orDie(Effect.fail(lookalike))), lookalike)
  })
]
