/** Calls that share a thread. */
import assert from "node:assert/strict"
import * as Mutex from "@effect-pal/core/Mutex"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { withSettings } from "#twin/conformance/inherited.js"
import { hasEnded } from "#twin/conformance/inspect.js"
import {
  fails,
  interruptFork,
  numbers,
  ONE,
  PATIENT,
  reached,
  type Spec,
  spec,
  started,
  takeError,
  throws,
  waiting
} from "./harness.js"
import { bump, EXTRA, FINISHED, makeGate, OPEN, STARTED } from "./tasks/gate.js"
import * as inheriting from "./tasks/inheriting.js"
import * as plain from "./tasks/plain.js"
import * as tasks from "./tasks/waiting.js"

const ALL = { concurrency: "unbounded" } as const

export const specs: ReadonlyArray<Spec> = [
  spec(
    "one thread has a task's calls under way together, each with its own input",
    { ...ONE, maxQueued: 0 },
    function* ({ pool }) {
      const inputs = numbers(40).map((n) => "x".repeat(n * 30))
      for (const useMap of [false, true]) {
        const gate = makeGate()
        const pairs = inputs.map((input): [typeof gate, string] => [gate, input])
        const calls = useMap
          ? pool.map(tasks.byForty, pairs)
          : Effect.forEach(pairs, (pair) => pool.tryRun(tasks.byForty, pair), ALL)
        const fiber = yield* started(calls, gate, 40)
        yield* fails(pool.tryRun(tasks.byForty, [gate, 0]), { _tag: "LimitExceeded" })
        bump(gate, OPEN)
        assert.deepEqual(yield* Fiber.join(fiber), inputs)
      }
      for (const concurrency of [0, 1.5, "2"])
        assert.throws(() => Task.make("", "t", () => 0, { concurrency: concurrency as number }), {
          _tag: "InvalidArgument"
        })
    }
  ),

  spec(
    "each task has its own limit, and one without a limit has its thread alone, in its turn",
    ONE,
    function* ({ pool }) {
      const [three, forty, late] = [makeGate(), makeGate(), makeGate()]
      const sharing = [
        yield* started(pool.run(tasks.byForty, [forty, 0]), forty),
        yield* started(
          Effect.forEach(numbers(4), (n) => pool.run(tasks.byThree, [three, n]), ALL),
          three,
          3
        )
      ]
      const alone = yield* waiting(pool.run(plain.blocked, late))
      const last = yield* waiting(pool.run(tasks.byForty, [forty, 0]))
      yield* Effect.sleep(10)
      assert.equal(three[STARTED], 3)

      bump(three, OPEN)
      yield* Fiber.join(sharing[1])
      yield* Effect.sleep(10)
      assert.deepEqual([late[STARTED], forty[STARTED]], [0, 1])

      bump(forty, OPEN)
      yield* reached(late, STARTED)
      assert.equal(forty[STARTED], 1)
      bump(late, OPEN)
      yield* Fiber.joinAll([sharing[0], alone, last])
    }
  ),

  spec("a thread takes more once what it could not take has left the queue", ONE, function* ({ pool }) {
    const gate = makeGate()
    const first = yield* started(pool.run(tasks.byForty, [gate, 0]), gate)
    const inTheWay = yield* waiting(pool.run(plain.square, 2))
    const second = yield* waiting(pool.run(tasks.byForty, [gate, 1]))
    yield* Effect.sleep(10)
    yield* Fiber.interrupt(inTheWay)
    yield* reached(gate, STARTED, 2)
    bump(gate, OPEN)
    assert.deepEqual(yield* Fiber.joinAll([first, second]), [0, 1])
  }),

  spec("cancelling some calls leaves the others running", PATIENT, function* ({ pool }) {
    const gate = makeGate()
    const fibers = yield* Effect.forEach(numbers(6), (n) => started(pool.run(tasks.obeys, gate), gate, n + 1))
    yield* Fiber.interruptAll(fibers.slice(0, 4))
    assert.deepEqual([gate[EXTRA], fibers.slice(4).some(hasEnded)], [4, false])
    bump(gate, OPEN)
    yield* Fiber.joinAll(fibers.slice(4))
  }),

  spec(
    "if a call ignores its cancellation, its thread is replaced, and killed once the others have ended",
    { ...ONE, gracePeriod: 10 },
    function* ({ logs, pool }) {
      const [never, gate] = [makeGate(), makeGate()]
      const stubborn = yield* started(pool.run(tasks.byThree, [never, 0]), never)
      const neighbour = yield* started(pool.run(tasks.byThree, [gate, "whole"]), gate)
      yield* interruptFork(stubborn)
      assert.equal(yield* pool.run(plain.square, 3), 9)

      bump(gate, OPEN)
      assert.equal(yield* Fiber.join(neighbour), "whole")
      yield* Fiber.await(stubborn)
      assert.match(takeError(logs), /byThree.*gracePeriod/s)
      assert.equal(never[FINISHED], 0)
    }
  ),

  spec("each call's logs and Config are its own caller's", ONE, function* ({ logs, pool }) {
    const gate = makeGate()
    const call = (id: number) =>
      withSettings(Effect.annotateLogs(pool.run(inheriting.speaksLater, [gate, id]), { id }), { name: `#${id}` })
    const fiber = yield* started(Effect.forEach(numbers(3), call, ALL), gate, 3)
    bump(gate, OPEN)
    assert.deepEqual(yield* Fiber.join(fiber), ["#0", "#1", "#2"])
    assert.deepEqual(logs.map(({ annotations, message }) => `${message}${annotations.id}`).sort(), ["00", "11", "22"])

    // Streams share a thread too, and this consumer needs both to move.
    const pairs = Stream.zip(pool.stream(inheriting.countsTo, 30), pool.stream(inheriting.countsTo, 1000))
    assert.deepEqual(
      [...(yield* Stream.runCollect(pairs))],
      numbers(30).map((n) => [n + 1, n + 1])
    )
  }),

  spec("a mutex that one call holds is neither entered nor released by another", ONE, function* ({ pool }) {
    const [gate, open] = [makeGate(), makeGate().fill(1)]
    const mutex = yield* Mutex.make({ kind: "recursive" })
    const holder = yield* started(pool.run(tasks.locks, [gate, mutex]), gate)
    yield* throws(pool.run(tasks.locks, [open, mutex]), { _tag: "LockError", reason: "WouldHang" })
    assert.equal(mutex.tryLockSync(), undefined)
    bump(gate, OPEN)
    yield* Fiber.join(holder)
  }),

  spec(
    "a keyed call starts once another thread has taken what was in its way",
    { maxThreads: 2 },
    function* ({ pool }) {
      const [gate, busy, next] = [makeGate(), makeGate(), makeGate()]
      const first = yield* started(pool.run(tasks.byForty, [gate, 0], { key: 0 }), gate)
      yield* started(pool.run(plain.blocked, busy, { key: 1 }), busy)
      const inTheWay = yield* waiting(pool.run(plain.blocked, next, { priority: "high" }))
      const second = yield* waiting(pool.run(tasks.byForty, [gate, 1], { key: 0 }))
      yield* Effect.sleep(10)
      bump(busy, OPEN)
      yield* reached(gate, STARTED, 2)
      for (const open of [gate, next]) bump(open, OPEN)
      yield* Effect.zipRight(Fiber.joinAll([first, second]), Fiber.join(inTheWay))
    }
  ),

  spec(
    "calls under way fill no queue, and threads that finish theirs are replaced only so far",
    { ...ONE, maxQueued: 0, recycleAfter: { tasks: 2 } },
    function* ({ pool }) {
      const gate = makeGate()
      const calls = yield* started(
        Effect.forEach(numbers(8), (n) => pool.tryRun(tasks.byForty, [gate, n]), ALL),
        gate,
        4
      )
      const other = yield* waiting(pool.tryRun(plain.square, 2))
      yield* Effect.sleep(200)
      assert.equal(gate[STARTED], 4)
      bump(gate, OPEN)
      assert.deepEqual([yield* Fiber.join(calls), yield* Fiber.join(other)], [numbers(8), 4])
    }
  )
]
