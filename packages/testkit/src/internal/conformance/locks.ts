import assert from "node:assert/strict"
import * as Condition from "@effect-pal/core/Condition"
import * as Event from "@effect-pal/core/Event"
import * as Mutex from "@effect-pal/core/Mutex"
import * as RwLock from "@effect-pal/core/RwLock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { fiberNumber } from "#twin/conformance/inspect.js"
import {
  eventually,
  fails,
  holding,
  interruptFork,
  isClosed,
  isInvalid,
  numbers,
  queued,
  reached,
  type Spec,
  spec,
  started,
  throws,
  timesOut
} from "./harness.js"
import { elsewhere, isFree } from "./otherFibers.js"
import { bump, EXTRA, FINISHED, type Gate, makeGate, OPEN, STARTED } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"
import * as sync from "./tasks/sync.js"
import * as syncEffects from "./tasks/syncEffects.js"

const REAL = { realThreads: true } as const
const BOTH = { concurrency: "unbounded" } as const
const CLEAN = { abandoned: false }

/** Gives what a fiber was told as it took the mutex, just before it failed. */
const diesHolding = (mutex: Mutex.Mutex) => Effect.flip(elsewhere(Effect.flatMap(mutex.lock, Effect.fail)))

/** How others find it. */
const heldTo = (lock: RwLock.RwLock) =>
  elsewhere(
    Effect.gen(function* () {
      if (Option.isSome(yield* lock.tryWithWriteLock(Effect.void))) return "free"
      return Option.isSome(yield* lock.tryWithReadLock(Effect.void)) ? "read" : "write"
    })
  )

