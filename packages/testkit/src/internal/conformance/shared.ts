/** Shared and SharedMap. Each real thread or child takes long to start, so a case shows many things of one. */
import assert from "node:assert/strict"
import { MessageChannel } from "node:worker_threads"
import type { PalServices } from "@effect-pal/core/backend/layers"
import * as Mutex from "@effect-pal/core/Mutex"
import * as Shared from "@effect-pal/core/Shared"
import * as SharedMap from "@effect-pal/core/SharedMap"
import * as Task from "@effect-pal/core/Task"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as HashMap from "effect/HashMap"
import * as HashSet from "effect/HashSet"
import * as MutableHashMap from "effect/MutableHashMap"
import * as MutableRef from "effect/MutableRef"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import {
  defectOf,
  eventually,
  fails,
  interruptAndWait,
  isClosed,
  isInvalid,
  numbers,
  ONE,
  pattern,
  type Spec,
  spec,
  started,
  type Tools,
  takeError,
  waiting
} from "./harness.js"
import { Cart, Fragile, Money, Sku, Suit, Tally } from "./tasks/classes.js"
import { bump, makeGate, OPEN } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"
import * as sharing from "./tasks/sharing.js"
import * as effects from "./tasks/sharingEffects.js"

const { classes, rows } = effects
const ALL = { concurrency: "unbounded" } as const
const READ_ONLY = { name: "TypeError" }

/** Gives what it makes, and the way to end that. */
const closable = <A, E, R>(make: Effect.Effect<A, E, R>) =>
  Effect.flatMap(Scope.make(), (scope) =>
    Effect.map(Scope.extend(make, scope), (made) => [made, Scope.close(scope, Exit.void)] as const)
  )

const liveBytesOf = ({ buffers }: Tools) => Effect.map(buffers.stats, ({ liveBytes }) => liveBytes)

/** What holds on a thread and in a child process alike. */
function* crossings({ liveBuffers, pool }: Tools) {
  const entries = rows(3000)
  const [map, closeMap] = yield* closable(SharedMap.make(entries))
  const [shared, closeShared] = yield* closable(Shared.make({ limits: new Map([["a", [1]]]) }))
  const value = { limits: new Map([["a", [1]]]) }

  assert.deepEqual(yield* pool.run(sharing.lists, map), entries)
  assert.deepEqual(yield* pool.run(sharing.reads, shared), [value, false])
  assert.deepEqual(yield* pool.run(sharing.reads, shared), [value, true])
  assert.deepEqual(
    yield* pool.map(
      sharing.gets,
      entries.map(([key]) => ({ map, key }))
    ),
    entries.map(([, found]) => ({ found }))
  )
  yield* pool.run(sharing.hoards, [map, shared])
  assert.deepEqual(yield* pool.run(sharing.usesHoard), ["Closed"])

  const options = yield* SharedMap.make([["k", Option.some(HashMap.make([1, 2]))]])
  const option = yield* pool.run(sharing.gets, { map: options, key: "k" })
  assert.ok(Equal.equals((option as { found: unknown }).found, Option.some(HashMap.make([1, 2]))))

  const before = yield* liveBuffers
  yield* Effect.scoped(
    Effect.gen(function* () {
      const echoed = (yield* pool.run(plain.echo, { deep: [new Set([map]), map] })) as {
        deep: [Set<unknown>, sharing.AnyMap]
      }
      assert.ok(echoed.deep[0].has(echoed.deep[1]) && SharedMap.isSharedMap(echoed.deep[1]))
      assert.deepEqual([echoed.deep[1].size, yield* liveBuffers], [3000, before])

      const error = (yield* Effect.flip(pool.run(effects.failsWith, map))) as { given: sharing.AnyMap; made: unknown }
      assert.ok(Shared.isShared(error.made) && !Shared.isShared(error.given))
      assert.deepEqual([error.made.value, error.given.size], ["made", 3000])

      const emitted = Stream.map(pool.stream(effects.emits, map), ([given, made]) => [given.size, made.value])
      assert.deepEqual([...(yield* Stream.runCollect(emitted))].flat(), [3000, 1, 3000, 2, 3000, 3])

      const made = yield* pool.run(effects.makes, 40_000)
      assert.deepEqual([made.size, made.get("k39999")], [40_000, { id: 39_999, label: "row" }])
      assert.deepEqual(yield* pool.run(sharing.gets, { map: made, key: "k1" }), { found: entries[1][1] })

      const carts = yield* SharedMap.make([["a", new Cart([new Money(2n), new Money(3n)])]], { classes })
      const tally = yield* Shared.make(new Tally([["pears", 4]]), { classes })
      const [total, counts, same] = yield* pool.run(effects.totals, [carts, tally])
      assert.deepEqual([total, (counts as Tally).sum, same.get("a")?.total], [5n, 4, 5n])
      yield* fails(pool.run(sharing.gets, { map: carts, key: "a" }), { path: "input.map", message: /class Cart/ })
    })
  )
  yield* eventually(liveBuffers, before)

  const leased = Effect.flatMap(pool.lease(), (lease) => lease.run(sharing.gets, { map, key: "k1" }))
  assert.deepEqual(yield* Effect.scoped(leased), { found: entries[1][1] })
  yield* pool.broadcast(effects.installs, map)
  yield* Effect.zipRight(closeMap, closeShared)
  yield* fails(pool.run(sharing.gets, { map, key: "" }), { _tag: "Closed", message: /SharedMap.*input\.map.*"gets"/ })
  assert.deepEqual(yield* Effect.scoped(Effect.map(pool.run(effects.installed), (kept) => [...(kept ?? [])])), entries)
  yield* pool.run(effects.installs, undefined)
  yield* eventually(liveBuffers, 1)
}

