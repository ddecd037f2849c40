import assert from "node:assert/strict"
import { setImmediate } from "node:timers/promises"
import { expect, it } from "@effect/vitest"
import { ConstBuffer, Shared, SharedMap, Task, Threadpool } from "@effect-pal/core"
import { TestFaults, TestPal } from "@effect-pal/testkit"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Scope from "effect/Scope"
import { isExhaustive } from "../../../test-support/exhaustive.js"

const url = import.meta.url
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const stats = Effect.flatMap(ConstBuffer.ConstBuffer, (buffers) => buffers.stats)
const run = (options, body) =>
  Effect.runPromise(Effect.provide(Effect.scoped(Effect.gen(body)), TestPal.layer(options)))
const outcomeOf = (effect) => Effect.catchAll(effect, ({ _tag }) => Effect.succeed(_tag))

const randomFrom = (seed) => {
  let state = seed
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return Math.floor((state / 2 ** 32) * below)
  }
}

const UNITS = ["a", "b", "\0", "é", "—", "\ud83d", "\ude00"]
const textOf = (random, longest) => times(random(longest + 1), () => UNITS[random(1 + random(UNITS.length))]).join("")
const sampleOf = (random, depth = 0) => {
  const some = (make) => times(random(depth === 0 && random(40) === 0 ? 900 : 4), make)
  const inner = () => sampleOf(random, depth + 1)
  const kinds = [
    () => textOf(random, random(30) === 0 ? 3000 : 30),
    () => random(2 ** (1 + random(40))) - random(9),
    () => [random(99) / 7, -0, Number.NaN, undefined, null, true, 2n ** 70n, new Date(random(1e9))][random(8)],
    () => Uint16Array.from(some(() => random(2 ** 16))),
    () => some(inner),
    () => Object.fromEntries(some(() => [textOf(random, 1), inner()])),
    () => new Map(some(() => [textOf(random, 2), inner()]))
  ]
  return kinds[random(depth > 2 ? 3 : kinds.length)]()
}

it("a SharedMap of seeded entries is the Map of them", () =>
  run({}, function* () {
    for (let seed = 1; seed <= (isExhaustive ? 400 : 25); seed++) {
      const random = randomFrom(seed)
      const keyOf = () => textOf(random, random(20) === 0 ? 90 : 6)
      const entries = times(random(2 ** (seed % 11)), () => [keyOf(), sampleOf(random)])
      const [map, model] = [yield* SharedMap.make(entries), new Map(entries)]
      const keys = [...model.keys(), ...times(50, keyOf)]
      const answersOf = (from) => [from.size, [...from], keys.map((key) => [from.has(key), from.get(key)])]
      assert.deepEqual(answersOf(map), answersOf(model), `seed ${seed}`)
    }
  }))

it("records take less than their JSON, and the same in every run", () =>
  run({}, function* () {
    const entries = times(5000, (id) => [
      `sku-${id}`,
      { id, name: `product — ${id}`, price: id / 4, tags: ["new", "red"] }
    ])
    const sizeOf = Effect.scoped(
      Effect.zipRight(
        SharedMap.make(entries),
        Effect.map(stats, ({ liveBytes }) => liveBytes)
      )
    )
    const first = yield* sizeOf
    expect(first).toBeLessThan(JSON.stringify(entries).length * 1.05)
    expect(yield* sizeOf).toBe(first)
  }))

it("records of more shapes than are kept all arrive", () =>
  run({}, function* () {
    const entries = times(20_000, (index) => [`${index}`, { [`${index >> 1}`.padStart(120, "k")]: index }])
    assert.deepEqual([...(yield* SharedMap.make(entries))], entries)
  }))

it("a `decode` may read the map that it is in", () =>
  run({}, function* () {
    class Link {
      constructor(readonly to) {}
    }
    const classes = [Task.carry(Link, { encode: ({ to }) => to, decode: (to) => new Link(map.get(to)) })]
    const map = yield* SharedMap.make(Object.entries({ a: ["before", new Link("b"), "after"], b: { n: "b" } }), {
      classes
    })
    expect(map.get("a")).toEqual(["before", new Link({ n: "b" }), "after"])
  }))

