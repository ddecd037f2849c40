/** Waits in a timeout, a race or a fork: the caller gets what they took, or they take nothing. */
import assert from "node:assert/strict"
import { AsyncSocket, receiveAny, type Socket } from "@effect-pal/core/AsyncSocket"
import * as Condition from "@effect-pal/core/Condition"
import * as Event from "@effect-pal/core/Event"
import * as Gate from "@effect-pal/core/Gate"
import * as Mutex from "@effect-pal/core/Mutex"
import * as RwLock from "@effect-pal/core/RwLock"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type { Scope } from "effect/Scope"
import * as Stream from "effect/Stream"
import { bytes, eventually, fails, holding, list, queued, type Spec, spec, waiting } from "./harness.js"
import { DETOURS, elsewhere, inTime, isFree, RACES, RIVALS } from "./otherFibers.js"
import * as syncEffects from "./tasks/syncEffects.js"

const CLEAN = { abandoned: false }
const ABANDONED = { abandoned: true }

/** For what would wait for ever if something had been lost. */
const soon = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.timeout(effect, "10 seconds")

const succeeds = <A, E>(effect: Effect.Effect<A, E>) =>
  Effect.match(effect, { onFailure: () => false, onSuccess: () => true })

/** Throws unless it is free. */
const takenNow = (mutex: Mutex.Mutex) => mutex.withLockSync((acquired) => acquired, 0)

