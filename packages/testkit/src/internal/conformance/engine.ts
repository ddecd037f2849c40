import assert from "node:assert/strict"
import * as ExecutionEngine from "@effect-pal/core/ExecutionEngine"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { bytes, eventually, isClosed, isInvalid, numbers, reached, type Spec, spec, started } from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, FINISHED, makeGate, OPEN, STARTED } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"

export const specs: ReadonlyArray<Spec> = [
  spec("with a minimum of 0, providing the layer starts no thread", {}, function* ({ threadCount }) {
    assert.equal(yield* threadCount, 0)
  }),

  spec(
    "it grows from the minimum to the maximum under load, and shrinks when idle",
    { minThreads: 1, maxThreads: 3, idleTimeout: 20 },
    function* ({ pool, threadCount }) {
      assert.equal(yield* threadCount, 1)
      for (let round = 0; round < 2; round++) {
        const gate = makeGate()
        const all = yield* started(
          Effect.forEach(numbers(5), () => pool.run(plain.blocked, gate), { concurrency: 5 }),
          gate,
          3
        )
        yield* Effect.sleep(60)
        assert.deepEqual([yield* threadCount, gate[STARTED]], [3, 3])
        bump(gate, OPEN)
        yield* Fiber.join(all)
        yield* eventually(threadCount, 1)
      }
      yield* Effect.sleep(60)
      assert.equal(yield* threadCount, 1)
    }
  ),

  spec("one task at a time needs only one thread", { maxThreads: 4 }, function* ({ pool, threadCount }) {
    yield* Effect.forEach(numbers(50), (n) => pool.run(plain.square, n))
    assert.equal(yield* threadCount, 1)
  }),

  spec("a maximum below the minimum fails, as do other wrong options", {}, function* ({ subject }) {
    const wrong = [
      { minThreads: 3, maxThreads: 2 },
      { maxThreads: 0 },
      { maxThreads: 513 },
      { minThreads: -1 },
      { maxThreads: 1.5 },
      { idleTimeout: -1 },
      { heapLimitMiB: 1 },
      { maxBytes: -1 },
      { maxQueued: -1 },
      { gracePeriod: "soon" as never }
    ]
    for (const options of wrong) yield* isInvalid(Effect.scoped(Layer.build(subject.layer(options))))
  }),

  spec(
    "the default maximum is the processors, and it reports its I/O backend",
    { maxThreads: undefined },
    function* ({ engine }) {
      const { features, io, maxThreads, minThreads, processors } = yield* engine.info
      assert.ok(processors >= 1 && io.length > 0)
      assert.deepEqual([minThreads, maxThreads], [0, processors])
      assert.deepEqual(
        Object.values(features).map((works) => typeof works),
        new Array(7).fill("boolean")
      )
    }
  ),

  spec("many pools share one engine and its threads", { maxThreads: 1 }, function* ({ pool }) {
    const other = yield* Threadpool.make()
    assert.deepEqual(yield* other.run(effects.whoAmI, undefined), yield* pool.run(effects.whoAmI, undefined))
    yield* other.close()
    assert.equal(yield* pool.run(plain.square, 3), 9)
  }),

  spec("it ends when its last user does", {}, function* ({ subject }) {
    const scope = yield* Scope.make()
    const open = Effect.all([ExecutionEngine.ExecutionEngine, Threadpool.make()])
    const [engine, pool] = yield* Scope.extend(Effect.provide(open, subject.layer({})), scope)
    assert.equal(yield* pool.run(plain.square, 4), 16)
    assert.equal((yield* engine.info).threads, 1)
    yield* Scope.close(scope, Exit.void)
    assert.equal((yield* engine.info).threads, 0)
    yield* isClosed(Effect.provideService(Threadpool.make(), ExecutionEngine.ExecutionEngine, engine))
  }),

  spec("an idle thread's timers still fire", {}, function* ({ pool }) {
    const gate = makeGate()
    yield* pool.run(plain.setsTimer, gate)
    yield* reached(gate, FINISHED)
    assert.equal(gate[FINISHED], 1)
  }),

  spec(
    "a thread reads a handle's bytes without loading Effect",
    { realThreads: true, maxThreads: 1 },
    function* ({ buffers, pool }) {
      const handle = yield* buffers.create(bytes(1))
      assert.equal(yield* pool.run(plain.effectIsLoaded, handle), false)
      yield* pool.run(effects.double, 1)
      assert.equal(yield* pool.run(plain.effectIsLoaded, handle), true)
    }
  )
]
