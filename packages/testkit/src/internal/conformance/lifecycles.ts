import assert from "node:assert/strict"
import * as Event from "@effect-pal/core/Event"
import * as Gate from "@effect-pal/core/Gate"
import * as Mutex from "@effect-pal/core/Mutex"
import * as Once from "@effect-pal/core/Once"
import * as RwLock from "@effect-pal/core/RwLock"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { hasEnded } from "#twin/conformance/inspect.js"
import {
  eventually,
  fails,
  holding,
  interruptFork,
  isInvalid,
  numbers,
  queued,
  reached,
  type Spec,
  spec,
  throws,
  timesOut
} from "./harness.js"
import { EXTRA, makeGate, STARTED } from "./tasks/gate.js"
import * as sync from "./tasks/sync.js"

const ALL = { concurrency: "unbounded" } as const

const refused = (effect: Effect.Effect<unknown, unknown>, state: Gate.State) =>
  fails(effect, { _tag: "GateRefused", state })
const openGate = Effect.tap(Gate.make(), (gate) => gate.open())

export const once: ReadonlyArray<Spec> = [
  spec("competitors wait for the one run", {}, function* ({ pool }) {
    const [gate, once] = [makeGate(), yield* Once.make()]
    assert.deepEqual(yield* Effect.replicateEffect(pool.run(sync.initializes, [gate, once]), 2, ALL), [1, 1])
    yield* once.run(Effect.die("it ran again"))
    assert.equal(yield* once.isDone, true)
  }),

  spec("a failure or an interruption lets the next one try", {}, function* () {
    const once = yield* Once.make()
    const runs: Array<string> = []
    const attempt = (name: string, rest: Effect.Effect<unknown, unknown>) =>
      once.run(
        Effect.zipRight(
          Effect.sync(() => runs.push(name)),
          rest
        )
      )
    const fail = yield* holding((body) => Effect.flip(attempt("fails", Effect.zipRight(body, Effect.fail("no")))))
    yield* timesOut(once.run(Effect.void, { timeout: 1 }))
    const interrupted = yield* Effect.fork(attempt("interrupted", Effect.interrupt))
    yield* Effect.all([fail, Fiber.await(interrupted)])
    yield* fails(once.run(once.run(Effect.void)), { _tag: "LockError", reason: "AlreadyHeld" })
    yield* Effect.replicateEffect(attempt("succeeds", Effect.yieldNow()), 3, ALL)
    assert.deepEqual(runs, ["fails", "interrupted", "succeeds"])
  })
]

