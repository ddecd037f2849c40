import assert from "node:assert/strict"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import {
  bytes,
  eventually,
  fails,
  interruptAndWait,
  interruptFork,
  numbers,
  ONE,
  PATIENT,
  reached,
  type Spec,
  spec,
  started,
  takeError,
  waiting
} from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, FINISHED, makeGate, OPEN, STARTED } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"

const REAL = { ...ONE, realThreads: true } as const

const taskIn = (file: string, name: string) => Task.make(new URL(`./tasks/${file}.js`, import.meta.url), name, () => 0)

export const cancellation: ReadonlyArray<Spec> = [
  spec(
    "interrupting the caller removes a queued task, and frees its input",
    PATIENT,
    function* ({ buffers, liveBuffers, pool }) {
      const gate = makeGate()
      yield* started(pool.run(plain.blocked, gate), gate)
      const calls = Effect.forEach(numbers(1200), () => pool.run(plain.ticket, gate), { concurrency: "unbounded" })
      yield* Fiber.interrupt(yield* Effect.tap(waiting(calls), () => Effect.sleep(5)))
      yield* Fiber.interrupt(yield* waiting(buffers.use(bytes(1), (chunk) => pool.run(plain.sum, chunk))))
      assert.equal(yield* liveBuffers, 0)
      bump(gate, OPEN)
      assert.equal(yield* pool.run(plain.ticket, gate), 0)
    }
  ),

  spec("a running task's signal is aborted, and its thread is kept", PATIENT, function* ({ pool }) {
    const gate = makeGate()
    const before = yield* pool.run(effects.whoAmI, undefined)
    yield* Fiber.interrupt(yield* started(pool.run(plain.obeysSignal, gate), gate))
    assert.equal(gate[FINISHED], 1)
    assert.deepEqual(yield* pool.run(effects.whoAmI, undefined), before)
  }),

  spec(
    "a task is not killed for the time that its caller's thread is busy",
    { ...REAL, gracePeriod: 500 },
    function* ({ pool }) {
      const gate = makeGate()
      const fiber = yield* started(pool.run(plain.obeysSignal, gate), gate)
      // In this phase of the event loop, timers come before whatever is deferred next.
      yield* Effect.promise(() => new Promise((resolve) => setImmediate(resolve)))
      yield* interruptFork(fiber)
      yield* Effect.promise(() => Promise.resolve())
      Atomics.wait(gate, OPEN, 0, 600)
      yield* Fiber.await(fiber)
      assert.equal(gate[FINISHED], 1)
    }
  ),

  spec("a loop that polls `cancelled`, or its signal, stops", { ...PATIENT, ...REAL }, function* ({ pool }) {
    for (const task of [plain.polls, plain.pollsSignal]) {
      const gate = makeGate()
      yield* Fiber.interrupt(yield* started(pool.run(task, gate), gate))
      assert.equal(gate[FINISHED], 1)
    }
  }),

  spec(
    "a cancellation between a check of the signal and listening to it is heard",
    { ...PATIENT, ...REAL },
    function* ({ pool }) {
      const gate = makeGate()
      const fiber = yield* started(pool.run(plain.listensLate, gate), gate)
      yield* Effect.zipRight(interruptFork(fiber), Effect.sleep(20))
      bump(gate, OPEN)
      yield* Fiber.await(fiber)
      assert.equal(gate[FINISHED], 1)
    }
  ),

  spec(
    "an Effect's finalizers finish before the interruption returns",
    { gracePeriod: "1 hour" },
    function* ({ pool }) {
      const gate = makeGate()
      yield* Fiber.interrupt(yield* started(pool.run(effects.finalizes, gate), gate))
      assert.equal(gate[FINISHED], 1)
      yield* Fiber.interrupt(
        yield* started(
          pool.map(
            effects.finalizes,
            numbers(9).map(() => gate)
          ),
          gate,
          3
        )
      )
      assert.equal(gate[FINISHED], gate[STARTED])
    }
  ),

  spec("a failure during a cancellation is logged", PATIENT, function* ({ logs, pool }) {
    const gate = makeGate()
    yield* Fiber.interrupt(yield* started(pool.run(effects.failsWhenCancelled, gate), gate))
    assert.match(takeError(logs), /being cancelled.*clean-up failed/s)
  }),

  spec(
    "a task that ignores it is killed after the grace period, and no other is harmed",
    { gracePeriod: 20 },
    function* ({ buffers, liveBuffers, logs, pool }) {
      const [gate, neighbours] = [makeGate(), makeGate()]
      const neighbour = yield* started(pool.run(plain.blocked, neighbours), neighbours)
      const stubborn = yield* started(
        buffers.use(bytes(1), (chunk) => pool.run(plain.hoards, [gate, chunk])),
        gate
      )
      const queued = yield* waiting(pool.run(plain.ticket, gate))
      assert.equal(yield* liveBuffers, 2)
      yield* Fiber.interrupt(stubborn)
      assert.deepEqual([yield* liveBuffers, yield* Fiber.join(queued)], [0, 0])
      assert.match(takeError(logs), /hoards.*gracePeriod.*killed/s)
      bump(neighbours, OPEN)
      yield* Fiber.join(neighbour)
    }
  ),

  spec(
    "a task that spins is killed, and its thread replaced",
    { ...REAL, gracePeriod: 20 },
    function* ({ logs, pool }) {
      const gate = makeGate()
      yield* Fiber.interrupt(yield* started(pool.run(plain.spins, gate, { key: "k" }), gate))
      assert.equal(yield* pool.run(plain.square, 5, { key: "k", stateless: true }), 25)
      takeError(logs)
    }
  ),

  spec(
    "a thread can be killed with file requests in flight",
    {},
    function* ({ engine, files, liveBuffers, tempPath, threads }) {
      const [gate, path, lock] = [makeGate(), yield* tempPath(), (yield* engine.info).features.fileLocks]
      const thread = yield* threads.create(effects.churns, [gate, path, lock])
      yield* reached(gate, STARTED, 10)
      yield* thread.kill
      yield* files.open(path, { lock })
      assert.equal(yield* liveBuffers, 0)
    }
  )
]

