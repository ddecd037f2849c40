import * as FileSystem from "@effect/platform/FileSystem"
import { describe, expect, it, vi } from "@effect/vitest"
import { AsyncFile, ConstBuffer, Event, Mutex, Task, ThreadApi, Threadpool } from "@effect-pal/core"
import { TestDisk, TestFaults, TestPal, TestSeeds } from "@effect-pal/testkit"
import * as Chunk from "effect/Chunk"
import * as Clock from "effect/Clock"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Random from "effect/Random"
import * as Stream from "effect/Stream"
import * as TestClock from "effect/TestClock"

const echo = Task.make(import.meta.url, "echo", (value) => value)
const naps = Task.make(import.meta.url, "naps", () => Effect.zipRight(Effect.sleep("1 hour"), Clock.currentTimeMillis))
const blocks = Task.make(import.meta.url, "blocks", (millis: number, context) => context.sleep(millis))
const awaits = Task.make(import.meta.url, "awaits", (event) => event.waitSync())
let beats = 0
const beat = Task.make(import.meta.url, "beat", () => void beats++)

const tools = Effect.all({
  pool: Threadpool.Threadpool,
  threads: ThreadApi.ThreadApi,
  files: AsyncFile.AsyncFile,
  buffers: ConstBuffer.ConstBuffer,
  fs: FileSystem.FileSystem
})
const simulate = (options, body) =>
  Effect.flatMap(tools, (all) => Effect.gen(() => body(all))).pipe(
    Effect.scoped,
    Effect.provide(TestPal.layer(options))
  )
const test = (name, options, body) => it.effect(name, () => simulate(options, body))
const overSeeds = (run, count = 60) => Effect.forEach([...Array(count).keys()], run)
const distinct = (values) => new Set(values.map((value) => JSON.stringify(value)))
const text = (value) => Buffer.from(value)

describe("the seed", () => {
  const orderOf = (kind, seed) =>
    simulate({ seed }, function* ({ files, pool }) {
      const [file, mutex, order] = [yield* files.open("/file"), yield* Mutex.make(), []]
      const work = {
        tasks: (n) => pool.run(echo, n),
        writes: (n) => file.write(n, text("x")),
        locks: () => mutex.withLock(Effect.void)
      }
      yield* Effect.forEach([0, 1, 2], (n) => Effect.map(work[kind](n), () => order.push(n)), { concurrency: 3 })
      return order
    })

  it.effect.each(["tasks", "writes", "locks"])("decides the order of %s, and replays it", (kind) =>
    Effect.gen(function* () {
      const orders = yield* overSeeds((seed) => orderOf(kind, seed))
      expect(distinct(orders).size).toBe(6)
      expect(yield* overSeeds((seed) => orderOf(kind, seed))).toEqual(orders)
    })
  )

  it.effect("is that of the run, for Random too, and each run has a new clock", () =>
    Effect.gen(function* () {
      const runs = []
      const note = Effect.all([TestSeeds.current, Clock.currentTimeMillis, Random.next]).pipe(
        Effect.map((run) => runs.push(run))
      )
      yield* TestSeeds.explore(Effect.zipRight(note, TestClock.adjust(5)), { count: 2 })
      vi.stubEnv("PAL_SEED", "2")
      yield* TestSeeds.explore(note)
      vi.stubEnv("PAL_SEED", "two")
      expect((yield* Effect.flip(TestSeeds.explore(note))).message).toMatch(/PAL_SEED must be an integer.*"two"/)
      expect(runs).toEqual([[1, 0, expect.any(Number)], [2, 0, runs[2][2]], runs[1]])
    }).pipe(Effect.ensuring(Effect.sync(() => vi.unstubAllEnvs())))
  )

  it.effect("cannot be fixed on a layer inside explore, where that would hide every other order", () =>
    Effect.gen(function* () {
      const failure = yield* Effect.flip(TestSeeds.explore(Effect.provide(Effect.void, TestPal.layer({ seed: 1 }))))
      expect(failure).toMatchObject({ seed: 2, cause: { _tag: "InvalidArgument", argument: "seed" } })
    })
  )

  it.effect("changes only after a turn of the event loop, so that a runner can time a long sweep out", () =>
    Effect.gen(function* () {
      const order = []
      const body = Effect.map(TestSeeds.current, (seed) => {
        order.push(seed)
        if (seed === 1) setImmediate(() => order.push("turn"))
      })
      yield* TestSeeds.explore(body, { count: 2 })
      expect(order).toEqual([1, "turn", 2])
    })
  )

  it.effect("is printed when a test hangs, though its finalizers hang too", () =>
    Effect.gen(function* () {
      const [hung, printed, finalized] = yield* Effect.all([Deferred.make(), Deferred.make(), Deferred.make()])
      const hang = Effect.ensuring(
        Effect.zipRight(Deferred.succeed(hung, true), Effect.never),
        Deferred.await(finalized)
      )
      const body = Effect.flatMap(TestSeeds.current, (seed) => (seed === 3 ? hang : Effect.void))
      const fiber = yield* Effect.fork(
        Effect.withConsole(TestSeeds.explore(body), {
          error: (text) => Effect.succeed(Effect.runSync(Deferred.succeed(printed, text)))
        })
      )
      yield* Deferred.await(hung)
      yield* Fiber.interruptFork(fiber)
      expect(yield* Deferred.await(printed)).toContain("PAL_SEED=3")
      expect(fiber.unsafePoll()).toBeNull()
      yield* Deferred.succeed(finalized, true)
      yield* Fiber.await(fiber)
    })
  )
})