export const mutex: ReadonlyArray<Spec> = [
  spec("it excludes fibers and blocking code, on every thread", {}, function* ({ pool }) {
    const [gate, mutex] = [makeGate(), yield* Mutex.make()]
    const tasks = yield* started(pool.run(syncEffects.increments, [gate, mutex]), gate)
    yield* syncEffects.incrementing(gate, mutex)
    yield* Fiber.join(tasks)
    assert.equal(gate[EXTRA], 6 * syncEffects.FIBER_ROUNDS)
    const other = makeGate()
    yield* Effect.replicateEffect(pool.run(sync.increments, [other, mutex, 2]), 2, BOTH)
    assert.equal(other[EXTRA], 2 * sync.ROUNDS)
  }),

  spec("blocking threads and fibers contend for it", REAL, function* ({ pool }) {
    const [gate, mutex] = [makeGate(), yield* Mutex.make()]
    const tasks = yield* started(Effect.replicateEffect(pool.run(sync.increments, [gate, mutex, 2]), 2, BOTH), gate, 2)
    yield* syncEffects.incrementing(gate, mutex)
    yield* Fiber.join(tasks)
    assert.equal(gate[EXTRA], 2 * sync.ROUNDS + 3 * syncEffects.FIBER_ROUNDS)
  }),

  spec("the owner of a normal one waits for itself, and cannot block for it", {}, function* () {
    const mutex = yield* Mutex.make()
    assert.deepEqual([mutex.kind, yield* mutex.lock, yield* mutex.tryLock], ["normal", CLEAN, Option.none()])
    yield* timesOut(mutex.lockWithin(2))
    assert.throws(() => mutex.lockSync(), { _tag: "LockError", reason: "WouldHang" })
    yield* mutex.unlock
    assert.throws(() => mutex.withLockSync(() => mutex.lockSync()), { reason: "WouldHang" })
    assert.equal(yield* isFree(mutex), true)
  }),

  spec("an error-checking one refuses its owner, and a recursive one counts", {}, function* () {
    const checking = yield* Mutex.make({ kind: "errorChecking" })
    yield* fails(checking.withLock(checking.lock), { _tag: "LockError", reason: "AlreadyHeld" })
    assert.deepEqual(yield* checking.withLock(checking.tryLock), Option.none())
    assert.throws(() => checking.withLockSync(() => checking.lockSync()), { reason: "AlreadyHeld" })
    assert.equal(yield* isFree(checking), true)

    const recursive = yield* Mutex.make({ kind: "recursive" })
    yield* Effect.all([recursive.lock, recursive.tryLock, recursive.withLock(Effect.void), recursive.unlock])
    assert.equal(yield* isFree(recursive), false)
    yield* recursive.unlock
    assert.deepEqual(
      [yield* isFree(recursive), recursive.withLockSync(() => recursive.withLockSync(() => 7))],
      [true, 7]
    )
  }),

  spec("its owner is a fiber, and nobody else can unlock it", {}, function* ({ pool }) {
    const mutex = yield* Mutex.make({ kind: "recursive" })
    const notOwner = { _tag: "LockError", reason: "NotOwner" }
    yield* fails(mutex.unlock, notOwner)
    yield* mutex.lock
    yield* fails(elsewhere(mutex.unlock), notOwner)
    yield* throws(pool.run(sync.unlocks, mutex), notOwner)
    assert.throws(() => mutex.unlockSync(), notOwner)
    assert.deepEqual([yield* isFree(mutex), mutex.tryLockSync()], [false, undefined])
    yield* mutex.unlock
  }),

  spec("a failure or an interruption releases it", {}, function* () {
    const mutex = yield* Mutex.make()
    assert.equal(yield* Effect.flip(mutex.withLock(Effect.fail("no"))), "no")
    assert.deepEqual(yield* mutex.withLock(Effect.interrupt).pipe(Effect.exit, Effect.map(Exit.isInterrupted)), true)
    assert.throws(() => mutex.withLockSync(() => assert.fail("no")))
    assert.deepEqual(
      mutex.withLockSync((acquired) => acquired),
      CLEAN
    )
  }),

  spec("a timeout names the holder, and where it took the lock", {}, function* ({ pool }) {
    const [gate, mutex] = [makeGate(), yield* Mutex.make({ name: "ledger", recordSite: true })]
    const holder = yield* started(pool.run(sync.holds, [gate, mutex]), gate)
    const message =
      /^Timed out after 3 ms waiting for Mutex "ledger", held by synchronous code on thread [1-9].*sync\.[jt]s:\d+/
    yield* fails(mutex.withLock(Effect.void, { timeout: 3 }), { _tag: "TimedOut", message })
    bump(gate, OPEN)
    yield* Fiber.join(holder)
    const id = yield* fiberNumber
    yield* mutex.withLock(
      throws(pool.run(sync.locks, [mutex, 3]), { holder: new RegExp(`^fiber #${id} .*locks\\.[jt]s`) })
    )
    assert.equal(yield* mutex.waiters, 0)
  }),

  spec("waiters are served in order", {}, function* () {
    const mutex = yield* Mutex.make()
    const order: Array<number> = []
    const release = yield* holding((body) => mutex.withLock(body))
    const fibers = yield* Effect.forEach(numbers(5), (n) =>
      queued(mutex, mutex.withLock(Effect.sync(() => order.push(n))))
    )
    yield* Fiber.interrupt(fibers[2])
    assert.equal(yield* mutex.waiters, 4)
    yield* release
    yield* Fiber.awaitAll(fibers)
    assert.deepEqual(order, [0, 1, 3, 4])
  }),

  spec("no waiter starves, however eager the other threads are", REAL, function* ({ pool }) {
    const [gate, mutex] = [makeGate(), yield* Mutex.make()]
    const hogs = yield* started(Effect.replicateEffect(pool.run(sync.hogs, [gate, mutex]), 2, BOTH), gate, 2)
    yield* Effect.repeat(mutex.withLock(Effect.sync(() => bump(gate, EXTRA))), { times: 49 })
    bump(gate, OPEN)
    yield* Fiber.join(hogs)
    assert.equal(gate[EXTRA], 50)
  }),

  spec("an interruption or a timeout that races a grant never loses the lock", {}, function* () {
    const mutex = yield* Mutex.make()
    for (const round of numbers(40)) {
      yield* mutex.lock
      const fiber = yield* round % 2 === 0
        ? queued(mutex, mutex.withLock(Effect.void))
        : Effect.fork(mutex.withLock(Effect.void, { timeout: 1 }))
      yield* round % 2 === 0 ? Effect.void : Effect.sleep(round % 3)
      yield* Effect.all(round % 4 === 0 ? [interruptFork(fiber), mutex.unlock] : [mutex.unlock, interruptFork(fiber)])
      yield* Fiber.await(fiber)
      assert.deepEqual([yield* mutex.waiters, yield* mutex.tryLock], [0, Option.some(CLEAN)])
      yield* mutex.unlock
    }
  }),

  spec("when a holder's thread dies, the next taker gets it and is told, once", {}, function* ({ logs, threads }) {
    const [mutex, event] = [yield* Mutex.make({ name: "ledger" }), yield* Event.make()]
    const holder = yield* threads.create(syncEffects.holdsAndWaits, [mutex, event])
    yield* eventually(event.waiters, 1)
    const first = yield* queued(mutex, mutex.withLock(Effect.succeed(1)))
    const second = yield* queued(mutex, mutex.withLock(Effect.succeed(2), { onAbandoned: Effect.fail("told again") }))
    yield* holder.kill
    assert.deepEqual([yield* Fiber.join(first), yield* Fiber.join(second), yield* event.waiters], [1, 2, 0])
    assert.deepEqual(
      logs.map(({ message }) => message),
      [['The last holder of Mutex "ledger" ended without releasing it']]
    )
  }),

  spec("a fiber that fails while holding it abandons it, as does a task that ends", {}, function* ({ pool }) {
    const mutex = yield* Mutex.make()
    yield* pool.run(sync.forgets, mutex)
    assert.equal(yield* Effect.flip(mutex.withLock(Effect.void, { onAbandoned: Effect.fail("told") })), "told")
    assert.deepEqual(yield* diesHolding(mutex), { abandoned: true })
    assert.deepEqual([yield* pool.run(sync.locks, [mutex]), yield* pool.run(sync.locks, [mutex])], [true, false])
    const told = yield* pool.map(
      sync.forgets,
      numbers(50).map(() => mutex),
      { key: 0 }
    )
    assert.deepEqual(
      told,
      numbers(50).map((n) => ({ abandoned: n > 0 }))
    )
  }),

  spec("after its Scope, its waiters and users fail, though its memory was reused", {}, function* ({ pool }) {
    const scope = yield* Scope.make()
    const mutex = yield* Scope.extend(Mutex.make(), scope)
    const release = yield* holding((body) => mutex.withLock(body))
    const waiter = yield* queued(mutex, mutex.lock)
    yield* Scope.close(scope, Exit.void)
    yield* isClosed(Fiber.join(waiter))
    const others = yield* Effect.replicateEffect(Mutex.make(), 3)
    yield* Effect.forEach(others, (other) => other.lock)
    yield* release
    yield* Effect.forEach(
      [mutex.lock, mutex.tryLock, mutex.unlock, mutex.waiters] as Array<Effect.Effect<unknown, unknown>>,
      isClosed
    )
    yield* throws(pool.run(sync.locks, [mutex]), { _tag: "Closed" })
    assert.deepEqual(yield* Effect.forEach(others, isFree), [false, false, false])
    yield* Effect.forEach(others, (other) => other.unlock)
  }),

  spec("it crosses threads at any depth as itself, but not to another layer", {}, function* ({ pool, subject }) {
    const mutex = yield* Mutex.make()
    const back = (yield* pool.run(plain.echo, new Map([[1, [mutex, mutex]]]))) as Map<number, Array<unknown>>
    assert.deepEqual(
      back.get(1)?.map((item) => item === mutex),
      [true, true]
    )
    const foreign = Effect.flatMap(Mutex.make(), (other) => pool.run(plain.echo, { other }))
    yield* fails(Effect.provide(Effect.scoped(foreign), subject.layer({})), {
      _tag: "TransferError",
      path: "input.other"
    })
  }),

  spec("wrong options are invalid arguments", {}, function* () {
    for (const options of [{ kind: "spin" }, { name: 1 }, { name: "x".repeat(257) }, { recordSite: 1 }])
      yield* isInvalid(Mutex.make(options as never))
    const mutex = yield* Mutex.make()
    yield* isInvalid(mutex.lockWithin(-1))
    assert.throws(() => mutex.lockSync(Number.NaN), { _tag: "InvalidArgument" })
  })
]

