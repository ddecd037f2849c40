// Each limit, at its value and one past it. The code is bundled, and loaded afresh with that one limit made small.
import { readFileSync } from "node:fs"
import { createRequire } from "node:module"
import { join } from "node:path"
import { build } from "esbuild"
import { expect, it } from "vitest"
import { compiledCore } from "../../../test-support/compiledCore.js"
import { root } from "../../../test-support/process.js"
import * as limits from "../../core/build/internal/mechanisms/base/limits.js"

const ALL = { concurrency: "unbounded" }

const { outputFiles } = await build({
  stdin: {
    contents:
      'export * from "@effect-pal/core"; export * as TestPal from "@effect-pal/testkit/TestPal";' +
      'export * as TestFaults from "@effect-pal/testkit/TestFaults"',
    resolveDir: import.meta.dirname
  },
  plugins: [
    compiledCore,
    {
      name: "limits",
      setup: ({ onLoad }) =>
        onLoad({ filter: /base.limits\.js$/ }, () => ({
          contents: `export const { ${Object.keys(limits)} } = chosenLimits`
        }))
    }
  ],
  external: ["effect", "@effect/platform"],
  ...{ bundle: true, platform: "node", write: false, logLevel: "error" }
})
const runBundle = new Function("module", "require", "chosenLimits", outputFiles[0].text)
const require = createRequire(import.meta.url)