describe("TestClock", () => {
  const takes = function* (effect, millis) {
    const fiber = yield* Effect.fork(Effect.exit(effect))
    yield* TestClock.adjust(millis - 1)
    yield* TestClock.adjust(0)
    expect(fiber.unsafePoll()).toBeNull()
    yield* TestClock.adjust(1)
    return yield* Fiber.join(fiber)
  }

  test("drives sleeps, in tasks too, and timeouts", {}, function* ({ pool, threads }) {
    expect((yield* takes(pool.run(naps, undefined), 3_600_000)).value).toBe(3_600_000)
    yield* yield* takes(threads.sleep(500), 500)
    yield* yield* takes(pool.run(blocks, 700), 700)
    expect((yield* takes((yield* Event.make()).waitWithin(900), 900)).cause.error._tag).toBe("TimedOut")
  })

  test("drives timers", {}, function* ({ pool }) {
    const timer = yield* pool.timer(beat, undefined, { period: "1 minute" })
    yield* TestClock.adjust("330 seconds")
    yield* timer.cancel
    expect(beats).toBe(5)
  })

  test("drives a timer whose period is no whole number, at a real date", {}, function* ({ pool }) {
    yield* TestClock.setTime(1.7e12)
    beats = 0
    const timer = yield* pool.timer(beat, undefined, { period: 1000 / 60 })
    yield* TestClock.adjust(110)
    yield* timer.cancel
    expect(beats).toBe(6)
  })

  test("drives latency", { faults: [{ fault: "latency", operation: ["write", "runTask"], delay: 40 }] }, function* ({
    files,
    pool
  }) {
    yield* yield* takes((yield* files.open("/file")).write(0, text("x")), 40)
    yield* yield* takes(pool.run(echo, 1), 40)
  })

  const closeAfterNap = (options) =>
    Effect.provide(
      Effect.flatMap(Threadpool.Threadpool, (pool) => pool.schedule(naps)),
      TestPal.layer(options)
    )

  it.effect("drives the 30 seconds that a closing pool gives its scheduled tasks", () =>
    Effect.flatten(Effect.gen(() => takes(closeAfterNap({}), 30_000)))
  )

  it.effect("holds up no closing pool if nobody moves it", () =>
    Effect.map(Effect.zipRight(closeAfterNap({}), Clock.currentTimeMillis), (millis) => expect(millis).toBe(0))
  )

  it.effect("does not cut short a drain that was asked for", () =>
    Effect.flatten(Effect.gen(() => takes(closeAfterNap({ closeMode: "drain" }), 3_600_000)))
  )

  test("cannot end a blocking wait, which fails instead of hanging", {}, function* ({ pool }) {
    const exit = yield* Effect.exit(pool.run(awaits, yield* Event.make()))
    expect(exit.cause.defect).toMatchObject({ _tag: "LockError", reason: "WouldHang" })
  })
})