export const specs: ReadonlyArray<Spec> = [
  spec("a map has any string for a key, in a Map's order, and the last value of each", ONE, function* () {
    const long = "x".repeat(70_000)
    const odd = ["", "\0", "\0\0", "a", "a\0", "\u0100", "\0\x01", "\ud800", "\udc00", "\ufffd", "é", "__proto__"]
    const keys = [...odd, ...[63, 64, 65].map((length) => "y".repeat(length)), long, `${long}y`, `${long}\u0100`]
    const entries = [...keys, "a", "", "a", long].map((key, index) => [key, index] as const)
    const expected = new Map(entries)

    for (const map of [yield* SharedMap.make(entries), yield* SharedMap.make(Stream.fromIterable(entries))]) {
      assert.deepEqual([map.size, [...map], [...map.entries()]], [expected.size, [...expected], [...expected]])
      assert.deepEqual([[...map.keys()], [...map.values()]], [[...expected.keys()], [...expected.values()]])
      for (const key of [...keys, "constructor", "b", `${long}z`, `${long}yy`, 1, undefined] as Array<string>)
        assert.deepEqual([map.has(key), map.get(key)], [expected.has(key), expected.get(key)])
    }
    const empty = yield* SharedMap.make([])
    assert.deepEqual([empty.size, empty.get(""), [...empty]], [0, undefined, []])
  }),

  spec("`get` gives a new copy, with its cycles, its bytes and its text as they were", ONE, function* () {
    const loop: Record<string, unknown> = {
      bytes: pattern(2 << 20),
      texts: ["plain — mostly", "日本語", "a\ud800bcdef"]
    }
    Object.assign(loop, { loop, again: loop.texts })
    const map = yield* SharedMap.make<unknown>([
      ["loop", loop],
      ["none", undefined],
      ["dash", "\ufeffplain — mostly"]
    ])

    const copy = map.get("loop") as typeof loop
    assert.deepEqual(copy, loop)
    assert.ok(copy.loop === copy && copy.again === copy.texts)
    ;(copy.bytes as Uint8Array).fill(0)
    assert.deepEqual([map.get("loop"), map.has("none"), map.get("dash")], [loop, true, "\ufeffplain — mostly"])
  }),

  spec("a Shared's value is frozen, and does not follow the original", ONE, function* () {
    const make = () => ({
      list: [{ n: 1 }],
      map: new Map([["a", { n: 1 }]]),
      set: new Set([1]),
      date: new Date(5),
      floats: Float64Array.of(1, 2),
      buffer: Buffer.from("ab"),
      url: new URL("http://localhost/?a=1"),
      word: /a/g,
      option: Option.some({ n: 1 }),
      sku: new Sku({ code: "A1" }),
      suit: Suit.HEARTS
    })
    const original = make()
    const shared = yield* Shared.make(original, { classes: [Sku, Suit] })
    original.list[0].n = 2
    const value = shared.value as typeof original

    for (const change of [
      () => value.list.push({ n: 2 }),
      () => value.list[0].n++,
      () => Object.assign(value, { more: 1 }),
      () => value.map.delete("a"),
      () => [...value.map.values()][0].n++,
      () => value.set.add(2),
      () => value.date.setUTCFullYear(2000),
      () => value.floats.subarray(1).fill(0),
      () => value.buffer.slice(1).writeUInt8(0),
      () => value.url.searchParams.set("a", "2"),
      () => Object.assign(value.url, { hash: "#a" }),
      () => Option.getOrThrow(value.option).n++,
      () => Object.assign(value.sku, { code: "B" })
    ])
      assert.throws(change, READ_ONLY)

    assert.ok(shared.value === value && value.suit === Suit.HEARTS && !Object.isFrozen(Suit.HEARTS))
    assert.ok(HashSet.has(HashSet.make(value.sku), new Sku({ code: "A1" })))
    assert.deepEqual(["aa".replace(value.word, "b"), value.url.href], ["bb", original.url.href])
    for (const key of ["list", "map", "set", "date", "floats", "buffer"] as const)
      assert.deepEqual(value[key], make()[key])
    assert.deepEqual([...value.floats.slice().fill(3)], [3, 3])
  }),

  spec("what is not data is refused, with its key and its path", ONE, function* (tools) {
    const { port1 } = new MessageChannel()
    const moved = new ArrayBuffer(8)
    const cases = [
      [() => 1, /a function; turn it into data/],
      [new Cart([]), /a Cart.*the option `classes`/],
      [yield* tools.buffers.create(pattern(1)), /a ConstBuffer.*beside/],
      [yield* Mutex.make(), /a Mutex.*beside/],
      [yield* Shared.make(1), /a Shared,.*beside/],
      [port1, /a MessagePort/],
      [new Int32Array(new SharedArrayBuffer(4)), /a SharedArrayBuffer/],
      [Task.transfer(moved, [moved]), /`Task.transfer`/],
      [new ArrayBuffer(1, { maxByteLength: 2 }), /change its size/],
      [new Blob(["a"]), /a Blob.*`Task.carry`/]
    ] as const
    const before = yield* liveBytesOf(tools)
    for (const [part, message] of cases) {
      const entries = [...rows(200), ["a b", { parts: [part] }] as const]
      yield* fails(SharedMap.make(entries), { _tag: "TransferError", path: 'entries.get("a b").parts[0]', message })
      yield* fails(Shared.make({ part }), { _tag: "TransferError", task: "Shared.make", path: "value.part", message })
    }
    port1.close()
    for (const part of [MutableRef.make(1), MutableHashMap.empty()])
      yield* fails(Shared.make([part]), { path: "value[0]", message: /Mutable.*one call could change it/ })

    for (const entries of [undefined, "ab", {}, [1], [[1, 1]]]) yield* isInvalid(SharedMap.make(entries as never))
    yield* isInvalid(Shared.make(1, { classes: [1 as never] }))
    assert.deepEqual([yield* liveBytesOf(tools), moved.byteLength], [before, 8])

    const decode = () => assert.fail("no")
    const broken = { classes: [Task.carry(Fragile, { encode: () => 0, decode })] }
    const map = yield* SharedMap.make<unknown>([...rows(1), ["bad", [new Fragile("decode")]]], broken)
    assert.throws(() => map.get("bad"), { _tag: "TransferError", message: /could not be read: no/ })
    assert.deepEqual(map.get("k0"), rows(1)[0][1])
  }),

  spec(
    "a map counts toward `maxBytes`, and a build that ends early leaves nothing",
    { maxBytes: 8 << 20 },
    function* (tools) {
      const [map, close] = yield* closable(SharedMap.make(rows(1000)))
      const { liveBuffers, liveBytes } = yield* tools.buffers.stats
      assert.ok(liveBuffers === 1 && liveBytes > 20_000 && liveBytes < 45_000, `${liveBytes} bytes`)
      yield* close
      assert.equal(
        sharing.tagOf(() => map.size),
        "Closed"
      )
      yield* isClosed(map.retain)

      const counts = { made: 0, closed: 0 }
      function* endless(value: unknown): Generator<[string, unknown]> {
        try {
          for (;;) yield [`${counts.made++}`, value]
        } finally {
          counts.closed++
        }
      }
      yield* fails(SharedMap.make(endless("x".repeat(9000))), { _tag: "OutOfMemory" })
      yield* fails(Shared.make(new Uint8Array(8 << 20)), { _tag: "OutOfMemory" })
      const failing = Stream.concat(Stream.fromIterable(rows(500)), Stream.fail("no more"))
      assert.equal(yield* Effect.flip(SharedMap.make(failing)), "no more")
      const throwing = {
        get 0(): string {
          throw new RangeError()
        }
      }
      assert.ok((yield* defectOf(SharedMap.make([...rows(500), throwing as never]))) instanceof RangeError)

      // This fiber runs only if the build gives way.
      counts.made = 0
      const building = yield* Effect.fork(SharedMap.make(endless(0)))
      while (counts.made === 0) yield* Effect.yieldNow()
      assert.ok(Exit.isInterrupted(yield* interruptAndWait(building)))
      assert.deepEqual([counts.closed, yield* liveBytesOf(tools), yield* tools.liveBuffers], [2, 0, 0])
    }
  ),

  spec("the event loop turns during a build", { maxBytes: 64 << 20, realThreads: true }, function* () {
    let turns = 0
    const count = () => ++turns < 3 && setImmediate(count)
    function* untilTurned(): Generator<[string, number]> {
      for (setImmediate(count); turns < 3; ) yield [`${turns}`, turns]
    }
    assert.equal((yield* SharedMap.make(untilTurned())).get("0"), 0)
  }),

  spec("it crosses to a thread and back, at any depth, and a layer can retain it", ONE, crossings),

  spec("the same holds for a child process", { ...ONE, isolation: "process" }, crossings),

  spec(
    "a plain task reads it with no Effect, until it holds one of Effect's types",
    { ...ONE, realThreads: true },
    function* ({ buffers, pool }) {
      const handle = yield* buffers.create(pattern(1))
      assert.deepEqual(yield* pool.run(sharing.lists, yield* SharedMap.make(rows(2))), rows(2))
      assert.equal(yield* pool.run(plain.effectIsLoaded, handle), false)
      assert.deepEqual(yield* pool.run(sharing.reads, yield* Shared.make([Option.some(1)])), [[Option.some(1)], false])
    }
  ),

  spec("calls keep it past its Scope, and it outlives its maker and goes with a killed user", ONE, function* (tools) {
    const { liveBuffers, logs, pool, threads } = tools
    const [map, close] = yield* closable(Effect.flatMap(threads.create(effects.makes, 2000), (thread) => thread.join))
    assert.deepEqual(yield* pool.run(effects.delegates, map), rows(2000))

    const [gate, clinging] = [makeGate(), makeGate()]
    const running = yield* started(pool.run(sharing.getsLater, [gate, map]), gate)
    const queued = yield* waiting(pool.run(sharing.lists, map))
    const strict = yield* Threadpool.make({ gracePeriod: 1 })
    const last = yield* waiting(strict.run(effects.clings, [clinging, map], { priority: "low" }))
    yield* close
    yield* Effect.scoped(SharedMap.make(rows(2000, "other")))
    bump(gate, OPEN)
    assert.deepEqual(yield* Fiber.join(running), rows(2)[1][1])

    yield* started(Effect.void, clinging)
    yield* Fiber.interrupt(last)
    assert.match(takeError(logs), /was killed/)
    assert.deepEqual(yield* Fiber.join(queued), rows(2000))
    yield* eventually(liveBuffers, 0)
    yield* eventually(liveBytesOf(tools), 0)
  }),

  spec(
    "no request fails while a ref is swapped, though it waits for room",
    { ...ONE, maxQueued: 1 },
    function* (tools) {
      const { liveBuffers, pool } = tools
      const version = (n: number) => SharedMap.make([["k", n]])
      const [current, close] = yield* closable(Shared.makeRef(version(0)))
      const request = current.use((map) => pool.run(sharing.gets, { map, key: "k" }))

      const gate = makeGate()
      const blocker = yield* started(pool.run(plain.blocked, gate), gate)
      const requests = yield* Effect.forEach(numbers(6), (n) =>
        Effect.tap(waiting(request), () => current.set(version(n + 1)))
      )
      assert.equal(yield* liveBuffers, 7)
      bump(gate, OPEN)
      yield* Fiber.join(blocker)
      assert.deepEqual(
        yield* Effect.forEach(requests, Fiber.join, ALL),
        numbers(6).map((found) => ({ found }))
      )

      assert.equal(yield* Effect.flip(current.set(Effect.zipRight(version(7), Effect.fail("bad")))), "bad")
      const slow = yield* waiting(current.set(Effect.zipRight(version(8), Effect.never)))
      assert.deepEqual(yield* request, { found: 6 })
      yield* Fiber.interrupt(slow)
      assert.equal(yield* liveBuffers, 1)

      const [held, letGo] = yield* closable(current.get)
      yield* close
      assert.equal(held.get("k"), 6)
      for (const use of [request, current.get, current.set(version(9))])
        yield* isClosed<unknown, unknown, Scope.Scope | PalServices>(use)
      yield* letGo
      assert.equal(yield* liveBuffers, 0)
    }
  )
]
