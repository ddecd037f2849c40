import assert from "node:assert/strict"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { bytes, isClosed, isInvalid, list, numbers, reached, type Spec, spec, started, takeError } from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, EXTRA, FINISHED, makeGate, OPEN, STARTED } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"

const collect = <A, E, R>(stream: Stream.Stream<A, E, R>) =>
  Effect.map(Stream.runCollect(stream), (all) => Array.from(all))

export const specs: ReadonlyArray<Spec> = [
  spec("a task's Stream reaches the caller in order, and its failure after it", {}, function* ({ pool }) {
    assert.deepEqual(
      yield* collect(pool.stream(effects.range, 1000)),
      numbers(1000).map((n) => n + 1)
    )
    assert.deepEqual(yield* collect(Stream.catchAll(pool.stream(effects.range, -3), Stream.succeed)), [
      1,
      2,
      3,
      "ran dry"
    ])
    assert.deepEqual(yield* collect(pool.stream(plain.square, 3)), [9])
  }),

  spec(
    "a slow consumer slows the task, and each chunk's buffers are released as it passes",
    {},
    function* ({ liveBuffers, pool }) {
      const gate = makeGate()
      let seen = 0
      yield* Stream.runForEach(Stream.take(pool.stream(effects.pours, gate), 100), (chunk) =>
        Effect.gen(function* () {
          assert.deepEqual(list(chunk), [seen++])
          if (seen === 1) yield* Effect.zipRight(reached(gate, EXTRA, 8), Effect.sleep(20))
          assert.ok(gate[EXTRA] <= seen + 9 && (yield* liveBuffers) <= 11)
        })
      )
      assert.deepEqual([seen, gate[FINISHED], yield* liveBuffers], [100, 1, 0])
    }
  ),

  spec(
    "a stream's consumer can use the pool, though the stream holds the only thread",
    { maxThreads: 1 },
    function* ({ pool }) {
      const squares = Stream.mapEffect(pool.stream(effects.range, 200), (n) => pool.run(plain.square, n))
      assert.deepEqual(
        yield* collect(squares),
        numbers(200).map((n) => (n + 1) ** 2)
      )
    }
  ),

  spec("closing the pool fails a stream", {}, function* ({ pool }) {
    yield* isClosed(Stream.runForEach(pool.stream(effects.pours, makeGate()), () => pool.close()))
  }),

  spec("a Stream is mapped in order, or as results are ready", {}, function* ({ pool }) {
    assert.deepEqual(
      yield* collect(pool.mapStream(plain.square, Stream.range(0, 499))),
      numbers(500).map((n) => n * n)
    )
    const gate = makeGate()
    const inputs = Stream.map(Stream.range(0, 5), (n): [typeof gate, number] => [gate, n])
    const unordered = Stream.tap(pool.mapStream(effects.firstWaits, inputs, { unordered: true }), (n) =>
      Effect.sync(() => n === 5 && bump(gate, OPEN))
    )
    assert.deepEqual(yield* collect(unordered), [1, 2, 3, 4, 5, 0])
    yield* isInvalid(collect(pool.mapStream(plain.square, Stream.empty, { concurrency: 0 })))
  }),

  spec(
    "mapping pulls its inputs only as fast as its results are taken",
    { maxQueued: 0 },
    function* ({ buffers, liveBuffers, pool }) {
      let pulled = 0
      let seen = 0
      const inputs = Stream.flatMap(Stream.range(0, 99), (n) =>
        Stream.unwrapScoped(
          Effect.map(buffers.create(bytes(n, 0)), (handle) => {
            pulled++
            return Stream.succeed(handle)
          })
        )
      )
      yield* Stream.runForEach(pool.mapStream(plain.reversed, inputs, { concurrency: 3 }), (chunk) =>
        Effect.gen(function* () {
          assert.deepEqual(list(chunk), [0, seen++])
          if (seen === 1) yield* Effect.sleep(20)
          assert.ok(pulled <= seen + 4 && (yield* liveBuffers) <= 8)
        })
      )
      assert.deepEqual([seen, yield* liveBuffers], [100, 0])
    }
  ),

  spec("a failure of the inputs or of a task comes after the results before it", {}, function* ({ pool }) {
    const inputs = Stream.concat(Stream.make(2, 3), Stream.fail("dry"))
    assert.deepEqual(yield* collect(Stream.catchAll(pool.mapStream(plain.square, inputs), Stream.succeed)), [
      4,
      9,
      "dry"
    ])
    const failing = pool.mapStream(
      plain.failsOn,
      Stream.map(Stream.range(0, 50), (n): [number, number] => [n, 2])
    )
    assert.deepEqual(yield* collect(Stream.catchAllCause(failing, () => Stream.succeed(-1))), [0, 1, -1])
  }),

  spec("interrupting a mapped Stream cancels its tasks", { gracePeriod: "1 hour" }, function* ({ pool }) {
    const gate = makeGate()
    yield* Fiber.interrupt(
      yield* started(Stream.runDrain(pool.mapStream(effects.finalizes, Stream.forever(Stream.succeed(gate)))), gate, 2)
    )
    assert.deepEqual([gate[STARTED], gate[FINISHED]], [2, 2])
  }),

  spec(
    "a stream's consumer can run tasks with any key, though the queue has no room",
    { maxThreads: 1, maxQueued: 0 },
    function* ({ pool }) {
      const squares = Stream.mapEffect(pool.stream(effects.range, 100), (n) => pool.run(plain.square, n, { key: n }))
      assert.equal((yield* collect(squares))[99], 10_000)
    }
  ),

  spec("a stream's failure that was never read is logged", { maxThreads: 1 }, function* ({ logs, pool }) {
    yield* Stream.runForEach(Stream.take(pool.stream(effects.range, -3), 1), () => pool.run(plain.square, 1))
    assert.match(takeError(logs), /before that was read.*ran dry/s)
  })
]