describe("a key", () => {
  const whereAmI = Task.make(import.meta.url, "whereAmI", () =>
    Effect.flatMap(ThreadApi.ThreadApi, (threads) => Effect.map(threads.current, ({ id }) => id))
  )

  it.effect("never comes to another thread without StateLost, nor gets that without cause", () => {
    const options = { maxThreads: 2, maxQueued: 1, recycleAfter: { tasks: 9 } }
    const seen = { moves: 0, losses: 0 }
    const body = simulate({ ...options, faults: [{ fault: "threadDeath", chance: 0.1 }] }, function* ({ pool }) {
      const pools = [pool, yield* Threadpool.make()]
      const session = (key) =>
        Effect.gen(function* () {
          let [thread, hasRun] = [undefined, false]
          for (let round = 0; round < 12; round++) {
            const call = pools[round % 2].run(whereAmI, undefined, { key })
            const outcome = yield* Effect.catchAll(call, ({ reason }) => Effect.succeed(reason))
            if (outcome === "StateLost") {
              expect(hasRun).toBe(true)
              seen.losses++
              thread = undefined
            } else if (typeof outcome === "number") {
              expect(outcome).toBe(thread ?? outcome)
              if (thread === undefined) seen.moves++
              thread = outcome
            }
            hasRun = outcome !== "StateLost"
          }
        })
      yield* Effect.forEach([0, 1, 2, "a", "b"], session, { concurrency: "unbounded" })
    })
    return Effect.map(TestSeeds.explore(body, { count: 25 }), () =>
      expect(Math.min(seen.moves, seen.losses)).toBeGreaterThan(100)
    )
  })

  test("keeps its loss if the call that would be told is cancelled", {}, function* ({ pool }) {
    const call = pool.run(echo, 1, { key: 0 })
    yield* TestFaults.add({ fault: "threadDeath", nth: 1 })
    yield* Effect.flip(call)
    const cancelled = yield* Effect.fork(call)
    yield* Effect.zipRight(Effect.yieldNow(), Fiber.interrupt(cancelled))
    expect([(yield* Effect.flip(call)).reason, yield* call]).toEqual(["StateLost", 1])
  })
})

describe("faults", () => {
  const codeOf = (effect) =>
    Effect.match(effect, {
      onSuccess: () => "ok",
      onFailure: (error) => error.code ?? error.reason?._tag ?? error.reason ?? error._tag
    })

  test("strike the nth operation on a path", {
    faults: [{ fault: "diskFull", path: "/logs", nth: 3 }],
    files: { "/logs": null }
  }, function* ({ files }) {
    const [log, other] = [yield* files.open("/logs/a"), yield* files.open("/logs2")]
    const writes = [log, other, log, other, log, log].map((file) => codeOf(file.write(0, text("x"))))
    expect(yield* Effect.all(writes)).toEqual(["ok", "ok", "ok", "ok", "ENOSPC", "ok"])
    expect(yield* TestFaults.strikes).toEqual([{ fault: "diskFull", operation: "write", subject: "/logs/a" }])
  })

  it.effect("strike by seeded chance", () =>
    Effect.gen(function* () {
      const run = (seed) =>
        simulate({ seed, faults: [{ fault: "ioError", chance: 0.25 }] }, function* ({ files }) {
          return yield* Effect.replicateEffect(codeOf((yield* files.open("/file")).write(0, text("x"))), 400)
        })
      const [first, again, other] = yield* Effect.forEach([1, 1, 2], run)
      expect(first.filter((code) => code === "EIO").length).toBeCloseTo(100, -1.8)
      expect([distinct([first, again]).size, distinct([first, other]).size]).toEqual([1, 2])
    })
  )

  it.effect.each([
    ["ioError", "EIO", ({ files }) => Effect.flatMap(files.open("/file"), (file) => file.read(0, 1))],
    ["ioError", "Unknown", ({ fs }) => fs.readFile("/file")],
    ["tooManyOpenFiles", "EMFILE", ({ files }) => files.open("/file")],
    ["allocationFailure", "OutOfMemory", ({ buffers }) => buffers.create(text("x"))],
    ["threadStartFailure", "StartFailed", ({ threads }) => threads.create(echo, 1)],
    ["threadDeath", "UncaughtError", ({ pool }) => pool.run(echo, 1)]
  ])("%s gives %s while its rule lasts", ([fault, code, use]) =>
    simulate({ files: { "/file": "x" } }, function* (all) {
      expect(yield* Effect.scoped(Effect.zipRight(TestFaults.add({ fault }), codeOf(use(all))))).toBe(code)
      expect(yield* codeOf(use(all))).toBe("ok")
    })
  )

  test("short transfers are continued by AsyncFile, and shown by FileSystem's write", {
    faults: [{ fault: "shortTransfer" }]
  }, function* ({ files, fs }) {
    const bytes = new Uint8Array(10_000).map((_, index) => index % 251)
    const file = yield* files.open("/file")
    yield* file.write(3, [bytes.subarray(0, 4000), bytes.subarray(4000)])
    expect((yield* file.read(3, 10_000)).toUint8Array()).toEqual(bytes)
    expect(yield* (yield* fs.open("/other", { flag: "w" })).write(bytes)).toBeLessThan(10_000)
    expect((yield* TestFaults.strikes).length).toBeGreaterThan(6)
  })

  test("a rule that could never strike is refused", {}, function* () {
    const wrong = [
      { fault: "fire" },
      { fault: "diskFull", operation: "read" },
      { fault: "ioError", path: "relative" },
      { fault: "latency" },
      { fault: "ioError", nth: 0 }
    ]
    expect(yield* Effect.forEach(wrong, (rule) => codeOf(TestFaults.add(rule)))).toEqual(
      wrong.map(() => "InvalidArgument")
    )
  })
})

