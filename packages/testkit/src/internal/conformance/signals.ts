import assert from "node:assert/strict"
import * as AtomicCell from "@effect-pal/core/AtomicCell"
import * as Counter from "@effect-pal/core/Counter"
import * as Event from "@effect-pal/core/Event"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import { interruptNow } from "#twin/conformance/inspect.js"
import { eventually, isClosed, isInvalid, numbers, queued, type Spec, spec, throws, timesOut } from "./harness.js"
import { bump, makeGate, OPEN } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"
import * as sync from "./tasks/sync.js"
import * as syncEffects from "./tasks/syncEffects.js"

const REAL = { realThreads: true } as const
const ALL = { concurrency: "unbounded" } as const

const events = (...states: Array<boolean>) => Effect.forEach(states, (initiallySet) => Event.make({ initiallySet }))
const states = (list: ReadonlyArray<Event.Event>) => Effect.forEach(list, (event) => event.isSet)

export const event: ReadonlyArray<Spec> = [
  spec("auto reset releases one waiter for each set, in order, and keeps one set for later", {}, function* () {
    const event = yield* Event.make()
    const fibers = yield* Effect.replicateEffect(queued(event, event.wait), 3)
    event.setSync()
    event.setSync()
    yield* Fiber.joinAll(fibers.slice(0, 2))
    assert.deepEqual([yield* event.waiters, yield* event.isSet], [1, false])
    yield* Effect.all([event.set, Fiber.join(fibers[2]), event.set, event.set, event.wait])
    yield* timesOut(event.waitWithin(0))
  }),

  spec("manual reset releases all, though it is reset at once, and stays set until then", {}, function* () {
    const event = yield* Event.make({ manualReset: true, initiallySet: true })
    yield* Effect.all([event.wait, event.wait, event.reset])
    const fibers = yield* Effect.forEach(numbers(2000), () => Effect.fork(event.wait))
    yield* eventually(event.waiters, 2000)
    event.setSync()
    event.resetSync()
    yield* Fiber.joinAll(fibers)
    yield* timesOut(event.waitWithin(1))
  }),

  spec("pulse releases those now waiting, all or one, and leaves it unset", {}, function* () {
    for (const manualReset of [true, false]) {
      const event = yield* Event.make({ manualReset, initiallySet: true })
      yield* event.pulse
      const fibers = yield* Effect.replicateEffect(queued(event, event.wait), 3)
      yield* Effect.all([event.pulse, Fiber.join(fibers[0])])
      assert.deepEqual([yield* event.waiters, yield* event.isSet], [manualReset ? 0 : 2, false])
      yield* Fiber.interruptAll(fibers)
    }
  }),

  spec("a task sets an event that a fiber waits for", {}, function* ({ pool }) {
    const event = yield* Event.make()
    const waiter = yield* queued(event, event.wait)
    yield* Effect.all([pool.run(sync.sets, event), Fiber.join(waiter)])
    assert.equal(yield* event.isSet, false)
  }),

  spec("a thread blocks until an event is set, closed or out of time", REAL, function* ({ pool }) {
    const scope = yield* Scope.make()
    const [first, second] = yield* Scope.extend(events(false, false), scope)
    const any = yield* queued(second, pool.run(sync.awaitsAny, [first, second]))
    assert.equal(yield* Effect.zipRight(second.set, Fiber.join(any)), 1)
    yield* throws(pool.run(sync.awaits, [first, 2]), { _tag: "TimedOut" })
    const blocked = yield* queued(first, pool.run(sync.awaits, [first]))
    yield* Scope.close(scope, Exit.void)
    yield* throws(Fiber.join(blocked), { _tag: "Closed", resource: "Event" })
  }),

  spec(
    "cancelling a task ends its blocking wait, and keeps its thread",
    { ...REAL, gracePeriod: "1 hour" },
    function* ({ pool }) {
      const event = yield* Event.make()
      yield* Fiber.interrupt(yield* queued(event, pool.run(sync.awaits, [event])))
      assert.equal(yield* event.waiters, 0)
    }
  ),

  spec("a blocking wait fails where no other thread could end it", {}, function* () {
    const event = yield* Event.make()
    assert.throws(() => event.waitSync(), { _tag: "LockError", reason: "WouldHang" })
    assert.equal(yield* event.waiters, 0)
  }),

  spec("a timeout ignores changes of the wall clock", REAL, function* () {
    const event = yield* Event.make()
    const { now } = Date
    const [long, short] = [yield* queued(event, event.waitWithin("1 hour")), yield* Effect.fork(event.waitWithin(20))]
    yield* Effect.addFinalizer(() => Effect.sync(() => Object.assign(Date, { now })))
    yield* Effect.yieldNow()
    Date.now = () => now() - 7_200_000
    yield* timesOut(Fiber.join(short))
    Date.now = () => now() + 7_200_000
    yield* Effect.all([Effect.sleep(5), event.set, Fiber.join(long)])
  }),

  spec("an interruption or a timeout that races a set never loses the signal", {}, function* () {
    const [event, other] = yield* events(false, false)
    for (const round of numbers(60)) {
      yield* other.set
      const wait = Event.waitAll([other, event], { timeout: round % 2 === 0 ? undefined : 1 })
      const fiber = yield* round % 2 === 0
        ? queued(event, wait)
        : Effect.tap(Effect.fork(wait), Effect.sleep(round % 3))
      if (round % 4 === 0) interruptNow(fiber)
      event.setSync()
      if (round % 4 === 2) interruptNow(fiber)
      const left = Exit.isFailure(yield* Fiber.await(fiber))
      assert.deepEqual([yield* states([event, other]), yield* event.waiters], [[left, left], 0])
      yield* event.reset
    }
  }),

  spec("a signal that is given back does not undo a later reset", {}, function* () {
    const event = yield* Event.make()
    const waiter = yield* queued(event, event.wait)
    interruptNow(waiter)
    event.setSync()
    event.resetSync()
    assert.deepEqual([Exit.isInterrupted(yield* Fiber.await(waiter)), yield* event.isSet], [true, false])
  }),

  spec("any gives the lowest ready index, and consumes only that one", {}, function* () {
    const list = yield* events(false, true, true)
    assert.deepEqual([yield* Event.waitAny(list), yield* states(list)], [1, [false, false, true]])
    yield* list[2].reset
    const waiter = yield* queued(list[0], Event.waitAny(list))
    list[2].setSync()
    list[0].setSync()
    assert.deepEqual(
      [yield* Fiber.join(waiter), yield* states(list), yield* list[1].waiters],
      [2, [true, false, false], 0]
    )
  }),

  spec("all is atomic: it takes nothing until it can take everything", {}, function* () {
    const list = yield* events(true, false)
    yield* timesOut(Event.waitAll(list, { timeout: 2 }))
    const waiter = yield* queued(list[0], Event.waitAll(list))
    yield* Effect.all([list[0].wait, list[1].set])
    assert.deepEqual([yield* states(list), yield* list[0].waiters], [[false, true], 1])
    yield* Effect.all([list[0].set, Fiber.join(waiter)])
    assert.deepEqual(yield* states(list), [false, false])
  }),

  spec(
    "threads that each wait for two of three events never share one or deadlock",
    { ...REAL, maxThreads: 3 },
    function* ({ pool }) {
      const [gate, forks, users] = [
        makeGate(),
        yield* events(true, true, true),
        yield* Effect.replicateEffect(Counter.make(), 3)
      ]
      const pair = <A>(list: Array<A>, seat: number) => [list[seat], list[(seat + 1) % 3]]
      const shared = yield* Effect.forEach(
        numbers(3),
        (seat) => pool.run(sync.dines, [gate, pair(forks, seat), pair(users, seat)]),
        ALL
      )
      assert.deepEqual(
        [shared, yield* states(forks)],
        [
          [0, 0, 0],
          [true, true, true]
        ]
      )
    }
  ),

  spec("a wait takes up to 64 different events", {}, function* () {
    const list = yield* Effect.replicateEffect(Event.make(), 65)
    for (const wrong of [[], list, [list[0], list[1], list[0]], [list[0], {}], undefined]) {
      yield* Effect.all([isInvalid(Event.waitAny(wrong as never)), isInvalid(Event.waitAll(wrong as never))])
    }
    const waiters = yield* Effect.replicateEffect(queued(list[1], Event.waitAll(list.slice(1))), 2)
    for (const waiter of waiters) yield* Effect.all([...list.map((event) => event.set), Fiber.join(waiter)])
    assert.deepEqual((yield* states(list)).lastIndexOf(true), 0)
  }),

  spec("threads can be waited for beside events", {}, function* ({ threads }) {
    const [gate, event] = [makeGate(), yield* Event.make()]
    const [slow, quick] = [yield* threads.create(plain.blocked, gate), yield* threads.create(plain.square, 2)]
    assert.equal(yield* Event.waitAny([event, slow, quick]), 2)
    yield* isInvalid(Event.waitAll([slow, slow]))
    const all = yield* queued(event, Event.waitAll([quick, slow, event]))
    yield* event.set
    assert.equal(yield* event.waiters, 1)
    bump(gate, OPEN)
    yield* Effect.all([Fiber.join(all), Event.waitAll([slow, quick])])
  }),

  spec("an event ends with the Scope of the task that made it", {}, function* ({ pool }) {
    yield* isClosed((yield* pool.run(syncEffects.returnsEvent, undefined)).set)
  })
]

