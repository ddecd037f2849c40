/** `lease`: one thread for one holder. */
import assert from "node:assert/strict"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { hasEnded } from "#twin/conformance/inspect.js"
import {
  defectOf,
  eventually,
  fails,
  isClosed,
  isInvalid,
  numbers,
  ONE,
  occupy,
  type Spec,
  spec,
  started,
  waiting
} from "./harness.js"
import { as, takeEvents } from "./stateful.js"
import { bump, EXTRA, makeGate, OPEN } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"
import * as tasks from "./tasks/stateful.js"

const { look } = tasks

/** A lease, and the way to end it. */
const take = (pool: Threadpool.Threadpool, options?: Threadpool.LeaseOptions) =>
  Effect.gen(function* () {
    const scope = yield* Effect.acquireRelease(Scope.make(), (made) => Scope.close(made, Exit.void))
    return [yield* Scope.extend(pool.lease(options), scope), Scope.close(scope, Exit.void)] as const
  })

const isLost = <A, E, R>(effect: Effect.Effect<A, E, R>) => fails(effect, { _tag: "ThreadError", reason: "StateLost" })

export const specs: ReadonlyArray<Spec> = [
  spec("its calls run in order on one thread, which takes no other call", {}, function* (tools) {
    const { pool } = tools
    yield* pool.warm(look)
    const [lease, end] = yield* take(pool)
    const notes = numbers(40).map(String)
    yield* Effect.forEach(notes.slice(0, 20), (note) => lease.run(look, note), { concurrency: 20 })
    yield* lease.map(look, notes.slice(20))
    const [seen] = yield* Stream.runCollect(lease.stream(tasks.pours, 1))
    assert.deepEqual(seen.notes, notes)

    const others = yield* Effect.forEach(numbers(30), () => pool.run(look), { concurrency: 30 })
    assert.ok(others.every(({ thread }) => thread !== seen.thread))
    assert.equal((yield* pool.broadcast(look)).length, 2)
    yield* end
    yield* fails(lease.run(look), { _tag: "Closed", resource: "lease" })

    // It serves the pool again.
    const gate = makeGate()
    const both = yield* started(
      Effect.all(
        [1, 2].map(() => pool.run(plain.blocked, gate)),
        { concurrency: 2 }
      ),
      gate,
      2
    )
    bump(gate, OPEN)
    yield* Fiber.join(both)
    assert.equal(yield* tools.threadCount, 2)
  }),

  spec("its layers are its own, and are told how its Scope ended, unless it shares them", ONE, function* (tools) {
    const { pool } = tools
    const use = (note: string, options?: Threadpool.LeaseOptions) =>
      Effect.flatMap(pool.lease(options), (lease) => Effect.map(as(note, lease.run(look, note)), ({ notes }) => notes))
    yield* as("common", pool.run(look, "common"))
    assert.deepEqual(yield* Effect.scoped(use("a")), ["a"])
    assert.deepEqual(yield* Effect.flip(Effect.scoped(Effect.flatMap(use("b"), Effect.fail))), ["b"])
    assert.deepEqual(takeEvents(tools), [
      "built common",
      "built a",
      "closed a: Success",
      "built b",
      "closed b: Failure"
    ])
    assert.match(String(yield* defectOf(Effect.scoped(use("leaky")))), /it leaks/)

    yield* pool.run(look, "common")
    assert.equal((yield* Effect.scoped(use("c", { shareLayers: true }))).at(-1), "c")
    assert.deepEqual((yield* pool.run(look)).notes.slice(-2), ["common", "c"])
    yield* isInvalid(pool.lease({ shareLayers: 1 as never }))
  }),

  spec("waiters are served in order, and one that is interrupted takes nothing", ONE, function* (tools) {
    const { pool } = tools
    const order: Array<number> = []
    const [, end] = yield* take(pool)
    const waiters = yield* Effect.forEach(numbers(4), (n) =>
      waiting(Effect.scoped(Effect.map(pool.lease(), () => order.push(n))))
    )
    yield* Fiber.interrupt(waiters[1])
    assert.deepEqual(order, [])
    yield* end
    for (const n of [0, 2, 3]) yield* Fiber.join(waiters[n])
    assert.deepEqual([order, yield* tools.threadCount], [[0, 2, 3], 1])

    // The same while it waits for a busy thread.
    const gate = makeGate()
    const busy = yield* started(pool.run(plain.blocked, gate), gate)
    yield* Fiber.interrupt(yield* waiting(pool.lease()))
    const next = yield* waiting(Effect.scoped(pool.lease()))
    assert.ok(!hasEnded(next))
    bump(gate, OPEN)
    yield* Effect.all([Fiber.join(busy), Fiber.join(next)])
  }),

  spec("with every thread leased, each other kind of call still ends", { ...ONE, idleTimeout: 20 }, function* (tools) {
    const { pool } = tools
    const [lease, end] = yield* take(pool)
    yield* as("1", lease.run(look, "mine"))
    assert.equal(yield* pool.run(plain.square, 2), 4)
    assert.equal(yield* pool.run(plain.square, 3, { key: "k" }), 9)
    yield* as("2", pool.reload(look))
    assert.deepEqual(
      (yield* pool.broadcast(look)).map(({ version }) => version),
      ["2", "2"]
    )

    const { notes, version } = yield* lease.run(look)
    assert.deepEqual([version, notes], ["1", ["mine"]])
    yield* end
    yield* eventually(tools.threadCount, 1)
  }),

  spec("it takes no thread from the calls that share one", ONE, function* ({ pool }) {
    const gate = makeGate()
    const sharing = yield* started(pool.run(tasks.sharesAndLooks, gate), gate)
    const [lease] = yield* take(pool)
    bump(gate, OPEN)
    assert.notEqual((yield* lease.run(look)).thread, (yield* Fiber.join(sharing)).thread)
  }),

  spec("a key keeps its state while leases come and go", ONE, function* ({ pool, threadCount }) {
    for (const note of ["a", "b", "c"]) {
      const { thread } = yield* pool.run(look, note, { key: "k" })
      const leased = yield* Effect.scoped(Effect.flatMap(pool.lease(), (lease) => lease.run(look)))
      assert.notEqual(leased.thread, thread)
    }
    assert.deepEqual([(yield* pool.run(look, undefined, { key: "k" })).notes, yield* threadCount], [["a", "b", "c"], 2])
  }),

  spec(
    "after its thread's death every call fails with StateLost, and the next lease works",
    { ...ONE, gracePeriod: 10 },
    function* ({ logs, pool }) {
      const tickets = makeGate()
      const [lease, end] = yield* take(pool)
      const kill = yield* occupy({ logs, pool: lease })
      const queued = yield* waiting(isLost(lease.run(plain.ticket, tickets)))
      yield* kill
      yield* Fiber.join(queued)
      yield* isLost(lease.run(plain.ticket, tickets))
      yield* isLost(lease.map(plain.ticket, [tickets]))
      yield* isLost(Stream.runDrain(lease.stream(plain.ticket, tickets)))
      yield* end
      assert.deepEqual([tickets[EXTRA], yield* (yield* pool.lease()).run(plain.square, 2)], [0, 4])
    }
  ),

  spec(
    "a Scope does not succeed in ignorance that its layers were taken first",
    { ...ONE, gracePeriod: 10 },
    function* ({ logs }) {
      const pool = yield* Threadpool.make({ gracePeriod: 10 })
      const after = (mishap: (lease: Threadpool.Lease) => Effect.Effect<unknown, unknown>) =>
        defectOf(
          Effect.scoped(Effect.flatMap(pool.lease(), (lease) => Effect.zipRight(lease.run(look), mishap(lease))))
        )
      assert.match(String(yield* after((lease) => Effect.flatten(occupy({ logs, pool: lease })))), /were not closed/)
      assert.match(String(yield* after(() => pool.close("drain"))), /closed as unfinished/)
    }
  ),

  spec(
    "recycling waits for its end, and the next holder gets a new thread",
    { ...ONE, recycleAfter: { tasks: 2 } },
    function* ({ pool }) {
      const threadsOf = Effect.scoped(
        Effect.flatMap(pool.lease(), (lease) => Effect.forEach(numbers(4), () => lease.run(look)))
      ).pipe(Effect.map((all) => [...new Set(all.map(({ thread }) => thread))]))
      const [first, second] = yield* Effect.all([threadsOf, threadsOf], { concurrency: 2 })
      assert.deepEqual([first.length, second.length, first[0] === second[0]], [1, 1, false])
    }
  ),

  spec("its end cancels its calls, and the pool's close ends it and its waiters", ONE, function* (tools) {
    const pool = yield* Threadpool.make()
    const gate = makeGate()
    const [first, end] = yield* take(pool)
    const call = yield* started(isClosed(as("1", first.run(tasks.looksLater, gate))), gate)
    yield* end
    yield* Fiber.join(call)
    assert.deepEqual(takeEvents(tools), ["built 1", "closed 1: Failure"])
    assert.match(String(tools.logs[0].message), /Closing a lease failed 1 call/)

    const second = yield* pool.lease()
    yield* as("2", second.run(look))
    const waiter = yield* waiting(isClosed(Effect.scoped(pool.lease())))
    yield* pool.close("drain")
    assert.deepEqual(takeEvents(tools), ["built 2", "closed 2: Failure"])
    yield* Effect.all([Fiber.join(waiter), isClosed(second.run(look)), isClosed(pool.lease())])
    assert.equal(yield* (yield* tools.pool.lease()).run(plain.square, 2), 4)
  }),

  spec("one of a process runs the tasks that need one, and one of a thread refuses them", ONE, function* ({ pool }) {
    const [ofThread, ofProcess] = [
      yield* pool.lease({ isolation: "thread" }),
      yield* pool.lease({ isolation: "process" })
    ]
    yield* fails(ofThread.run(tasks.inProcess), { _tag: "InvalidArgument", message: /give `lease` that option/ })
    yield* ofProcess.run(tasks.inProcess, "a")
    assert.deepEqual((yield* ofProcess.run(look, "b")).notes, ["a", "b"])
    assert.deepEqual((yield* ofThread.run(look)).notes, [])
  })
]
