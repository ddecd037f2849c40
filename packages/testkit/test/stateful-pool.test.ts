// Seeded programs that mix calls with warm, broadcast, reload and lease, on workers that die or do not start.
import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import * as Task from "@effect-pal/core/Task"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as TestPal from "@effect-pal/testkit/TestPal"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Stream from "effect/Stream"
import { expect, it } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"

const STEPS = 30
const KINDS = ["thread", "process"]
const ACTIONS = ["run", "run", "key", "share", "stream", "lease", "lease", "lease", "warm", "broadcast", "reload"]
const PATIENCE_MILLIS = 100_000
const State = Context.GenericTag("State")

const play = (seed, hasFaults) => {
  let state = Math.imul(seed, 2654435761)
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return Math.floor((state / 2 ** 32) * limit)
  }
  const pick = (choices) => choices[below(choices.length)]
  const maxThreads = 1 + below(3)
  const kinds = pick([["thread"], ["process"], KINDS])
  const recycleAfter = pick([undefined, undefined, { tasks: 1 + below(4) }])
  const idleTimeout = pick([3, 20, 1000])
  const stateless = below(3) > 0
  const closesAt = below(4) === 0 ? below(80) : undefined
  const faults = [
    { fault: "threadDeath", chance: pick([0.02, 0.15]) },
    { fault: "threadStartFailure", chance: pick([0.02, 0.3]) }
  ].filter(() => hasFaults)

  const problems = []
  const check = (isTrue, problem) => void (isTrue || problems.push(problem))
  const open = new Set()
  const starts = []
  const world = { version: 0, breaks: 0, ticks: 0 }
  const books = Object.fromEntries(kinds.map((kind) => [kind, { reloaded: 0, held: 0, asked: 0, granted: 0 }]))

  const layer = Layer.scoped(
    State,
    Effect.gen(function* () {
      const { id: thread } = yield* Effect.flatMap(ThreadApi, (threads) => threads.current)
      const built = { thread, version: world.version, users: 0, holders: new Set() }
      const close = () => {
        check(open.delete(built), "a layer closes once")
        check(hasFaults || built.users === 0, "a layer closes after its last call")
      }
      yield* Effect.acquireRelease(
        Effect.sync(() => open.add(built)),
        () => Effect.delay(Effect.sync(close), below(2))
      )
      yield* Effect.sleep(below(4))
      return world.breaks > 0 && below(2) === 0 ? yield* Effect.fail({ _tag: "Broken" }) : built
    })
  )
  const work = ({ holder, least = 0, millis = 0, role }) =>
    Effect.flatMap(State, (built) => {
      check(hasFaults || open.has(built), "a call's layer is open")
      check(built.version >= least, "a call after a reload has the new layer")
      check(built.holders.add(holder).size === 1, "a lease's layer is its own")
      if (role === "common") starts.push({ thread: built.thread, tick: ++world.ticks })
      built.users++
      return Effect.ensuring(
        Effect.as(Effect.sleep(millis), built.thread),
        Effect.sync(() => built.users--)
      )
    })
  const pour = (input) => Stream.mapEffect(Stream.rechunk(Stream.range(1, 12), 1), () => work({ ...input, role: "" }))
  const tasksOf = (isolation) => {
    const task = (name, handler, concurrency) =>
      Task.make(import.meta.url, `${name} ${isolation}`, handler, { layer, isolation, concurrency })
    return { alone: task("alone", work, 1), shares: task("shares", work, 3), pours: task("pours", pour, 1) }
  }
  const tasks = Object.fromEntries(kinds.map((kind) => [kind, tasksOf(kind)]))

  const hold = (pool, kind, holder) =>
    Effect.gen(function* () {
      const [book, { alone, pours, shares }] = [books[kind], tasks[kind]]
      const shareLayers = below(4) === 0
      const input = { holder: shareLayers ? undefined : holder, millis: below(3) }
      const place = ++book.asked
      const lease = yield* pool.lease({ isolation: kind, shareLayers })
      const since = ++world.ticks
      check(place > book.granted, "leases are granted in order")
      book.granted = place
      yield* Effect.acquireRelease(
        Effect.sync(() => check(++book.held <= maxThreads, "at most maxThreads leases are held")),
        () => Effect.sync(() => book.held--)
      )
      const thread = yield* lease.run(alone, input)
      const onItsThread = (threads) =>
        check(
          threads.every((other) => other === thread),
          "a lease has one thread"
        )
      for (let left = below(4); left > 0; left--) {
        yield* pick([
          Effect.map(lease.map(pick([alone, shares]), [input, input]), onItsThread),
          Stream.runDrain(Stream.take(lease.stream(pours, input), 2)),
          pool.run(tasks[pick(kinds)].alone, { role: "common" }, pick([{}, { key: below(2), stateless: true }])),
          pool.broadcast(alone, {}),
          Effect.sleep(below(20))
        ])
      }
      onItsThread([yield* lease.run(alone, input)])
      check(
        !starts.some((start) => start.thread === thread && start.tick > since),
        "a leased thread takes no other call"
      )
    }).pipe(Effect.scoped)

  const act = (pool, action, kind, id) => {
    const [book, { alone, pours, shares }] = [books[kind], tasks[kind]]
    const input = { least: book.reloaded, millis: below(8), role: "common" }
    if (action === "run") return pool.run(alone, input, { priority: pick(["high", "normal", "low"]) })
    if (action === "key") return pool.run(alone, input, { key: below(3), stateless })
    if (action === "share") return pool.run(shares, input)
    if (action === "stream") return Stream.runForEach(pool.stream(pours, input), () => Effect.sleep(below(3)))
    if (action === "lease") return hold(pool, kind, id)
    if (action === "warm") return pool.warm(alone, shares)
    if (action === "broadcast") {
      return Effect.map(pool.broadcast(pick([alone, shares]), { ...input, role: "" }), (threads) =>
        check(new Set(threads).size === threads.length, "a broadcast runs once on a thread")
      )
    }
    const [version, breaks] = [++world.version, below(4) === 0 ? 1 : 0]
    world.breaks += breaks
    return Effect.ensuring(
      Effect.map(pool.reload(alone), () => (book.reloaded = Math.max(book.reloaded, version))),
      Effect.sync(() => (world.breaks -= breaks))
    )
  }

  const isExpected = (error) =>
    error._tag === "BroadcastError"
      ? error.failures.every((failure) => isExpected(failure.error))
      : error._tag === "Broken" ||
        (error._tag === "Closed" && closesAt !== undefined) ||
        (error._tag === "ThreadError" && hasFaults) ||
        (error.reason === "StateLost" && recycleAfter !== undefined && error.message.includes("state of key"))
  const inTime = (what, effect) =>
    Effect.raceFirst(
      effect,
      Effect.map(Effect.sleep(PATIENCE_MILLIS), () => check(false, `${what} ends`))
    )
  const actions = ACTIONS.filter(() => below(4) > 0).concat("lease")
  const step = (pool, id) => {
    const [action, kind, limit] = [pick(actions), pick(kinds), below(4) === 0 ? below(15) : undefined]
    const acted = Effect.suspend(() => act(pool, action, kind, id)).pipe(
      Effect.catchAll((error) => Effect.sync(() => check(isExpected(error), `${action} failed: ${error}`))),
      Effect.catchAllDefect((error) =>
        Effect.sync(() => check((hasFaults || action === "lease") && isExpected(error), `${action} died: ${error}`))
      ),
      Effect.catchAllCause(() => Effect.sync(() => check(false, `${action} was interrupted by nobody`)))
    )
    const limited = limit === undefined ? acted : Effect.raceFirst(acted, Effect.sleep(limit))
    return Effect.delay(inTime(action, limited), below(60))
  }

  return Effect.gen(function* () {
    yield* Effect.gen(function* () {
      const pool = yield* Threadpool.make({ maxQueued: pick([1, 1000]) })
      const steps = Array.from({ length: STEPS }, (_, id) => step(pool, id))
      if (closesAt !== undefined)
        steps.push(Effect.delay(inTime("close", pool.close(pick(["drain", "cancel"]))), closesAt))
      yield* Effect.all(steps, { concurrency: "unbounded" })
    }).pipe(Effect.scoped)

    // Nothing of that is left: every lease can be had again, and then every worker ends.
    const pool = yield* Threadpool.Threadpool
    for (const isolation of kinds) {
      const all = Effect.scoped(Effect.all(Array.from({ length: maxThreads }, () => pool.lease({ isolation }))))
      yield* inTime("taking every lease", Effect.exit(all))
    }
    // A worker that holds a key's state stays.
    if (!stateless) return
    yield* Effect.sleep(5 * idleTimeout + 50)
    const { processes, threads } = yield* Effect.flatMap(ExecutionEngine, (engine) => engine.info)
    check(threads + processes === 0, "idle workers end")
    check(open.size === 0, "every layer is closed")
  }).pipe(
    Effect.map(() => expect({ seed, problems }).toEqual({ seed, problems: [] })),
    Effect.provide(
      TestPal.layer({ seed, maxThreads, minThreads: 0, idleTimeout, recycleAfter, faults, clock: "auto" })
    ),
    Effect.provide(Logger.remove(Logger.defaultLogger)),
    Effect.runPromise
  )
}