describe("a power cut", () => {
  const survivors = (body, files = {}) =>
    overSeeds((seed) =>
      simulate({ seed, files }, function* (all) {
        yield* body(all)
        yield* TestDisk.powerCycle
        return yield* TestDisk.snapshot
      })
    ).pipe(Effect.map((disks) => [...distinct(disks)].sort().map((disk) => JSON.parse(disk))))
  const syncFolder = (fs) => Effect.flatMap(fs.open("/"), (folder) => folder.sync)

  it.effect("keeps what was synced, and may drop a synced file whose folder was not", () =>
    Effect.gen(function* () {
      const create = function* ({ files }) {
        const file = yield* files.open("/a")
        yield* Effect.zipRight(file.write(0, text("data")), file.sync)
      }
      expect(yield* survivors(create)).toEqual([{ "/a": "data" }, {}])
      const whole = function* (all) {
        yield* create(all)
        yield* syncFolder(all.fs)
      }
      expect(yield* survivors(whole)).toEqual([{ "/a": "data" }])
    })
  )

  it.effect("tears a write between sectors, and never a rename", () =>
    Effect.gen(function* () {
      const overwrite = function* ({ files }) {
        yield* (yield* files.open("/a")).write(0, text("n".repeat(1024)))
      }
      const disks = yield* survivors(overwrite, { "/a": "o".repeat(1024) })
      expect(disks.map((disk) => disk["/a"].replace(/(.)\1{511}/g, "$1"))).toEqual(["nn", "no", "on", "oo"])
      const rename = function* ({ fs }) {
        yield* fs.rename("/a", "/b")
      }
      expect(yield* survivors(rename, { "/a": "x" })).toEqual([{ "/a": "x" }, { "/b": "x" }])
    })
  )

  test("by rule stops the disk until it is cycled, and its open files for good", {
    faults: [{ fault: "powerCut", operation: "write" }],
    files: { "/a": "old" }
  }, function* ({ files, fs }) {
    const file = yield* files.open("/a")
    expect([yield* Effect.isFailure(file.write(0, text("new"))), yield* Effect.isFailure(fs.readFile("/a"))]).toEqual([
      true,
      true
    ])
    yield* TestDisk.powerCycle
    expect([(yield* Effect.flip(file.size)).code, yield* fs.readFileString("/a")]).toEqual(["EIO", "old"])
  })
})

describe("the disk", () => {
  const files = { "/a/b/text": "é", "/a/bytes": Uint8Array.of(255), "/a/empty": null, "/link": { symlink: "a/b" } }

  test("is seeded from a plain object and read back as one", { files }, function* ({ fs }) {
    expect([yield* TestDisk.snapshot, yield* fs.readFileString("/link/text")]).toEqual([files, "é"])
  })

  test("has sparse files, and times from the Clock", {}, function* ({ files, fs }) {
    const file = yield* files.open("/sparse")
    yield* TestClock.adjust(5000)
    yield* file.write(2 ** 40, text("x"))
    const { birthtime, blocks, mtime, size } = yield* fs.stat("/sparse")
    expect([size, Number(blocks.value), birthtime.value.getTime(), mtime.value.getTime()]).toEqual([
      2n ** 40n + 1n,
      8,
      0,
      5000
    ])
  })

  test("has temporary files, streams and sinks", {}, function* ({ fs }) {
    const copy = Effect.gen(function* () {
      const path = yield* fs.makeTempFileScoped({ suffix: ".txt" })
      yield* Stream.run(Stream.make(text("ab"), text("cd")), fs.sink(path))
      return [path, yield* Stream.mkString(Stream.decodeText(fs.stream(path, { offset: 1, chunkSize: 2 })))]
    })
    expect([yield* Effect.scoped(copy), yield* TestDisk.snapshot]).toEqual([
      [expect.stringMatching(/^\/tmp\/.*\.txt$/), "bcd"],
      {}
    ])
  })

  test("can be watched", { files }, function* ({ fs }) {
    const watcher = yield* Effect.fork(Stream.runCollect(Stream.take(fs.watch("/a", { recursive: true }), 3)))
    yield* TestClock.adjust(0)
    yield* Effect.all([
      fs.writeFileString("/outside", "x"),
      fs.makeDirectory("/a/new"),
      fs.chmod("/link/text", 0o600),
      fs.remove("/a/bytes")
    ])
    expect(Chunk.toArray(yield* Fiber.join(watcher)).map(({ _tag, path }) => `${_tag} ${path}`)).toEqual([
      "Create new",
      "Update b/text",
      "Remove bytes"
    ])
  })
})