export const gate: ReadonlyArray<Spec> = [
  spec("calls are granted only while it is open, and it can open again", {}, function* () {
    const gate = yield* Gate.make()
    for (const _ of numbers(2)) {
      yield* Effect.forEach([gate.call(Effect.void), gate.barrier(Effect.void), gate.close()], (effect) =>
        refused(effect, "closed")
      )
      assert.deepEqual([yield* Effect.flip(gate.open(Effect.fail("no"))), yield* gate.state], ["no", "closed"])
      yield* gate.open(Effect.all([refused(gate.call(Effect.void), "opening"), refused(gate.open(), "opening")]))
      yield* refused(gate.open(), "open")
      assert.equal(yield* gate.call(gate.call(gate.state)), "open")
      assert.equal(yield* gate.close(gate.state), "closing")
    }
  }),

  spec("a barrier refuses new calls and waits for running ones", {}, function* () {
    const gate = yield* openGate
    const release = yield* holding((body) => gate.call(body))
    yield* timesOut(gate.barrier(Effect.void, { timeout: 1 }))
    assert.throws(() => gate.barrierSync(() => {}), { _tag: "LockError", reason: "WouldHang" })
    const barrier = yield* Effect.fork(gate.barrier(Effect.succeed(1)))
    yield* eventually(gate.state, "barrier")
    yield* Effect.all([refused(gate.call(Effect.void), "barrier"), refused(gate.barrier(Effect.void), "barrier")])
    assert.ok(!hasEnded(barrier))
    assert.deepEqual([yield* Effect.zipRight(release, Fiber.join(barrier)), yield* gate.state], [1, "open"])
  }),

  spec("close drains calls and a barrier, and an interrupted one leaves it open", {}, function* () {
    const gate = yield* openGate
    for (const inside of ["call", "barrier"] as const) {
      const release = yield* holding((body) => (inside === "call" ? gate.call(body) : gate.barrier(body)))
      const close = Effect.tap(Effect.fork(gate.close()), () => eventually(gate.state, "closing"))
      yield* Fiber.interrupt(yield* close)
      assert.equal(yield* gate.state, inside === "call" ? "open" : "barrier")
      const closing = yield* close
      yield* Effect.all([refused(gate.call(Effect.void), "closing"), refused(gate.close(), "closing")])
      assert.ok(!hasEnded(closing))
      yield* Effect.all([release, Fiber.join(closing), gate.open()])
    }
  }),

  spec("close runs onClosing once calls are refused, and before it waits for the running ones", {}, function* () {
    const [gate, cancelled] = [yield* openGate, yield* Event.make()]
    const order: Array<string> = []
    const note = (step: string) => Effect.sync(() => order.push(step))
    const call = yield* queued(cancelled, gate.call(Effect.zipRight(cancelled.wait, note("call"))))
    const onClosing = Effect.all([refused(gate.call(Effect.void), "closing"), note("cancel"), cancelled.set])
    yield* gate.close(note("close"), { onClosing })
    yield* Fiber.join(call)

    yield* refused(gate.close(Effect.void, { onClosing: note("refused") }), "closed")
    yield* gate.open()
    yield* gate.close(note("idle close"), { onClosing: note("idle cancel") })
    assert.deepEqual([order, yield* gate.state], [["cancel", "call", "close", "idle cancel", "idle close"], "closed"])
  }),

  spec("a close's timeout starts after onClosing", {}, function* () {
    const gate = yield* openGate
    const release = yield* holding((body) => gate.call(body))
    const isRefusing = refused(gate.call(Effect.void), "closing")
    yield* timesOut(gate.close(Effect.void, { timeout: 0, onClosing: isRefusing }))
    const isRefusingSync = () => assert.throws(() => gate.callSync(() => {}), { state: "closing" })
    assert.throws(() => gate.closeSync(undefined, 0, isRefusingSync), { _tag: "TimedOut" })
    yield* gate.close(Effect.void, { timeout: 0, onClosing: Effect.zipRight(isRefusing, release) })
    assert.equal(yield* gate.state, "closed")
  }),

  spec("an onClosing that fails or is interrupted leaves the gate open", {}, function* () {
    const [gate, never] = [yield* openGate, yield* Event.make()]
    const body = Effect.die("it closed")
    const givesUp = Effect.gen(function* () {
      assert.equal(yield* Effect.flip(gate.close(body, { onClosing: Effect.fail("no") })), "no")
      assert.throws(() => gate.closeSync(undefined, undefined, () => assert.fail("no")), { message: "no" })
      yield* Fiber.interrupt(yield* queued(never, gate.close(body, { onClosing: never.wait })))
      assert.equal(yield* gate.state, "open")
    })
    yield* Effect.all([givesUp, gate.call(givesUp)])

    yield* isInvalid(gate.close(body, { onClosing: (() => {}) as never }))
    assert.throws(() => gate.closeSync(undefined, undefined, Effect.void as never), { _tag: "InvalidArgument" })
  }),

  spec("a close that is interrupted has run all of its Effect, or leaves the gate open", {}, function* () {
    const [gate, finish] = [yield* openGate, yield* Event.make()]
    let runs = 0
    const cleanUp = Effect.sync(() => runs++)
    const release = yield* holding((body) => gate.call(body))
    const drained = yield* Effect.tap(Effect.fork(gate.close(cleanUp)), eventually(gate.state, "closing"))
    yield* Effect.all([release, Fiber.interrupt(drained)])
    assert.equal(yield* gate.state, runs === 1 ? "closed" : "open")

    if (runs === 1) yield* gate.open()
    runs = 0
    const begun = yield* queued(finish, gate.close(Effect.zipRight(finish.wait, cleanUp)))
    yield* Effect.all([interruptFork(begun), Effect.yieldNow(), finish.set, Fiber.await(begun)])
    assert.deepEqual([runs, yield* gate.state], [1, "closed"])
  }),

  spec(
    "a close whose thread is killed leaves the gate open for another",
    { realThreads: true },
    function* ({ threads }) {
      const [counts, gate] = [makeGate(), yield* openGate]
      const thread = yield* threads.create(sync.closesForever, [counts, gate])
      yield* Effect.all([reached(counts, STARTED), thread.kill])
      assert.equal(yield* gate.close(Effect.succeed("cleaned up")), "cleaned up")
    }
  ),

  spec("a blocking close cancels a call of another thread", { realThreads: true }, function* ({ pool }) {
    const [gate, cancelled] = [yield* openGate, yield* Event.make()]
    const call = yield* queued(cancelled, gate.call(cancelled.wait))
    yield* Effect.all([pool.run(sync.cancelsAndCloses, [gate, cancelled]), Fiber.join(call)])
    assert.equal(yield* gate.state, "closed")
  }),

  spec("a fault is permanent, and allows only close", {}, function* () {
    const gate = yield* openGate
    assert.equal(yield* gate.call(Effect.as(gate.fault, "went on")), "went on")
    yield* Effect.all([refused(gate.call(Effect.void), "faulted"), refused(gate.barrier(Effect.void), "faulted")])
    yield* gate.close()
    yield* Effect.all([
      refused(gate.open(), "faulted"),
      throws(
        Effect.sync(() => gate.closeSync()),
        { state: "faulted" }
      )
    ])
  }),

  spec("no call on any thread overlaps a barrier", {}, function* ({ pool }) {
    const [counts, gate] = [makeGate(), yield* openGate]
    assert.deepEqual(yield* Effect.replicateEffect(pool.run(sync.callsAndBars, [counts, gate]), 2, ALL), [0, 0])
    assert.ok(counts[EXTRA] > 0)
  })
]