it("a `set` that is interrupted just as it gets its turn leaves the turn to the next", () =>
  run({}, function* () {
    const current = yield* Shared.makeRef(Effect.void)
    const after = (steps) => (steps === 0 ? current.set(Effect.void) : Effect.suspend(() => after(steps - 1)))
    // A fiber gives way after 2,048 steps.
    for (let steps = 2010; steps < 2050; steps++) {
      const setting = yield* Effect.fork(after(steps))
      yield* Effect.yieldNow()
      yield* Fiber.interrupt(setting)
      yield* current.set(Effect.void)
    }
  }))

it("a `decode` may freeze what a Shared gives it", () =>
  run({}, function* () {
    class Day {
      constructor(date) {
        this.date = Object.freeze(date)
      }
    }
    const carried = Task.carry(Day, { encode: ({ date }) => date, decode: (date) => new Day(date) })
    const shared = yield* Shared.make(new Day(new Date(5)), { classes: [carried] })
    expect(shared.value.date.getTime()).toBe(5)
  }))

const passesOn = Task.make(url, "passesOn", (value) => value)

it("`Task.transfer` copies a buffer of a Shared's value, which later calls need", () =>
  run({}, function* () {
    const pool = yield* Threadpool.Threadpool
    const make = () => [Float64Array.of(1, 2), Buffer.from("ab"), Uint8Array.of(3).buffer]
    const { value } = yield* Shared.make(make())
    const buffers = value.map((part) => part.buffer ?? part)
    assert.deepEqual(yield* pool.run(passesOn, Task.transfer([value, buffers], buffers)), [make(), buffers])
    assert.deepEqual(value, make())
  }))

it("a second run with a spent iterator fails, and makes no empty map", () =>
  run({}, function* () {
    const entries = new Map([["a", 1]])
    function* generate() {
      yield* entries
    }
    for (const source of [generate(), entries.entries(), entries, { [Symbol.iterator]: generate }]) {
      const size = outcomeOf(Effect.map(SharedMap.make(source), (map) => map.size))
      expect([yield* size, yield* size]).toEqual([1, "next" in source ? "InvalidArgument" : 1])
    }
  }))

it("whichever allocation fails, a build leaves nothing", async () => {
  const outcomes = []
  for (let nth = 1; outcomes.at(-1) !== 3000; nth++) {
    await run({ faults: [{ fault: "allocationFailure", nth }] }, function* () {
      const made = Effect.map(SharedMap.make(times(3000, (n) => [`${n}`, n])), ({ size }) => size)
      outcomes.push(yield* outcomeOf(Effect.scoped(made)))
      expect(yield* stats).toMatchObject({ liveBuffers: 0, liveBytes: 0, reservedBytes: 0 })
    })
  }
  expect(outcomes).toEqual([...times(Math.max(3, outcomes.length - 1), () => "OutOfMemory"), 3000])
})

it("another layer refuses it, a log describes it, and a result needs a Scope", async () => {
  const echo = Task.make(url, "echo", (value) => value)
  const dies = Task.make(url, "dies", (map) => Effect.die({ map }))
  const call = (task, input) => Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(task, input))
  await run({}, function* () {
    const map = yield* SharedMap.make([])
    const elsewhere = yield* Effect.flip(Effect.provide(call(echo, map), Layer.fresh(TestPal.layer())))
    expect(elsewhere.message).toMatch(/input cannot cross threads: it is a SharedMap from another layer/)
    expect(Cause.squash(yield* Effect.flip(Effect.sandbox(call(dies, map))))).toEqual({ map: "[SharedMap]" })
    const unscoped = Effect.mapInputContext(call(echo, map), Context.omit(Scope.Scope))
    expect((yield* Effect.flip(unscoped)).message).toMatch(/returned a SharedMap, and the caller has no Scope/)
  })
})