export const rwLock: ReadonlyArray<Spec> = [
  spec("readers share it, a writer has it alone, and the try forms do not wait", {}, function* () {
    const lock = yield* RwLock.make()
    const tries = Effect.all([lock.tryWithReadLock(Effect.succeed("r")), lock.tryWithWriteLock(Effect.succeed("w"))])
    const whileHeld = (hold: RwLock.RwLock["withReadLock"]) =>
      Effect.flatMap(
        holding((body) => hold(body)),
        (release) => Effect.tap(tries, release)
      )
    assert.deepEqual(yield* whileHeld(lock.withReadLock), [Option.some("r"), Option.none()])
    assert.deepEqual(yield* whileHeld(lock.withWriteLock), [Option.none(), Option.none()])
    const release = yield* holding((body) => lock.withWriteLock(body))
    yield* Effect.replicateEffect(timesOut(lock.withReadLock(Effect.void, { timeout: 0 })), 2)
    yield* release
    assert.deepEqual(yield* tries, [Option.some("r"), Option.some("w")])
  }),

  spec("a waiting writer holds back later readers, who go on if it gives up", {}, function* () {
    const lock = yield* RwLock.make()
    const order: Array<string> = []
    const note = (name: string) => Effect.sync(() => order.push(name))
    const release = yield* holding((body) => lock.withReadLock(body))
    const quitter = yield* queued(lock, lock.withWriteLock(note("quitter")))
    const early = yield* queued(lock, lock.withReadLock(note("early")))
    const writer = yield* queued(lock, lock.withWriteLock(note("writer")))
    const late = yield* queued(lock, lock.withReadLock(note("late")))
    yield* timesOut(lock.withReadLock(Effect.void, { timeout: 1 }))
    yield* Effect.all([Fiber.interrupt(quitter), Fiber.join(early), release, Fiber.join(writer), Fiber.join(late)])
    assert.deepEqual(order, ["early", "writer", "late"])
  }),

  spec("a holder may read again past a waiting writer, and cannot ask to write", {}, function* () {
    const lock = yield* RwLock.make()
    const writer = yield* lock.withReadLock(
      Effect.tap(queued(lock, lock.withWriteLock(Effect.void)), () => lock.withReadLock(Effect.void))
    )
    yield* Fiber.join(writer)
    yield* fails(lock.withReadLock(lock.withWriteLock(Effect.void)), { _tag: "LockError", reason: "AlreadyHeld" })
    yield* throws(lock.withReadLock(Effect.sync(() => lock.withWriteLockSync(() => {}))), { reason: "WouldHang" })
  }),

  spec("threads that contend never see half a write", {}, function* ({ pool }) {
    const [gate, lock] = [makeGate(), yield* RwLock.make()]
    assert.deepEqual(yield* Effect.replicateEffect(pool.run(sync.readsAndWrites, [gate, lock]), 2, BOTH), [0, 0])
    assert.deepEqual([gate[EXTRA], gate[FINISHED]], [sync.ROUNDS / 2, sync.ROUNDS / 2])
  }),

  spec("a writer does not starve among readers that overlap", REAL, function* ({ pool }) {
    const [gate, lock] = [makeGate(), yield* RwLock.make()]
    const hogs = yield* started(Effect.replicateEffect(pool.run(sync.hogs, [gate, lock]), 2, BOTH), gate, 2)
    yield* Effect.repeat(lock.withWriteLock(Effect.sync(() => bump(gate, EXTRA))), { times: 49 })
    bump(gate, OPEN)
    yield* Fiber.join(hogs)
    assert.equal(gate[EXTRA], 50)
  })
]