const load = (name, value) => {
  const real = { ...limits }
  const module = { exports: {} }
  runBundle(module, require, { ...real, [name]: typeof real[name] === "bigint" ? BigInt(value) : value })
  return { ...require("effect"), ...module.exports }
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const nested = (depth) => (depth === 0 ? 0 : [nested(depth - 1)])
const onStore = ({ Effect, KvStore }, use) =>
  Effect.provide(Effect.flatMap(KvStore.KvStore, use), KvStore.layerFile("/store"))
const streamOf = ({ Effect, Stream, files }, text, options) =>
  Effect.flatMap(files.open("/a"), (file) =>
    Effect.zipRight(file.write(0, Buffer.from(text)), Stream.runDrain(file.stream(options)))
  )
const LIBRARIES = { lib: { f: () => 0 } }
const functionOf = ({ Effect, libraries }, count) =>
  Effect.flatMap(libraries.load("lib"), (library) =>
    library.function("f", { parameters: times(count, () => "bool"), result: "int32" })
  )

/** For each: the small limit, the error past it, and a use of a given size. */
const CASES = {
  MAX_BUFFER_BYTES: [100, "InvalidArgument", ({ buffers }, n) => buffers.create(new Uint8Array(n))],
  MAX_MESSAGE_BYTES: [8192, "TransferError", ({ echo, pool }, n) => pool.run(echo, new ArrayBuffer(n - 44))],
  MAX_VALUE_DEPTH: [5, "TransferError", ({ echo, pool }, n) => pool.run(echo, nested(n))],
  MAX_SHARED_ENTRIES: [5, "LimitExceeded", ({ SharedMap }, n) => SharedMap.make(times(n, () => ["key", 0]).values())],
  MAX_ENGINE_THREADS: [5, "InvalidArgument", ({ Layer, TestPal }, n) => Layer.build(TestPal.layer({ maxThreads: n }))],
  MAX_SEATS: [
    5,
    "ThreadError",
    ({ Effect, Stream, endless, pool }, n) =>
      Effect.replicateEffect(Effect.flatten(Stream.toPull(pool.stream(endless, undefined))), n).pipe(
        Effect.mapError(({ value }) => value)
      )
  ],
  MAX_HEAP_THREADS: [
    3,
    "ThreadError",
    ({ Effect, idles, threads }, n) => Effect.replicateEffect(threads.create(idles, undefined), n)
  ],
  MAX_NAME_LENGTH: [9, "InvalidArgument", ({ threads }, n) => threads.setName("x".repeat(n))],
  MAX_POOLS: [3, "LimitExceeded", ({ Effect, Threadpool }, n) => Effect.replicateEffect(Threadpool.make(), n - 1)],
  MAX_TASK_DEFINITIONS: [
    3,
    "LimitExceeded",
    ({ Effect, Task, pool }, n) =>
      Effect.all(
        times(n, () =>
          pool.run(
            Task.make("", "t", () => 0),
            undefined
          )
        )
      )
  ],
  MAX_QUEUED_TASKS: [65_536, "InvalidArgument", ({ Threadpool }, n) => Threadpool.make({ maxQueued: n })],
  MAX_WAITING_CALLERS: [
    3,
    "LimitExceeded",
    ({ Effect, Threadpool, echo }, n) =>
      Effect.flatMap(Threadpool.make({ maxQueued: 0 }), (pool) =>
        Effect.all(
          times(4 + n, () => pool.run(echo, 0)),
          ALL
        )
      )
  ],
  MAX_STREAM_CONCURRENCY: [
    9,
    "InvalidArgument",
    ({ Stream, echo, pool }, n) => Stream.runDrain(pool.mapStream(echo, Stream.make(1), { concurrency: n }))
  ],
  MAX_TASK_CONCURRENCY: [
    5,
    "InvalidArgument",
    ({ Effect, Task }, n) =>
      Effect.try({ try: () => Task.make("", "t", () => 0, { concurrency: n }), catch: (error) => error })
  ],
  MAX_WARM_MILLIS: [
    1000,
    "Cold",
    ({ Effect, Fiber, Layer, Task, TestClock, TestPal, Threadpool }, n) => {
      let [builds, built] = [0, 0]
      const build = Effect.suspend(() => Effect.map(builds++ > 0 ? Effect.sleep(n - 0.5) : Effect.void, () => built++))
      const slow = Task.make("file:///a.js", "slow", () => 0, { layer: Layer.effectDiscard(build) })
      const count = Task.make("file:///a.js", "count", () => built)
      return Effect.gen(function* () {
        const pool = yield* Threadpool.Threadpool
        yield* pool.warm(slow)
        yield* pool.run(count)
        const call = yield* Effect.fork(pool.run(count))
        for (const millis of [0, 1000, 1000]) yield* TestClock.adjust(millis)
        if ((yield* Fiber.join(call)) < 2) yield* Effect.fail({ _tag: "Cold" })
      }).pipe(Effect.provide(TestPal.layer({ maxThreads: 1, recycleAfter: { tasks: 1 } })))
    }
  ],
  MAX_LEASE_END_MILLIS: [
    1000,
    "LimitExceeded",
    ({ Effect, Fiber, Layer, Task, TestClock, pool }, n) =>
      Effect.gen(function* () {
        const layer = Layer.scopedDiscard(Effect.addFinalizer(() => Effect.sleep(n - 0.5)))
        const task = Task.make("file:///a.js", "slow", () => Effect.void, { layer })
        const held = yield* Effect.fork(Effect.scoped(Effect.flatMap(pool.lease(), (lease) => lease.run(task))))
        for (const millis of [0, 1000, 1000]) yield* TestClock.adjust(millis)
        yield* Effect.catchAllDefect(Fiber.join(held), Effect.fail)
      })
  ],
  MAX_STALLED_KEY_MILLIS: [
    1000,
    "LimitExceeded",
    ({ Effect, Stream, TestClock, echo, endless, pool }, n) =>
      Effect.gen(function* () {
        const unread = Effect.zipRight(
          Effect.flatten(Stream.toPull(pool.stream(endless, undefined, { key: 0 }))),
          Effect.sleep(2 * n - 2)
        )
        const stream = yield* Effect.fork(Effect.scoped(unread))
        const task = yield* Effect.fork(Effect.zipRight(Effect.sleep(1), pool.run(echo, 0, { key: 0 })))
        for (const millis of [1000, 1000, 1000]) yield* TestClock.adjust(millis)
        yield* Effect.all([stream, task])
      }),
    999
  ],
  MAX_REMEMBERED_KEYS: [
    3,
    "unsure",
    ({ Effect, TestFaults, echo, pool }, n) =>
      Effect.gen(function* () {
        for (let index = 0; index < n; index++) yield* pool.run(echo, 0, { key: 4 * index })
        yield* TestFaults.add({ fault: "threadDeath", nth: 1 })
        yield* Effect.flip(pool.run(echo, 0, { key: 0, stateless: true }))
        const { message, reason } = yield* Effect.flip(pool.run(echo, 0, { key: 4 * (n - 1) }))
        expect(reason).toBe("StateLost")
        yield* Effect.forEach([n - 1, n], (index) => pool.run(echo, 0, { key: 4 * index }))
        if (/may be lost/.test(message)) yield* Effect.fail({ _tag: "unsure" })
      })
  ],
  MAX_SYNC_RECORDS: [5, "LimitExceeded", ({ Effect, Mutex }, n) => Effect.replicateEffect(Mutex.make(), n)],
  MAX_WAITED_EVENTS: [
    3,
    "InvalidArgument",
    ({ Effect, Event }, n) =>
      Effect.flatMap(Effect.replicateEffect(Event.make({ initiallySet: true }), n), Event.waitAll)
  ],
  MAX_FILE_REQUESTS: [
    3,
    "LimitExceeded",
    ({ Effect, files }, n) => Effect.flatMap(files.open("/a"), (file) => Effect.replicateEffect(file.sync, n, ALL))
  ],
  MAX_RUNNING_WRITES: [
    3,
    "waited",
    ({ Effect, TestClock, TestFaults, files }, n) =>
      Effect.gen(function* () {
        const file = yield* files.open("/a")
        yield* TestFaults.add({ fault: "latency", operation: "write", delay: 2 })
        yield* Effect.fork(
          Effect.all(
            times(n, (at) => file.write(at, Uint8Array.of(1))),
            ALL
          )
        )
        yield* TestClock.adjust(1)
        const atOnce = (yield* TestFaults.strikes).length
        yield* TestClock.adjust(10)
        if (atOnce < n) yield* Effect.fail({ _tag: "waited" })
      })
  ],
  MAX_FILE_POSITION: [
    9,
    "InvalidArgument",
    ({ Effect, files }, n) => Effect.flatMap(files.open("/a"), (file) => file.readUpTo(BigInt(n), 1))
  ],
  MAX_RECORD_BYTES: [
    9,
    "LimitExceeded",
    (all, n) => streamOf(all, `a\n${"x".repeat(n - 1)}\nb`, { delimiter: "\n", chunkSize: 2 })
  ],
  MAX_DELIMITER_BYTES: [9, "InvalidArgument", (all, n) => streamOf(all, "a", { delimiter: "x".repeat(n) })],
  MAX_PENDING_SENDS: [
    3,
    "LimitExceeded",
    ({ Effect, sockets }, n) =>
      Effect.flatMap(Effect.zipRight(sockets.listen({ port: 1 }), sockets.connect({ port: 1 })), (socket) =>
        Effect.replicateEffect(socket.send(Uint8Array.of(1)), n, ALL)
      )
  ],
  MAX_CONNECTIONS: [9, "InvalidArgument", ({ sockets }, n) => sockets.listen({ port: 1, backlog: n })],
  MAX_PARAMETERS: [3, "InvalidArgument", functionOf],
  MAX_WAITING_CALLS: [
    3,
    "LimitExceeded",
    (all, n) => all.Effect.flatMap(functionOf(all, 0), (f) => all.Effect.replicateEffect(f.callAsync(), 128 + n, ALL))
  ],
  MAX_KEY_LEVELS: [
    3,
    "InvalidArgument",
    (all, n) => onStore(all, (store) => store.set(times(n, String).join(" "), ""))
  ],
  MAX_KEY_LENGTH: [9, "InvalidArgument", (all, n) => onStore(all, (store) => store.set("x".repeat(n), ""))],
  MAX_STORED_VALUE_BYTES: [9, "InvalidArgument", (all, n) => onStore(all, (store) => store.set("a", "x".repeat(n)))],
  MAX_LISTED_KEYS: [
    3,
    "LimitExceeded",
    (all, n) =>
      onStore(all, (store) => all.Effect.all([...times(n, (key) => store.set(String(key), "")), store.list("*")]))
  ],
  MAX_STORE_REQUESTS: [
    3,
    "LimitExceeded",
    (all, n) => onStore(all, (store) => all.Effect.replicateEffect(store.set("a", ""), n, ALL))
  ],
  MAX_STORE_DESCRIPTORS: [
    3,
    "waited",
    ({ Effect, TestClock, TestFaults, ...all }, n) =>
      onStore({ Effect, ...all }, (store) =>
        Effect.gen(function* () {
          yield* TestFaults.add({ fault: "latency", operation: "write", delay: 2 })
          yield* Effect.fork(
            Effect.all(
              times(n, (key) => store.set(String(key), "v")),
              ALL
            )
          )
          yield* TestClock.adjust(1)
          const atOnce = (yield* TestFaults.strikes).length
          yield* TestClock.adjust(10)
          if (atOnce < n) yield* Effect.fail({ _tag: "waited" })
        })
      )
  ],
  MAX_INI_BYTES: [12, "LimitExceeded", ({ Ini }, n) => Ini.writeString("/a.ini", "s", "k", "x".repeat(n - 7))]
}

it.each(Object.entries(CASES))("%s is reached, and refused past", async (name, [limit, tag, use, reached = limit]) => {
  const built = load(name, limit)
  const {
    AsyncFile,
    AsyncSocket,
    ConstBuffer,
    Effect,
    SharedLibrary,
    Stream,
    Task,
    TestContext,
    TestPal,
    ThreadApi,
    Threadpool
  } = built
  const services = Effect.all({
    pool: Threadpool.Threadpool,
    threads: ThreadApi.ThreadApi,
    files: AsyncFile.AsyncFile,
    sockets: AsyncSocket.AsyncSocket,
    buffers: ConstBuffer.ConstBuffer,
    libraries: SharedLibrary.SharedLibrary
  })
  const tasks = {
    echo: Task.make("", "echo", (value) => value),
    idles: Task.make("", "idles", () => Effect.never),
    endless: Task.make("", "endless", () => Stream.repeatValue(0))
  }
  const outcome = (size) =>
    Effect.flatMap(services, (all) => use({ ...built, ...all, ...tasks }, size)).pipe(
      Effect.match({ onSuccess: () => "accepted", onFailure: ({ _tag }) => _tag }),
      Effect.scoped,
      Effect.provide(TestPal.layer({ libraries: LIBRARIES })),
      Effect.provide(TestContext.TestContext),
      Effect.runPromise
    )
  expect([await outcome(reached), await outcome(reached === limit ? limit + 1 : limit + 2)]).toEqual(["accepted", tag])
})

it("syncs of one file that wait together share a system call, which starts after them", async () => {
  const { AsyncFile, Effect, Fiber, TestClock, TestContext, TestFaults, TestPal } = load("MAX_FILE_REQUESTS", 101)
  const calls = await Effect.gen(function* () {
    const file = yield* (yield* AsyncFile.AsyncFile).open("/a")
    yield* TestFaults.add({ fault: "latency", operation: "sync", delay: 2 })
    const first = yield* Effect.fork(file.sync)
    yield* TestClock.adjust(1)
    const rest = yield* Effect.fork(Effect.replicateEffect(file.sync, 100, ALL))
    yield* TestClock.adjust(1000)
    yield* Effect.zipRight(Fiber.join(first), Fiber.join(rest))
    return (yield* TestFaults.strikes).length
  }).pipe(Effect.scoped, Effect.provide(TestPal.layer()), Effect.provide(TestContext.TestContext), Effect.runPromise)
  expect(calls).toBe(2)
})

it("a simulated thread, which cannot wait for its caller, loses no log past MAX_UNREAD_RECORDS", async () => {
  const { Effect, Logger, Task, TestPal, Threadpool } = load("MAX_UNREAD_RECORDS", 50)
  const line = "x".repeat(2000)
  const chatty = Task.make("", "chatty", () => Effect.replicateEffect(Effect.log(line), 500, { discard: true }))
  const messages = []
  const logger = Logger.make(({ message }) => messages.push(message[0]))
  await Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(chatty)).pipe(
    Effect.provide(TestPal.layer()),
    Effect.provide(Logger.replace(Logger.defaultLogger, logger)),
    Effect.runPromise
  )
  expect(messages).toEqual(times(500, () => line))
})