const LARGE = 3 << 20
const inspects = Task.make(url, "inspects", (map) =>
  Effect.map(stats, ({ liveBuffers }) => [map?.get("k"), liveBuffers])
)

it("a child lets go of a map with its parent, and is sent it anew if it is new or had no room", () =>
  run({ isolation: "process", maxThreads: 1, maxBytes: LARGE * 1.5 }, function* () {
    const [pool, ballast] = [yield* Threadpool.Threadpool, yield* Scope.make()]
    const fillsUp = Task.make(url, "fillsUp", () =>
      Effect.asVoid(Scope.extend(Shared.make(new Uint8Array(LARGE)), ballast))
    )
    yield* Effect.scoped(
      Effect.gen(function* () {
        const map = yield* SharedMap.make(Object.entries({ text: "x".repeat(LARGE), k: 1 }))
        expect(yield* pool.run(inspects, map)).toEqual([1, 1])
        expect(yield* pool.run(inspects, undefined)).toEqual([undefined, 1])
        const fatal = Effect.zipRight(TestFaults.add({ fault: "threadDeath", nth: 1 }), pool.run(inspects, map))
        expect(yield* outcomeOf(Effect.scoped(fatal))).toBe("ThreadError")

        yield* pool.run(fillsUp)
        expect(yield* outcomeOf(pool.run(inspects, map))).toBe("OutOfMemory")
        yield* Scope.close(ballast, Exit.void)
        expect(yield* pool.run(inspects, map)).toEqual([1, 1])
      })
    )
    expect(yield* pool.run(inspects, undefined)).toEqual([undefined, 0])
  }))

const versionOf = (n) => SharedMap.make(times(300, (index) => [`${index}`, n]))
const TASKS = ["thread", "process"].map((isolation) => ({
  builds: Task.make(url, `builds on a ${isolation}`, versionOf, { isolation }),
  echoes: Task.make(url, `echoes on a ${isolation}`, (map) => Effect.succeed(map), { isolation }),
  reads: Task.make(
    url,
    `reads on a ${isolation}`,
    (map) => Effect.map(Effect.yieldNow(), () => new Set(map.values())),
    { isolation, concurrency: 2 }
  )
}))

it("through seeded swaps, interruptions and deaths, each call reads one whole version, and all is freed", async () => {
  const outcomes = new Set()
  for (let seed = 1; seed <= (isExhaustive ? 400 : 10); seed++) {
    const random = randomFrom(seed)
    await run({ seed, maxThreads: 3, faults: [{ fault: "threadDeath", chance: 0.08 }] }, function* () {
      const pool = yield* Threadpool.Threadpool
      const call = (name, input) => Effect.suspend(() => pool.run(TASKS[random(2)][name], input))
      const work = Effect.gen(function* () {
        const current = yield* Shared.makeRef(versionOf(0))
        const read = current.use((map) =>
          Effect.scoped(
            Effect.flatMap(random(3) === 0 ? call("echoes", map) : map.retain, (own) => call("reads", own))
          ).pipe(Effect.map((values) => expect([...values]).toEqual([map.get("0")])))
        )
        const acts = [
          () => read,
          () => read,
          () =>
            Effect.flatMap(Effect.fork(Effect.exit(read)), (fiber) =>
              Effect.zipRight(outcomeOf(read), Fiber.interrupt(fiber))
            ),
          () => current.set(versionOf(random(99))),
          () => current.set(call("builds", random(99)))
        ]
        const act = Effect.suspend(() => outcomeOf(Effect.as(acts[random(acts.length)](), "done")))
        const all = yield* Effect.all(
          times(30, () => act),
          { concurrency: 5 }
        )
        for (const outcome of all) outcomes.add(outcome)
      })
      yield* Effect.provide(Effect.scoped(work), Logger.remove(Logger.defaultLogger))
      expect(yield* stats, `seed ${seed}`).toMatchObject({ liveBuffers: 0, liveBytes: 0 })
    })
    await setImmediate()
  }
  expect([...outcomes].sort()).toEqual(["ThreadError", "done"])
})