it.each([false, true])("warm, broadcast, reload and lease keep their promises (faults: %s)", async (hasFaults) => {
  for (let seed = 1; seed <= (isExhaustive ? 150 : 4); seed++) await play(seed, hasFaults)
})

const plain = Task.make(import.meta.url, "plain", () => 1)
const withLayer = (name, build) => Task.make(import.meta.url, name, () => State, { layer: Layer.effect(State, build) })
const onOneThread = (options, body) =>
  Effect.flatMap(Threadpool.Threadpool, (pool) => Effect.gen(() => body(pool))).pipe(
    Effect.scoped,
    Effect.provide(TestPal.layer({ maxThreads: 1, clock: "auto", ...options })),
    Effect.provide(Logger.remove(Logger.defaultLogger)),
    Effect.runPromise
  )

it("a holder's call of the pool runs, though the first thread for it did not start", () =>
  onOneThread({ faults: [{ fault: "threadStartFailure", nth: 2 }] }, function* (pool) {
    yield* pool.lease()
    expect(yield* pool.run(plain)).toBe(1)
  }))

it("a thread that is getting warm leaves its share of a mixed pool to a process", () =>
  onOneThread({}, function* (pool) {
    let isWarm = false
    const build = Effect.map(Effect.sleep(1000), () => (isWarm = true))
    yield* Effect.fork(pool.warm(withLayer("slow", build)))
    yield* Effect.fork(Effect.delay(Effect.scoped(pool.lease()), 1))
    const inChild = Task.make(import.meta.url, "inChild", () => isWarm, { isolation: "process" })
    expect(yield* Effect.delay(pool.run(inChild), 2)).toBe(false)
  }))

it("a reload finds that its layer fails, however soon threads are recycled", () =>
  onOneThread({ recycleAfter: { tasks: 1 } }, function* (pool) {
    yield* Effect.fork(Effect.forever(Effect.delay(pool.run(plain), 1)))
    expect(yield* Effect.flip(pool.reload(withLayer("bad", Effect.delay(Effect.fail("bad"), 50))))).toBe("bad")
  }))

it("a warm that a reload overtakes still ends well, and no lease keeps an older layer", () =>
  onOneThread({}, function* (pool) {
    let builds = 0
    const task = withLayer(
      "overtaken",
      Effect.suspend(() => Effect.delay(Effect.succeed(++builds), builds === 1 ? 1000 : 1))
    )
    yield* pool.run(plain)
    yield* Effect.all([pool.warm(task), Effect.delay(pool.reload(task), 10)], { concurrency: 2 })
    expect(yield* pool.run(task)).toBe(2)

    const leased = Effect.flatMap(pool.lease({ isolation: "process", shareLayers: true }), (lease) => lease.run(task))
    const before = yield* Effect.scoped(leased)
    yield* pool.reload(task)
    expect(yield* Effect.scoped(leased)).toBeGreaterThan(before)
  }))