it.each(["Mutex", "RwLock"])("a condition wait takes its %s back though no record is left", async (type) => {
  const { Condition, Effect, Event, Fiber, TestPal, ...modules } = load("MAX_SYNC_RECORDS", 12)
  const program = Effect.gen(function* () {
    const [lock, changed] = [yield* modules[type].make(), yield* Condition.make()]
    const hold = lock.withLock ?? lock.withWriteLock
    const waiter = yield* Effect.fork(hold(changed.wait(lock)))
    yield* Effect.repeat(changed.waiters, { until: (count) => count === 1 })

    const fillUp = Effect.flip(Effect.forever(Event.make()))
    const untilInLine = Effect.repeat(lock.waiters, { until: (count) => count === 1 || waiter.unsafePoll() !== null })
    const [{ _tag }] = yield* hold(Effect.all([fillUp, changed.signal, untilInLine]))
    return [_tag, yield* Fiber.join(waiter)]
  })
  expect(await program.pipe(Effect.scoped, Effect.provide(TestPal.layer()), Effect.runPromise)).toEqual([
    "LimitExceeded",
    { abandoned: false }
  ])
})

/** A simulated thread cannot reach these. Their cases are in the node package: long-lived, loading, processes and zombies. */
const OF_REAL_THREADS = [
  "MAX_ADDON_WAIT_MILLIS",
  "MAX_BLOCKED_MILLIS",
  "MAX_LINGERING_BYTES",
  "MAX_LINGER_MILLIS",
  "MAX_LOAD_MILLIS",
  "MAX_STDERR_TAIL_BYTES",
  "MAX_STRANDED_MILLIS",
  "MAX_UNREAD_RECORDS",
  "MAX_UNREAD_WRITES"
]

it("every limit has a case, and its value in docs/limits.md", () => {
  const page = readFileSync(join(root, "docs/limits.md"), "utf8")
  // A longer timer is made of several, so nothing is refused.
  const names = Object.keys(limits).filter((name) => name.startsWith("MAX_") && name !== "MAX_TIMER_MILLIS")
  expect([...Object.keys(CASES), ...OF_REAL_THREADS].sort()).toEqual(names.sort())
  for (const [name, limit] of Object.entries(limits).filter(([key]) => names.includes(key)))
    expect(page).toMatch(new RegExp(`\\| ${limit.toLocaleString("en")}\\b.*<!-- ${name} -->`))
})