const everything = Effect.all({
  mutex: Mutex.make(),
  read: RwLock.make(),
  written: RwLock.make(),
  once: Once.make(),
  lifecycle: openGate,
  event: Event.make()
})

export const kills: ReadonlyArray<Spec> = [
  spec("a killed thread leaves no lock, run or call behind", { realThreads: true }, function* ({ threads }) {
    const [gate, all] = [makeGate(), yield* everything]
    const thread = yield* threads.create(sync.holdsEverything, [gate, all])
    yield* reached(gate, STARTED)
    const told: Array<string> = []
    const tell = (name: string) => ({ onAbandoned: Effect.sync(() => told.push(name)) })
    const takers = yield* Effect.forEach(
      [
        all.mutex.withLock(Effect.void, tell("mutex")),
        all.read.withWriteLock(Effect.void, tell("read")),
        all.written.withReadLock(Effect.void, tell("written")),
        all.once.run(tell("once").onAbandoned),
        all.lifecycle.close()
      ] as Array<Effect.Effect<void, unknown>>,
      (taker) => Effect.fork(taker)
    )
    yield* eventually(all.lifecycle.state, "closing")
    yield* Effect.all([thread.kill, Fiber.joinAll(takers)])
    yield* Effect.replicateEffect(all.written.withWriteLock(Effect.void, tell("next writer")), 2)
    assert.deepEqual(told.sort(), ["mutex", "next writer", "once", "written"])
  }),

  spec("threads that are killed at any point leave everything usable", { realThreads: true }, function* ({ threads }) {
    const all = yield* everything
    for (const round of numbers(6)) {
      const gate = makeGate()
      const pair = yield* Effect.replicateEffect(threads.create(sync.churns, [gate, all]), 2, ALL)
      yield* reached(gate, STARTED, 2)
      for (const thread of pair) yield* fails(thread.joinOrKill(round), { reason: "Killed" })
      const quiet = { timeout: 0, onAbandoned: Effect.void }
      yield* all.mutex.withLock(
        all.read.withWriteLock(all.written.withWriteLock(all.lifecycle.barrier(Effect.void, quiet), quiet), quiet),
        quiet
      )
      assert.equal(yield* all.event.waiters, 0)
    }
  })
]