export const mutex: ReadonlyArray<Spec> = [
  spec("one that is taken in a timeout, a race or a fork is the caller's", {}, function* () {
    const mutex = yield* Mutex.make()
    const takes = [mutex.lock, mutex.lockWithin("1 hour"), Effect.map(mutex.tryLock, Option.getOrThrow)]
    for (const detour of DETOURS) {
      for (const take of takes) {
        assert.deepEqual([yield* detour(take), yield* isFree(mutex)], [CLEAN, false])
        yield* fails(elsewhere(mutex.unlock), { reason: "NotOwner" })
        yield* mutex.unlock
      }

      const release = yield* holding((body) => mutex.withLock(body))
      yield* Effect.fork(Effect.zipRight(eventually(mutex.waiters, 1), release))
      assert.deepEqual([yield* detour(mutex.lock), yield* isFree(mutex)], [CLEAN, false])
      yield* mutex.unlock
    }
  }),

  spec("fibers that take it in a timeout exclude each other", {}, function* () {
    const mutex = yield* Mutex.make()
    let count = 0
    const increment = Effect.gen(function* () {
      yield* inTime(mutex.lock)
      const before = count
      yield* Effect.yieldNow()
      count = before + 1
      yield* mutex.unlock
    })
    yield* Effect.replicateEffect(increment, 100, { concurrency: 10 })
    assert.equal(count, 100)
  }),

  spec("the loser of a race for it holds nothing", {}, function* () {
    const both = [yield* Mutex.make(), yield* Mutex.make()]
    const take = (index: number) => Effect.as(both[index].lock, index)
    for (const race of RACES) {
      yield* both[yield* race(take(0), take(1))].unlock

      for (const each of both) each.lockSync()
      const queues = Effect.forEach(both, (each) => eventually(each.waiters, 1))
      yield* Effect.fork(Effect.map(queues, () => both.map((each) => each.unlockSync())))
      yield* both[yield* race(take(0), take(1))].unlock
      assert.deepEqual(both.map(takenNow), [CLEAN, CLEAN])
    }
    for (const rival of RIVALS) assert.deepEqual(yield* Effect.tap(rival(both[0].lock), both[0].unlock), CLEAN)
  }),

  spec("a caller that had it from another fiber can wait with it, and abandons it if interrupted", {}, function* () {
    const [mutex, changed, never] = [yield* Mutex.make(), yield* Condition.make(), yield* Event.make()]
    const caller = yield* queued(changed, Effect.all([inTime(mutex.lock), changed.wait(mutex), never.wait]))
    yield* Effect.all([mutex.withLock(changed.signal), eventually(never.waiters, 1)])
    assert.equal(yield* isFree(mutex), false)
    yield* Fiber.interrupt(caller)
    assert.deepEqual(takenNow(mutex), ABANDONED)
  }),

  spec("a caller that fails abandons it, however many generations came before", {}, function* () {
    const mutex = yield* Mutex.make()
    const lockAndFail = Effect.suspend(() => Effect.zipRight(inTime(mutex.lock), Effect.fail("no")))
    const generation = (left: number): Effect.Effect<void, unknown> =>
      Effect.gen(function* () {
        yield* Effect.flip(elsewhere(lockAndFail))
        assert.deepEqual(takenNow(mutex), ABANDONED)
        if (left > 0) yield* elsewhere(generation(left - 1))
      })
    yield* generation(100)
  }),

  spec("one that a daemon takes once its starter has failed is abandoned", {}, function* () {
    const [mutex, mayLock] = [yield* Mutex.make(), yield* Effect.makeLatch()]
    const starter = Effect.flatMap(Effect.forkDaemon(mayLock.whenOpen(mutex.lock)), Effect.fail)
    const daemon = yield* Effect.flip(elsewhere(starter))
    yield* Effect.zipRight(mayLock.open, Fiber.join(daemon))
    assert.deepEqual(takenNow(mutex), ABANDONED)
  }),

  spec("a fiber that waits for what its child forgot to unlock is told", {}, function* () {
    const mutex = yield* Mutex.make()
    yield* elsewhere(mutex.lock)
    assert.deepEqual(yield* mutex.lock, ABANDONED)
    yield* mutex.unlock

    yield* Effect.fork(Effect.zipRight(mutex.lock, eventually(mutex.waiters, 1)))
    yield* eventually(isFree(mutex), false)
    assert.deepEqual(yield* Effect.tap(mutex.lock, mutex.unlock), ABANDONED)
  }),

  spec("one that plain code takes by running an Effect stays held, until its task ends", {}, function* ({ pool }) {
    const mutex = yield* Mutex.make()
    yield* Effect.promise(() => Effect.runPromise(mutex.lock))
    assert.equal(yield* isFree(mutex), false)
    yield* Effect.promise(() => Effect.runPromise(mutex.unlock))
    assert.deepEqual(takenNow(mutex), CLEAN)

    assert.deepEqual([yield* pool.run(syncEffects.locksInTime, [mutex, true]), takenNow(mutex)], [false, CLEAN])
    assert.deepEqual([yield* pool.run(syncEffects.locksInTime, [mutex, false]), takenNow(mutex)], [false, ABANDONED])
    assert.deepEqual([yield* pool.run(syncEffects.runsLock, mutex), takenNow(mutex)], [CLEAN, ABANDONED])
  }),

  spec("synchronous code that has joined a holder that failed finds it abandoned", {}, function* () {
    const mutex = yield* Mutex.make()
    const lockAndFail = Effect.zipRight(mutex.lock, Effect.fail("no"))
    for (const take of [() => mutex.lockSync(), () => mutex.tryLockSync()]) {
      assert.deepEqual(yield* Effect.map(Effect.flip(elsewhere(lockAndFail)), take), ABANDONED)
      mutex.unlockSync()
    }
  }),

  spec("a connection's handler that ends while holding it abandons it", {}, function* () {
    const [mutex, sockets] = [yield* Mutex.make(), yield* AsyncSocket]
    const listener = yield* sockets.listen({ port: 0 })
    yield* Effect.fork(listener.serve(() => mutex.lock))
    yield* fails((yield* sockets.connect(listener.address)).receive, { _tag: "EndOfStream" })
    assert.deepEqual(yield* Effect.tap(mutex.lockWithin("10 seconds"), mutex.unlock), ABANDONED)
  }),

  spec("every hold around an Effect lasts as long as that, in whichever fiber", {}, function* () {
    const [mutex, lock, gate] = [yield* Mutex.make(), yield* RwLock.make(), yield* Gate.make()]
    yield* gate.open()
    const barrier = succeeds(gate.barrier(Effect.void, { timeout: 0 }))
    const write = elsewhere(Effect.map(lock.tryWithWriteLock(Effect.void), Option.isSome))
    const holds: Array<Effect.Effect<boolean, unknown>> = [
      mutex.withLock(isFree(mutex)),
      lock.withReadLock(write),
      lock.withWriteLock(write),
      gate.call(barrier),
      gate.barrier(barrier)
    ]
    for (const hold of holds) {
      for (const way of [...DETOURS, ...RIVALS]) assert.equal(yield* way(hold), false)
      for (const race of RACES) yield* Effect.exit(race(hold, hold))
      assert.deepEqual([takenNow(mutex), yield* write, yield* barrier], [CLEAN, true, true])
    }
  })
]