const crashCase = (what: string, how: plain.Crash, fields: Record<string, unknown>): Spec =>
  spec(
    `when a thread ${what}, its task fails, the others run once, and its buffers are reclaimed`,
    { ...REAL, heapLimitMiB: how === "heap" ? 48 : undefined },
    function* ({ liveBuffers, pool }) {
      const gate = makeGate()
      const doomed = yield* waiting(pool.run(plain.crashes, how))
      const queued = yield* Effect.forEach(numbers(20), () => waiting(pool.run(plain.ticket, gate)))
      const error = yield* fails(Fiber.join(doomed), { _tag: "ThreadError", ...fields })
      assert.equal(error.cause instanceof Error, how !== "exit")
      assert.deepEqual([yield* Fiber.joinAll(queued), yield* liveBuffers], [numbers(20), 0])
    }
  )

export const crashes: ReadonlyArray<Spec> = [
  crashCase("exits", "exit", { reason: "Exited", exitCode: 7 }),
  crashCase("throws outside a task", "throw", { reason: "UncaughtError", exitCode: 1, message: /outside the task/ }),
  crashCase("reaches its heap limit", "heap", { reason: "OutOfMemory", exitCode: 1 }),

  spec(
    "a thread that dies while idle is logged and replaced",
    { ...REAL, minThreads: 1 },
    function* ({ logs, pool, threadCount }) {
      const gate = makeGate()
      yield* pool.run(plain.crashesWhenIdle, gate)
      bump(gate, OPEN)
      yield* eventually(
        Effect.sync(() => logs.length),
        1
      )
      assert.match(takeError(logs), /outside any task.*code 3/s)
      assert.deepEqual([yield* threadCount, yield* pool.run(plain.square, 2)], [1, 4])
    }
  ),

  spec("a module that always crashes does not respawn without end", REAL, function* ({ pool }) {
    const first = yield* pool.run(effects.whoAmI, undefined)
    const task = taskIn("exitsOnLoad", "any")
    yield* Effect.forEach(numbers(200), () => fails(pool.run(task, undefined), { _tag: "ThreadError", exitCode: 9 }), {
      concurrency: 50
    })
    assert.equal((yield* pool.run(effects.whoAmI, undefined)).id, first.id + 3)
  }),

  spec("a module that cannot load, or an unknown task, is named", REAL, function* ({ pool }) {
    const refused = [
      [taskIn("missing", "a"), "ModuleFailed", /"a" from .*missing\.js/],
      [taskIn("throwsOnLoad", "b"), "ModuleFailed", /throwsOnLoad\.js: this module cannot load/],
      [taskIn("plain", "absent"), "UnknownTask", /"absent" from .*plain\.js/],
      [plain.twins[0], "DuplicateName", /"twin"/],
      [Task.make("./relative.js", "c", () => 0), "ModuleFailed", /import\.meta\.url/]
    ] as const
    for (const [task, reason, message] of refused)
      yield* fails(pool.run(task, undefined), { _tag: "TaskLoadError", reason, message })
    assert.equal(yield* pool.run(plain.square, 2), 4)
  }),

  spec("a task that could not load leaves its input to no other", REAL, function* ({ pool }) {
    const [spoilt, fresh] = [makeGate().fill(5), makeGate()]
    yield* Effect.ignore(pool.run(taskIn("throwsOnLoad", "b"), undefined))
    yield* pool.run(plain.ticket, makeGate())
    const failing = yield* Effect.fork(Effect.flip(pool.run(taskIn("throwsOnLoad", "b"), spoilt as never)))
    const next = yield* Effect.fork(pool.run(plain.ticket, fresh))
    yield* Effect.yieldNow()
    // The thread asks for both inputs before this one answers.
    Atomics.wait(fresh, OPEN, 0, 100)
    assert.equal(yield* Effect.zipRight(Fiber.join(failing), Fiber.join(next)), 0)
  }),

  spec("a task that logs without pause can be cancelled", REAL, function* ({ pool }) {
    const gate = makeGate()
    assert.ok(Exit.isInterrupted(yield* interruptAndWait(yield* started(pool.run(effects.chatters, gate), gate, 2000))))
  })
]
