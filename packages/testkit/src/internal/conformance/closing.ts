/** What a pool with no `closeMode` does with its work as it closes, and how any close tells of what it drops. */
import assert from "node:assert/strict"
import * as Event from "@effect-pal/core/Event"
import * as Mutex from "@effect-pal/core/Mutex"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { isClosed, numbers, ONE, PATIENT, reached, type Spec, spec, started, takeError, waiting } from "./harness.js"
import type { Log } from "./Log.js"
import * as effects from "./tasks/effects.js"
import { bump, EXTRA, FINISHED, type Gate, makeGate, OPEN, STARTED } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"
import * as sync from "./tasks/syncEffects.js"

/** Takes out all that was logged, which must be one warning. */
const takeWarning = (logs: Array<Log>): string => {
  assert.deepEqual(
    logs.map(({ level }) => level),
    ["Warning"]
  )
  return `${logs.splice(0)[0].message}`
}

const scheduleTickets = (pool: Threadpool.Threadpool, gate: Gate, count: number) =>
  Effect.forEach(numbers(count), () => pool.schedule(plain.ticket, gate))

/** One task that holds the thread until it is cancelled, and five behind it. */
const scheduleEndless = (pool: Threadpool.Threadpool, gate: Gate) =>
  Effect.all([pool.schedule(plain.obeysSignal, gate), reached(gate, STARTED), scheduleTickets(pool, gate, 5)])

/** Starts so many tasks in each of four ways. */
const startMany = (pool: Threadpool.Threadpool, each: number, throws: boolean) => {
  const gate = makeGate()
  const inputs = numbers(each).map((): [Gate, boolean] => [gate, throws])
  const calls = [
    ...inputs.flatMap((input) => [pool.run(plain.endsBadly, input), pool.schedule(plain.endsBadly, input)]),
    pool.map(plain.endsBadly, inputs),
    Stream.runDrain(pool.mapStream(plain.endsBadly, Stream.fromIterable(inputs)))
  ]
  return started(Effect.all(calls.map(Effect.exit<unknown, unknown, never>), ALL), gate, 4 * each)
}

const ALL = { concurrency: "unbounded" } as const
const DROPPED = /dropped 5 scheduled tasks that had not started, and cancelled 1 scheduled task under way/