export const event: ReadonlyArray<Spec> = [
  spec("a wait that loses a race or times out takes no signal", {}, function* () {
    const both = [yield* Event.make(), yield* Event.make()]
    const areSet = Effect.forEach(both, (each) => succeeds(each.waitWithin(0)))
    const setBoth = Effect.sync(() => both.map((each) => each.setSync()))
    const waits: Array<(each: Event.Event) => Effect.Effect<unknown, unknown>> = [
      (each) => each.wait,
      (each) => Event.waitAny([each]),
      (each) => Event.waitAll([each])
    ]
    for (const wait of waits) {
      const take = (index: number) => Effect.as(wait(both[index]), index)
      for (const race of RACES) {
        const ready = yield* Effect.zipRight(setBoth, race(take(0), take(1)))
        assert.deepEqual(yield* areSet, [ready === 1, ready === 0])

        const racer = yield* Effect.tap(queued(both[0], race(take(0), take(1))), eventually(both[1].waiters, 1))
        const woken = yield* Effect.zipRight(setBoth, Fiber.join(racer))
        assert.deepEqual(yield* areSet, [woken === 1, woken === 0])
      }
      for (const rival of RIVALS) yield* Effect.zipRight(both[0].set, soon(rival(take(0))))
    }
  })
]

const listening = Effect.flatMap(AsyncSocket, (sockets) =>
  Effect.map(sockets.listen({ port: 0 }), (listener) => ({ listener, connect: sockets.connect(listener.address) }))
)
const pair = Effect.flatMap(listening, ({ connect, listener }) => Effect.all([connect, listener.accept]))

/** Nothing tells of an arrival without taking it, but what was sent before a round trip has arrived after it. */
const makeRoundTrip = Effect.map(pair, ([near, far]) =>
  Effect.scoped(Effect.all([near.send(bytes(0)), far.receive, far.send(bytes(0)), near.receive]))
)

const READS: ReadonlyArray<(socket: Socket) => Effect.Effect<Array<number>, unknown, Scope>> = [
  (socket) => Effect.map(socket.receive, list),
  (socket) => Effect.scoped(Effect.map(socket.receive, list)),
  (socket) => Effect.map(receiveAny([socket]), ([, chunk]) => list(chunk)),
  (socket) => Effect.map(receiveAny([socket], { timeout: "1 hour" }), ([, chunk]) => list(chunk)),
  (socket) => Effect.map(Stream.runHead(Stream.map(socket.stream, list)), Option.getOrThrow),
  (socket) => Effect.map(Stream.runHead(socket.byteStream), (head) => [...Option.getOrThrow(head)])
]

export const socket: ReadonlyArray<Spec> = [
  spec("a read that loses a race or times out takes no bytes", {}, function* () {
    const [[a, fromA], [b, fromB], roundTrip] = yield* Effect.all([pair, pair, makeRoundTrip])
    const sendBoth = Effect.all([a.send(bytes(0)), b.send(bytes(1)), roundTrip])
    for (const read of READS) {
      const reads = [read(fromA), read(fromB)]
      const readOther = ([won]: Array<number>) =>
        Effect.map(soon(reads[1 - won]), (got) => assert.deepEqual(got, [1 - won]))
      for (const race of RACES) {
        yield* readOther(yield* Effect.zipRight(sendBoth, race(reads[0], reads[1])))
        const racer = yield* waiting(race(reads[0], reads[1]))
        yield* readOther(yield* Effect.zipRight(sendBoth, Fiber.join(racer)))
      }
      for (const rival of RIVALS) {
        yield* Effect.all([a.send(bytes(7)), roundTrip])
        assert.deepEqual(yield* soon(rival(reads[0])), [7])
      }
    }
  }),

  spec("an accept that loses a race or times out takes no connection", {}, function* () {
    const [both, roundTrip] = yield* Effect.all([Effect.all([listening, listening]), makeRoundTrip])
    const accept = (index: number) => Effect.as(both[index].listener.accept, index)
    for (const race of RACES) {
      yield* Effect.all([both[0].connect, both[1].connect, roundTrip])
      yield* soon(accept(1 - (yield* race(accept(0), accept(1)))))
    }
    for (const rival of RIVALS) yield* Effect.all([both[0].connect, roundTrip, soon(rival(accept(0)))])
  })
]