export const cells: ReadonlyArray<Spec> = [
  spec("a counter's add gives the new value and its set the old one, in 64 bits", {}, function* () {
    const counter = yield* Counter.make(5)
    const top = 2n ** 63n - 1n
    assert.deepEqual(yield* Effect.all([counter.add(-7), counter.set(top), counter.get, counter.add(1n)]), [
      -2n,
      -2n,
      top,
      -top - 1n
    ])
    for (const wrong of [0.5, 2 ** 53, top + 1n, "1"]) yield* isInvalid(counter.add(wrong as never))
    yield* isInvalid(Counter.make(Number.NaN))
  }),

  spec("a closed counter fails, and never changes the one made after it", {}, function* () {
    const closed = yield* Effect.scoped(Counter.make(1))
    const next = yield* Counter.make(2)
    yield* Effect.all([isClosed(closed.add(1)), isClosed(closed.get)])
    assert.equal(yield* next.get, 2n)
  }),

  spec("threads lose no add, and none passes a ceiling", {}, function* ({ pool }) {
    const [gate, counter, cell] = [makeGate(), yield* Counter.make(), yield* AtomicCell.make32()]
    const [left, right] = yield* Effect.replicateEffect(pool.run(sync.adds, [gate, counter, cell]), 2, ALL)
    assert.deepEqual(
      [left + right, yield* cell.get, yield* counter.get],
      [sync.ROUNDS, sync.ROUNDS, BigInt(sync.ROUNDS) << 33n]
    )
  }),

  spec("a cell compares and sets, exchanges if, adds to a ceiling, and wraps", {}, function* () {
    const cell = yield* AtomicCell.make32(1)
    const raise = (to: number) => cell.getAndUpdate((value) => Math.max(value, to))
    assert.deepEqual(yield* Effect.all([cell.compareAndSet(2, 3), cell.compareAndSet(1, 3), raise(2), raise(8)]), [
      false,
      true,
      3,
      3
    ])
    assert.deepEqual(yield* Effect.all([cell.addUpTo(2, 10), cell.addUpTo(1, 10), cell.set(-(2 ** 31))]), [
      true,
      false,
      10
    ])
    assert.deepEqual(yield* Effect.all([cell.addUpTo(-1, 0), cell.add(-1)]), [false, 2 ** 31 - 1])
    yield* isInvalid(cell.set(2 ** 31))
  }),

  spec("a cell's wait ends at once if it differs, and otherwise with a wake", {}, function* () {
    const cell = yield* AtomicCell.make64(2n ** 40n)
    yield* Effect.all([cell.wait(0n), timesOut(cell.wait(2n ** 40n, { timeout: 1 }))])
    const fibers = yield* Effect.replicateEffect(queued(cell, cell.wait(2n ** 40n)), 3)
    yield* Effect.all([cell.set(1n), cell.wakeOne, Fiber.join(fibers[0])])
    assert.equal(yield* cell.waiters, 2)
    yield* Effect.all([cell.wakeAll, Fiber.joinAll(fibers)])
  }),

  spec("a cell is waited on for a value, or for any other", {}, function* () {
    const cell = yield* AtomicCell.make32()
    const [three, other] = [yield* queued(cell, cell.waitFor(3)), yield* queued(cell, cell.waitForOther(0))]
    assert.deepEqual([yield* cell.setAndWake(2), yield* Fiber.join(other)], [0, 2])
    yield* Effect.all([
      eventually(cell.waiters, 1),
      timesOut(cell.waitFor(3, { timeout: 1 })),
      cell.setAndWake(3),
      Fiber.join(three)
    ])
  }),

  spec("a fiber and a blocking thread wake each other through a cell", REAL, function* ({ pool }) {
    const cell = yield* AtomicCell.make64()
    const task = yield* Effect.fork(pool.run(sync.answers, cell))
    for (let value = 1n; value < 400n; value += 2n)
      yield* Effect.zipRight(cell.setAndWake(value), cell.waitFor(value + 1n))
    assert.equal(yield* Effect.zipRight(Fiber.join(task), cell.get), 400n)
  })
]