export const specs: ReadonlyArray<Spec> = [
  spec(
    "a Scope that succeeds runs what was scheduled, as does disposing of a runtime",
    {},
    function* ({ logs, subject }) {
      const gate = makeGate()
      const program = Effect.flatMap(Threadpool.Threadpool, (pool) => scheduleTickets(pool, gate, 100))
      yield* Effect.provide(program, subject.layer({ maxThreads: 1 }))
      assert.equal(gate[EXTRA], 100)

      const runtime = ManagedRuntime.make(subject.layer({ maxThreads: 1 }))
      yield* Effect.promise(() => runtime.runPromise(program).finally(() => runtime.dispose()))
      assert.deepEqual([gate[EXTRA], logs], [200, []])
    }
  ),

  spec("a Scope that succeeds cancels the calls whose callers still wait", { maxThreads: 2 }, function* ({ logs }) {
    const [gate, held] = [makeGate(), makeGate()]
    const scope = yield* Scope.make()
    const pool = yield* Scope.extend(Threadpool.make({ gracePeriod: "1 hour", maxQueued: 4 }), scope)
    yield* pool.timer(plain.blocked, held, { delay: 0, period: 1 })
    yield* reached(held, STARTED)
    const callers = [
      yield* started(pool.run(plain.obeysSignal, gate), gate),
      yield* waiting(pool.map(plain.ticket, [gate, gate, gate])),
      yield* waiting(Stream.runDrain(pool.stream(effects.range, 100)))
    ]
    const late = yield* waiting(pool.schedule(plain.ticket, gate))

    const closing = yield* waiting(Scope.close(scope, Exit.void))
    for (const fiber of callers) yield* isClosed(Fiber.join<unknown, unknown>(fiber))
    yield* Effect.zipRight(Fiber.join(late), isClosed(pool.schedule(plain.ticket, gate)))
    bump(held, OPEN)
    yield* Fiber.join(closing)
    assert.deepEqual([gate[EXTRA], held[STARTED], held[FINISHED]], [1, 1, 1])
    assert.match(takeWarning(logs), /^Closing a Threadpool failed 3 calls with Closed/)
  }),

  spec("a close that drops work counts it in one warning", ONE, function* ({ logs, subject }) {
    const endings = [
      [{}, Effect.fail("no")],
      [{}, Effect.interrupt],
      [{ closeMode: "cancel" }, Effect.void],
      [{ closeMode: "drain" }, Effect.interrupt]
    ] as const
    for (const [options, ending] of endings) {
      const gate = makeGate()
      const program = Effect.flatMap(Threadpool.Threadpool, (pool) => scheduleEndless(pool, gate))
      const ended = Effect.zipRight(program, ending as Effect.Effect<void, string>)
      yield* Fiber.await(yield* Effect.fork(Effect.provide(ended, subject.layer({ ...PATIENT, ...options }))))
      const warning = takeWarning(logs)
      assert.match(warning, DROPPED)
      assert.match(warning, /"ticket", "obeysSignal".*`closeMode: "drain"`/)
      assert.equal(gate[EXTRA], 0)
    }
  }),

  spec("a close is one line of the log, however many of its tasks fail or will not stop", ONE, function* ({ logs }) {
    for (const [each, gracePeriod, throws, cause] of [
      [50, "1 hour", true, /clean-up failed/],
      [10, 1, false, /ThreadError/]
    ] as const) {
      const pool = yield* Threadpool.make({ gracePeriod })
      const callers = yield* startMany(pool, each, throws)
      yield* Effect.zipRight(pool.close("cancel"), Fiber.join(callers))
      const line = takeError(logs)
      assert.match(
        line,
        RegExp(`cancelled ${each} scheduled .* failed ${each + 2} calls.* ${4 * each} tasks then failed`)
      )
      assert.match(line, cause)
      assert.deepEqual(logs, [])
    }
  }),

  spec("so is a close whose streams fail as they end", PATIENT, function* ({ logs, pool }) {
    const gate = makeGate()
    const streams = numbers(50).map(() => Effect.exit(Stream.runDrain(pool.stream(effects.streamEndsBadly, gate))))
    const callers = yield* started(Effect.all(streams, ALL), gate, streams.length)
    yield* Effect.zipRight(pool.close("cancel"), Fiber.join(callers))
    assert.match(takeError(logs), /failed 50 calls with Closed.*50 tasks then failed.*clean-up failed/s)
    assert.deepEqual(logs, [])
  }),

  spec("failures of calls that their callers cancel are counted, in few lines", PATIENT, function* ({ logs, pool }) {
    const gate = makeGate()
    const input: [Gate, boolean] = [gate, true]
    const inputs = numbers(50).map(() => input)
    yield* Fiber.interrupt(yield* started(pool.map(plain.endsBadly, inputs), gate, 50))
    const takeCount = () => logs.splice(0).map(({ message }) => Number(/\((\d+) calls\)/.exec(`${message}`)?.[1] ?? 1))
    const total = (counts: Array<number>) => counts.reduce((sum, count) => sum + count)
    // A slow machine adds lines for each second that it takes.
    const together = takeCount()
    assert.ok(total(together) === 50 && together.length < 10, `${together}`)

    const callers = yield* Effect.forEach(inputs, () => Effect.fork(pool.run(plain.endsBadly, input)))
    yield* reached(gate, STARTED, 100)
    for (const caller of callers) yield* Fiber.interrupt(caller)
    yield* pool.close()
    const inTurn = takeCount()
    assert.ok(total(inTurn) === 50 && inTurn.length < 50, `${inTurn}`)
  }),

  spec("scheduled work is cancelled once the drainTimeout has passed", ONE, function* ({ logs }) {
    const gate = makeGate()
    const pool = Threadpool.make({ drainTimeout: 10, gracePeriod: "1 hour" })
    yield* Effect.scoped(Effect.flatMap(pool, (made) => scheduleEndless(made, gate)))
    const warning = takeWarning(logs)
    assert.match(warning, DROPPED)
    assert.match(warning, /`drainTimeout` of 10 ms.*`closeMode: "cancel"`/)
  }),

  spec("close with no mode runs what was scheduled, unless it is interrupted", PATIENT, function* ({ logs, pool }) {
    const gate = makeGate()
    const other = yield* Threadpool.make()
    yield* Effect.zipRight(scheduleTickets(other, gate, 20), other.close())
    assert.equal(gate[EXTRA], 20)

    yield* scheduleEndless(pool, gate)
    yield* Fiber.interrupt(yield* waiting(pool.close()))
    assert.match(takeWarning(logs), DROPPED)
  }),

  spec("a scheduled task that waits for an event of a closed Scope holds up no close", ONE, function* ({ logs }) {
    const schedule = (pool: Threadpool.Threadpool) =>
      Effect.gen(function* () {
        yield* pool.schedule(sync.holdsAndWaits, [yield* Mutex.make(), yield* Event.make()])
      })
    yield* Effect.scoped(Effect.flatMap(Threadpool.make({ drainTimeout: "1 hour" }), schedule))
    assert.match(takeError(logs), /"holdsAndWaits" failed.*Closed/s)
  })
]
