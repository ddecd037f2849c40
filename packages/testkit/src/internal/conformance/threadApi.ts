import assert from "node:assert/strict"
import * as Event from "@effect-pal/core/Event"
import * as ThreadApi from "@effect-pal/core/ThreadApi"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import { hasEnded } from "#twin/conformance/inspect.js"
import {
  bytes,
  defectOf,
  eventually,
  fails,
  interruptAndWait,
  isInvalid,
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

const KILLED = { _tag: "ThreadError", reason: "Killed" }

export const specs: ReadonlyArray<Spec> = [
  spec("a thread is joined for its result, as often as asked", {}, function* ({ threadCount, threads }) {
    const thread = yield* threads.create(plain.square, 7)
    assert.deepEqual([yield* thread.join, yield* thread.join, yield* threadCount], [49, 49, 0])
  }),

  spec("a thread is joined for its typed failure or its defect", {}, function* ({ threads }) {
    const declined = yield* threads.create(effects.declines, 5)
    assert.equal(yield* Effect.catchTag(declined.join, "Declined", ({ amount }) => Effect.succeed(amount)), 5)
    assert.equal(yield* defectOf((yield* threads.create(plain.throws, "oops")).join), "oops")
  }),

  spec("a wrong task, input or option is told apart from other failures", {}, function* ({ threads }) {
    yield* isInvalid(threads.create((() => 1) as never, 1))
    yield* fails(threads.create(plain.echo, Symbol()), { _tag: "TransferError", path: "input" })
    const wrong = [
      { name: "" },
      { name: "a\0" },
      { stackSizeMiB: 0 },
      { heapLimitMiB: 1.5 },
      { affinity: [] },
      { affinity: [-1] },
      { priority: 16 },
      { priority: 0.5 },
      { priority: "top" as never },
      { gracePeriod: -1 }
    ]
    for (const options of wrong) yield* isInvalid(threads.create(plain.square, 1, options))
  }),

  spec("closing its Scope stops a thread and waits for its finalizers", {}, function* ({ threads }) {
    const gate = makeGate()
    yield* Effect.scoped(Effect.zipRight(threads.create(effects.finalizes, gate), reached(gate, STARTED)))
    assert.equal(gate[FINISHED], 1)
  }),

  spec("closing its Scope kills a thread that will not stop", {}, function* ({ buffers, liveBuffers, logs, threads }) {
    const gate = makeGate()
    const start = Effect.flatMap(buffers.create(bytes(1)), (chunk) =>
      threads.create(plain.hoards, [gate, chunk], { gracePeriod: 10 })
    )
    yield* Effect.scoped(Effect.zipRight(start, reached(gate, STARTED)))
    assert.equal(yield* liveBuffers, 0)
    assert.match(takeError(logs), /hoards.*was killed/s)
  }),

  spec("a failure that nobody joined is logged", {}, function* ({ logs, threads }) {
    const gate = makeGate()
    yield* Effect.scoped(Effect.zipRight(threads.create(effects.failsWhenCancelled, gate), reached(gate, STARTED)))
    assert.match(takeError(logs), /nobody joined.*clean-up failed/s)
  }),

  spec("poll says without waiting whether it has finished, and with what", {}, function* ({ threads }) {
    const gate = makeGate()
    const thread = yield* threads.create(plain.blocked, gate)
    yield* Fiber.interrupt(yield* waiting(thread.join))
    assert.deepEqual(yield* thread.poll, Option.none())
    bump(gate, OPEN)
    yield* eventually(Effect.map(thread.poll, Option.isSome), true)
    assert.deepEqual(yield* thread.poll, Option.some(Exit.succeed(undefined)))
  }),

  spec("a thread can be killed, at once or after a wait", {}, function* ({ threads }) {
    const [first, second, third] = yield* Effect.all([
      threads.create(plain.blocked, makeGate()),
      threads.create(plain.blocked, makeGate()),
      threads.create(plain.square, 2)
    ])
    yield* Effect.all([first.kill, first.kill])
    yield* fails(first.join, KILLED)
    yield* isInvalid(second.joinOrKill(-1))
    yield* fails(second.joinOrKill(10), KILLED)
    assert.equal(yield* third.joinOrKill("1 minute"), 4)
    yield* third.kill
    assert.equal(yield* third.join, 4)
  }),

  spec("a thread that spins can be killed", { realThreads: true }, function* ({ threads }) {
    const gate = makeGate()
    const thread = yield* threads.create(plain.spins, gate)
    yield* reached(gate, STARTED)
    yield* thread.kill
    yield* fails(thread.join, { ...KILLED, exitCode: 1 })
  }),

  spec("sleep lasts at least its duration by the monotonic clock", {}, function* ({ threads }) {
    for (const millis of [0.3, 1, 1.5, 2, 3, 5, 1, 1, 2, 2]) {
      const before = process.hrtime.bigint()
      yield* threads.sleep(millis)
      assert.ok(Number(process.hrtime.bigint() - before) >= millis * 1e6)
    }
  }),

  spec("a sleep of zero yields, a negative one fails, and a long one can be interrupted", {}, function* ({ threads }) {
    const other = yield* Effect.fork(Effect.void)
    yield* threads.sleep(0)
    assert.ok(hasEnded(other))
    for (const bad of [-1, -1n, "-1 seconds", Number.NaN, [-1, 0], "never"] as Array<never>)
      yield* isInvalid(threads.sleep(bad))
    for (const long of ["1 hour", "1000 days", Number.POSITIVE_INFINITY] as const) {
      assert.ok(Exit.isInterrupted(yield* interruptAndWait(yield* waiting(threads.sleep(long)))))
    }
  }),

  spec("a task can sleep blocking, and a cancellation wakes it", { gracePeriod: "1 hour" }, function* ({ pool }) {
    yield* pool.run(plain.square, 1)
    const before = Date.now()
    yield* pool.run(plain.sleeps, [makeGate(), 30])
    assert.ok(Date.now() - before >= 28)
    const gate = makeGate()
    yield* Fiber.interrupt(yield* started(pool.run(plain.sleeps, [gate, 3_600_000]), gate))
  }),

  spec("a thread knows its id, its OS id and its name", {}, function* ({ engine, threads }) {
    const thread = yield* threads.create(effects.whoAmI, undefined, { name: "zählwerk" })
    const current = yield* threads.current
    assert.deepEqual(yield* thread.join, { id: thread.id, osId: Option.getOrUndefined(thread.osId), name: "zählwerk" })
    assert.notEqual(thread.id, current.id)
    assert.equal(
      Option.isSome(thread.osId) && !Equal.equals(thread.osId, current.osId),
      (yield* engine.info).features.osThreadIds
    )
  }),

  spec("the current thread's name can be set and cleared", {}, function* ({ threads }) {
    for (const name of ["main loop", undefined]) {
      yield* threads.setName(name)
      assert.deepEqual((yield* threads.current).name, Option.fromNullable(name))
    }
    yield* isInvalid(threads.setName("x".repeat(257)))
  }),

  spec("a priority or an affinity works, or fails as unsupported", {}, function* ({ engine, threads }) {
    const { features } = yield* engine.info
    const asked = [
      [{ priority: "lowest" }, features.threadPriority],
      [{ priority: -7 }, features.threadPriority],
      [{ priority: 0 }, true],
      [{ affinity: [0] }, features.threadAffinity]
    ] as const
    for (const [options, works] of asked) {
      const result = Effect.flatMap(threads.create(plain.square, 3, options), (thread) => thread.join)
      if (works) assert.equal(yield* result, 9)
      else yield* fails(result, { _tag: "Unsupported" })
    }
  }),

  spec("a running thread's priority is changed, or that fails as unsupported", {}, function* ({ engine, threads }) {
    const { features } = yield* engine.info
    const gate = makeGate()
    const thread = yield* threads.create(plain.blocked, gate)
    yield* ThreadApi.setPriority(thread, "normal")
    const lower = ThreadApi.setPriority(thread, -1)
    yield* features.threadPriority ? lower : fails(lower, { _tag: "Unsupported" })

    for (const wrong of ["fast", 16, 0.5, undefined, null])
      yield* isInvalid(ThreadApi.setPriority(thread, wrong as never))
    for (const wrong of [{ ...thread }, thread.id, null]) yield* isInvalid(ThreadApi.setPriority(wrong as never, 0))
    const current = yield* threads.current
    if (current.id === 0) yield* isInvalid(ThreadApi.setPriority(current, "normal"))

    bump(gate, OPEN)
    yield* thread.join
    yield* ThreadApi.setPriority(thread, features.threadPriority ? "timeCritical" : "normal")
  }),

  spec("the stack size and the heap limit apply", { realThreads: true }, function* ({ threads }) {
    const depths = yield* Effect.forEach([1, 16], (stackSizeMiB) =>
      Effect.flatMap(threads.create(plain.depth, undefined, { stackSizeMiB }), (thread) => thread.join)
    )
    assert.ok(depths[1] > depths[0] * 8)
    const greedy = yield* threads.create(plain.crashes, "heap", { heapLimitMiB: 32 })
    yield* fails(greedy.join, { _tag: "ThreadError", reason: "OutOfMemory" })
  }),

  spec("a backtrace lists frames, and can be logged with a tag and a skip", {}, function* ({ logs }) {
    const inner = () => [ThreadApi.backtrace(), ThreadApi.backtrace(1), ThreadApi.logBacktrace("here", 1)] as const
    // A tail call would leave no frame under Bun.
    const outer = () => [...inner()] as const
    const [frames, skipped, log] = outer()
    assert.deepEqual(
      [frames[0].functionName, frames[1].functionName, skipped[0].functionName],
      ["inner", "outer", "outer"]
    )
    assert.match(frames[0].fileName, /^threadApi\.[jt]s$/)
    assert.ok(frames[0].filePath.endsWith(frames[0].fileName) && !frames[0].filePath.startsWith("file:"))
    assert.ok(frames[1].line > frames[0].line && frames[0].column > 0)
    yield* log
    assert.match(String(logs[0].message), /^here\n {4}at outer \(/)
    yield* isInvalid(ThreadApi.logBacktrace("here", -1))
  }),

  spec(
    "kill ends a thread that is tearing down, and logs a failure that nobody joined",
    {},
    function* ({ logs, threads }) {
      const gate = makeGate()
      const thread = yield* threads.create(effects.tearsDownSlowly, gate)
      yield* Effect.zipRight(reached(gate, STARTED), Effect.sleep(20))
      yield* thread.kill
      assert.equal(gate[FINISHED], 0)
      const failed = yield* threads.create(plain.rejects, "unseen")
      yield* Effect.zipRight(Event.waitAny([failed]), failed.kill)
      assert.match(takeError(logs), /unseen/)
    }
  ),

  spec("a release action runs though its buffer outlives the thread", {}, function* ({ threads }) {
    const gate = makeGate()
    const chunk = yield* (yield* threads.create(effects.wraps, gate)).join
    assert.deepEqual([chunk.bytes[0], gate[FINISHED]], [9, 1])
  })
]