export const condition: ReadonlyArray<Spec> = [
  spec("signal wakes the longest waiter, broadcast all, and neither is remembered", {}, function* () {
    const [mutex, changed] = [yield* Mutex.make(), yield* Condition.make()]
    yield* Effect.all([changed.signal, changed.broadcast])
    const fibers = yield* Effect.forEach(numbers(3), () => queued(changed, mutex.withLock(changed.wait(mutex))))
    yield* changed.signal
    assert.deepEqual([yield* Fiber.join(fibers[0]), yield* changed.waiters], [CLEAN, 2])
    yield* changed.broadcast
    yield* Fiber.joinAll(fibers)
    yield* timesOut(mutex.withLock(changed.wait(mutex, { timeout: 1 })))
  }),

  spec("the mutex is held again, as often as before, on every way out", {}, function* () {
    const scope = yield* Scope.make()
    const [mutex, changed] = [yield* Mutex.make({ kind: "recursive" }), yield* Scope.extend(Condition.make(), scope)]
    const exits: Array<string> = []
    const wait = (timeout?: number) =>
      Effect.all([mutex.lock, mutex.lock, changed.wait(mutex, { timeout })]).pipe(
        Effect.onExit((exit) =>
          Effect.all([mutex.unlock, isFree(mutex), mutex.unlock, isFree(mutex)]).pipe(
            Effect.map(([, first, , second]) => exits.push(`${exit._tag} ${first} ${second}`)),
            Effect.orDie
          )
        )
      )
    yield* timesOut(wait(1))
    const interrupted = yield* queued(changed, wait())
    const release = yield* holding((body) => mutex.withLock(body))
    yield* interruptFork(interrupted)
    yield* eventually(mutex.waiters, 1)
    yield* Effect.all([release, Fiber.await(interrupted)])
    yield* Fiber.join(yield* Effect.tap(queued(changed, wait()), changed.signal))
    yield* isClosed(Fiber.join(yield* Effect.tap(queued(changed, wait()), Scope.close(scope, Exit.void))))
    assert.deepEqual(
      exits,
      ["Failure", "Failure", "Success", "Failure"].map((tag) => `${tag} false true`)
    )
  }),

  spec("a signal that reaches an interrupted waiter goes to the next", {}, function* () {
    const [mutex, changed] = [yield* Mutex.make(), yield* Condition.make()]
    const [first, second] = yield* Effect.replicateEffect(queued(changed, mutex.withLock(changed.wait(mutex))), 2)
    yield* mutex.withLock(
      Effect.all([changed.signal, eventually(mutex.waiters, 1), interruptFork(first), Effect.yieldNow()])
    )
    assert.deepEqual([Exit.isInterrupted(yield* Fiber.await(first)), yield* Fiber.join(second)], [true, CLEAN])
  }),

  spec("a waiter that gives up leaves the news of a dead holder to the next", {}, function* () {
    const [mutex, changed] = [yield* Mutex.make(), yield* Condition.make()]
    const waiter = yield* queued(changed, mutex.withLock(changed.wait(mutex)))
    yield* Effect.all([diesHolding(mutex), Fiber.interrupt(waiter)])
    assert.deepEqual(
      mutex.withLockSync((acquired) => acquired),
      { abandoned: true }
    )
  }),

  spec("a wait that times out and finds a dead holder tells of that", {}, function* () {
    const [mutex, changed] = [yield* Mutex.make(), yield* Condition.make()]
    const waitsBehind = (taker: Effect.Effect<unknown, unknown>) =>
      mutex.withLock(Effect.zipRight(queued(mutex, taker), changed.wait(mutex, { timeout: 0 })))
    assert.deepEqual(yield* waitsBehind(mutex.lock), { abandoned: true })
    assert.equal(yield* changed.waiters, 0)
    yield* fails(waitsBehind(mutex.withLock(Effect.void, { onAbandoned: Effect.die("told twice") })), {
      _tag: "TimedOut"
    })
  }),

  spec("a blocking wait has its mutex back, however long another thread wants it", {}, function* ({ pool, subject }) {
    const [mutex, changed] = [yield* Mutex.make(), yield* Condition.make()]
    mutex.lockSync()
    // Longer than a thread that has started others blocks for anything else.
    const other = yield* queued(mutex, pool.run(syncEffects.holdsFor, [mutex, subject.realThreads ? 5200 : 0]))
    assert.throws(
      () => changed.waitSync(mutex, 1),
      subject.realThreads ? { _tag: "TimedOut" } : { reason: "WouldHang" }
    )
    mutex.unlockSync()
    yield* Fiber.join(other)
  }),

  spec("waiting without the mutex fails", {}, function* () {
    const [mutex, changed] = [yield* Mutex.make(), yield* Condition.make()]
    yield* fails(changed.wait(mutex), { _tag: "LockError", reason: "NotOwner" })
    yield* isInvalid(changed.wait(changed as never))
    assert.throws(() => mutex.withLockSync(() => changed.waitSync(mutex, 1)), { _tag: "TimedOut" })
    assert.deepEqual([yield* changed.waiters, yield* isFree(mutex)], [0, true])
  }),

  spec("an RwLock is let go of, and held again in the same way, on every way out", {}, function* () {
    const [lock, changed] = [yield* RwLock.make(), yield* Condition.make()]
    const ways = [
      [lock.withReadLock, "read"],
      [lock.withWriteLock, "write"]
    ] as const
    for (const [hold, way] of ways) {
      const exits: Array<string> = []
      const noteExit = ({ _tag }: Exit.Exit<unknown, unknown>) =>
        Effect.orDie(Effect.map(heldTo(lock), (held) => exits.push(`${_tag} ${held}`)))
      const wait = (timeout?: number) =>
        hold(Effect.onExit(lock.withReadLock(changed.wait(lock, { timeout })), noteExit))
      yield* timesOut(wait(1))

      const interrupted = yield* queued(changed, wait())
      const release = yield* holding((body) => lock.withWriteLock(body))
      yield* interruptFork(interrupted)
      yield* eventually(lock.waiters, 1)
      yield* Effect.all([release, Fiber.await(interrupted)])

      const signalled = yield* queued(changed, wait())
      lock.withWriteLockSync(() => changed.signalSync())
      assert.deepEqual(yield* Fiber.join(signalled), CLEAN)
      assert.deepEqual([exits, yield* heldTo(lock)], [[`Failure ${way}`, `Failure ${way}`, `Success ${way}`], "free"])
    }
  }),

  spec("a reader that waits lets go of its own hold only, and a broadcast lets readers in together", {}, function* () {
    const [lock, changed, done] = [yield* RwLock.make(), yield* Condition.make(), yield* Event.make()]
    const release = yield* holding((body) => lock.withReadLock(body))
    const reader = lock.withReadLock(Effect.zipRight(changed.wait(lock), done.wait))
    const readers = yield* Effect.replicateEffect(queued(changed, reader), 2)
    assert.equal(yield* heldTo(lock), "read")
    assert.throws(() => lock.withReadLockSync(() => changed.waitSync(lock, 1)), { reason: "WouldHang" })

    yield* Effect.all([release, lock.withWriteLock(changed.broadcast), eventually(done.waiters, 2)])
    yield* Effect.all([done.set, done.set, Fiber.joinAll(readers)])
  }),

  spec("waiting without the RwLock fails, as does waiting with one that is closed", {}, function* () {
    const scope = yield* Scope.make()
    const [lock, changed] = [yield* Scope.extend(RwLock.make(), scope), yield* Condition.make()]
    yield* fails(lock.withReadLock(elsewhere(changed.wait(lock))), { _tag: "LockError", reason: "NotOwner" })
    assert.throws(() => changed.waitSync(lock), { reason: "NotOwner" })
    assert.throws(() => lock.withWriteLockSync(() => changed.waitSync(lock, 1)), { _tag: "TimedOut" })
    assert.equal(yield* heldTo(lock), "free")

    const waiter = yield* queued(changed, lock.withWriteLock(changed.wait(lock)))
    yield* isClosed(lock.withReadLock(Effect.zipRight(Scope.close(scope, Exit.void), changed.wait(lock))))
    yield* isClosed(Effect.zipRight(changed.signal, Fiber.join(waiter)))
  }),

  spec("a thread that is killed keeps no RwLock, and waiters hear of a dead writer", REAL, function* ({ threads }) {
    const [lock, changed] = [yield* RwLock.make(), yield* Condition.make()]
    // A waiter joins the queue before it lets go of the lock, so the lock is waited for too.
    const isWaiting = Effect.zipRight(eventually(changed.waiters, 1), lock.withWriteLock(Effect.void))
    const waiter = (gate: Gate) => Effect.tap(threads.create(sync.waitsToWrite, [gate, lock, changed]), isWaiting)
    yield* (yield* waiter(makeGate())).kill
    assert.deepEqual([yield* changed.waiters, lock.withWriteLockSync((acquired) => acquired, 0)], [0, CLEAN])

    const gate = makeGate()
    const dies = yield* waiter(gate)
    const [givesUp, hears] = yield* Effect.replicateEffect(queued(changed, lock.withWriteLock(changed.wait(lock))), 2)
    yield* Effect.all([changed.signal, reached(gate, STARTED)])
    assert.equal(yield* heldTo(lock), "write")
    yield* Effect.all([dies.kill, Fiber.interrupt(givesUp), changed.signal])
    assert.deepEqual(yield* Fiber.join(hears), { abandoned: true })
    assert.deepEqual(
      lock.withWriteLockSync((acquired) => acquired, 0),
      CLEAN
    )
  }),

  spec("a blocking reader and a fiber that writes take turns", REAL, function* ({ pool }) {
    const [gate, lock, changed] = [makeGate(), yield* RwLock.make(), yield* Condition.make()]
    const reader = yield* Effect.fork(pool.run(sync.followsWriter, [gate, lock, changed, 100]))
    const writer = Effect.gen(function* () {
      for (const round of numbers(100)) {
        while (gate[FINISHED] !== round) yield* changed.wait(lock)
        gate[EXTRA]++
        yield* changed.signal
      }
    })
    yield* Effect.all([lock.withWriteLock(writer), Fiber.join(reader)])
    assert.equal(gate[FINISHED], 100)
  }),

  spec("two blocking threads take turns, and miss no signal", REAL, function* ({ pool }) {
    const [gate, mutex, changed] = [makeGate(), yield* Mutex.make(), yield* Condition.make()]
    yield* Effect.forEach([0, 1], (parity) => pool.run(sync.takesTurns, [gate, mutex, changed, parity]), BOTH)
    assert.equal(gate[EXTRA], 2 * sync.ROUNDS)
  })
]
