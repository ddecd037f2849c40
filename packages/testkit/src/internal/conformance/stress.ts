import assert from "node:assert/strict"
import * as PalError from "@effect-pal/core/PalError"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { failuresOf } from "#twin/conformance/inspect.js"
import { Random } from "../Random.js"
import { assertSameBytes, interruptFork, numbers, pattern, type Spec, spec } from "./harness.js"
import { EXTRA, makeGate } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"

const CALLERS = 12
const CALLS_EACH = 60

/** What a call may end with, beside its right result. */
const isExpected = (cause: Cause.Cause<unknown>): boolean =>
  Cause.isInterruptedOnly(cause) ||
  failuresOf(cause).some(
    (error) =>
      error instanceof PalError.Closed ||
      (error instanceof PalError.ThreadError &&
        (error.exitCode === 7 || error.reason === "Killed" || error.reason === "StateLost"))
  )

const stress = (seed: number): Spec =>
  spec(
    `runs, interruptions, kills and closes all settle and leave nothing (seed ${seed})`,
    { maxThreads: 3, idleTimeout: 5 },
    function* ({ buffers, liveBuffers, logs, subject, threads }) {
      const random = new Random(seed, 0)
      const scope = yield* Effect.scope
      const open = Effect.suspend(() =>
        Scope.extend(Threadpool.make({ maxQueued: random.below(8), gracePeriod: random.below(3) }), scope)
      )
      const pools = [yield* open, yield* open]
      const tally = { succeeded: 0, failed: 0 }

      const call = (pool: Threadpool.Threadpool, n: number, options: Threadpool.RunOptions) =>
        Effect.gen(function* () {
          const data = pattern(1 + random.below(5000), n)
          const chunk = yield* buffers.create(data)
          const gate = makeGate()
          const kind = random.below(100)
          if (kind < 35)
            return assertSameBytes((yield* pool.run(plain.reversed, chunk, options)).bytes, data.toReversed())
          if (kind < 55)
            return assert.deepEqual(
              yield* pool.map(plain.square, numbers(n % 50), options),
              numbers(n % 50).map((m) => m * m)
            )
          if (kind < 70) return assert.deepEqual([yield* pool.run(plain.ticket, gate, options), gate[EXTRA]], [0, 1])
          if (kind < 80) return assertSameBytes((yield* pool.run(plain.echo, data, options)) as Uint8Array, data)
          if (kind < 90)
            return yield* Stream.runForEach(
              pool.mapStream(plain.echoBuffer, Stream.make(chunk, chunk, chunk), options),
              (back) => Effect.sync(() => assertSameBytes(back.bytes, data))
            )
          if (kind < 93) return void (yield* Effect.timeoutOption(pool.run(plain.hoards, [gate, chunk], options), 5))
          if (kind < 95)
            return yield* Effect.flatMap(threads.create(plain.hoards, [gate, chunk], { gracePeriod: 0 }), (thread) =>
              thread.joinOrKill(1)
            )
          if (kind < 97 && subject.realThreads) return yield* pool.run(plain.crashes, "exit", options)
          const index = random.below(2)
          const closing = pools[index]
          pools[index] = yield* open
          yield* closing.close(random.below(2) === 0 ? "drain" : "cancel")
        }).pipe(Effect.scoped)

      const caller = (id: number) =>
        Effect.gen(function* () {
          for (let round = 0; round < CALLS_EACH; round++) {
            const options = {
              priority: (["high", "normal", "low"] as const)[random.below(3)],
              key: random.below(4) === 0 ? id : undefined
            }
            const fiber = yield* Effect.fork(call(pools[random.below(2)], id * CALLS_EACH + round, options))
            if (random.below(4) === 0)
              yield* Effect.zipRight(random.below(2) === 0 ? Effect.yieldNow() : Effect.sleep(1), interruptFork(fiber))
            const exit = yield* Fiber.await(fiber)
            if (Exit.isFailure(exit)) assert.ok(isExpected(exit.cause), Cause.pretty(exit.cause))
            tally[Exit.isSuccess(exit) ? "succeeded" : "failed"]++
          }
        })

      yield* Effect.forEach(numbers(CALLERS), caller, { concurrency: CALLERS })
      assert.equal(tally.succeeded + tally.failed, CALLERS * CALLS_EACH)
      assert.ok(tally.succeeded > tally.failed && tally.failed > 0)
      assert.equal(yield* liveBuffers, 0)
      for (const { cause, level, message } of logs.splice(0))
        assert.ok(
          level === "Error" ? isExpected(cause) : /^Closing a Threadpool/.test(`${message}`),
          Cause.pretty(cause)
        )
    }
  )

export const specs: ReadonlyArray<Spec> = [1, 2].map(stress)
