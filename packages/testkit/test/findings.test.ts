// What `TestSeeds` finds out about a failure: its steps, its smallest form, and its point in a sweep.
import { EventEmitter, once } from "node:events"
import * as FileSystem from "@effect/platform/FileSystem"
import { describe, expect, it, onTestFinished, vi } from "@effect/vitest"
import {
  AsyncFile,
  AsyncSocket,
  AtomicCell,
  ConstBuffer,
  Event,
  Files,
  Mutex,
  Task,
  Threadpool
} from "@effect-pal/core"
import { TestDisk, TestFaults, TestPal, TestSeeds } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"

const on = (options, body) => Effect.gen(body).pipe(Effect.scoped, Effect.provide(TestPal.layer(options)))
const failureOf = (test, options?) => Effect.flip(TestSeeds.explore(test, options))
const open = (path) => Effect.flatMap(AsyncFile.AsyncFile, (files) => files.open(path))
const range = (length) => [...Array(length).keys()]
const deedsOf = ({ timeline }) =>
  timeline.map(({ action, detail, fiber, subject, thread }) =>
    `${fiber}@${thread} ${action} ${subject} ${detail}`.trim()
  )

const setVariable = (name, value) => {
  vi.stubEnv(name, value)
  onTestFinished(() => void vi.unstubAllEnvs())
}

/** Two visits read and then write. Each first does other work, so that they meet only if one is held back. */
const lostUpdate = on({ files: { "/visits": Uint8Array.of(0) } }, function* () {
  const file = yield* open("/visits")
  const visit = (steps) =>
    Effect.gen(function* () {
      for (const _ of range(steps)) yield* file.size
      const { bytes } = yield* file.read(0, 1)
      yield* file.write(0, Uint8Array.of(bytes[0] + 1))
    })
  yield* Effect.all([visit(2), visit(10)], { concurrency: 2 })
  expect((yield* file.read(0, 1)).bytes[0]).toBe(2)
})

describe("a timeline", () => {
  it.effect("says who did what to which file, task, lock or socket, when, and what struck", () =>
    Effect.gen(function* () {
      const count = Task.make(import.meta.url, "count", ([cell, done]) => {
        cell.addSync(5)
        done.setSync()
      })
      const faults = [
        { fault: "latency", operation: "connect", delay: 20 },
        { fault: "diskFull", path: "/log" }
      ]
      const test = on({ clock: "auto", faults }, function* () {
        const [mutex, done] = [yield* Mutex.make({ name: "log" }), yield* Event.make({ name: "done" })]
        const cell = yield* AtomicCell.make32(0, { name: "hits" })
        yield* mutex.withLock((yield* Threadpool.Threadpool).run(count, [cell, done]))

        const sockets = yield* AsyncSocket.AsyncSocket
        const listener = yield* sockets.listen({ path: "/socket" })
        yield* (yield* sockets.connect({ path: "/socket" })).send(Buffer.from("x"))
        yield* (yield* listener.accept).receive
        yield* (yield* open("/log")).write(0, Buffer.from("x"))
      })

      const failure = yield* failureOf(test, { shrinkTimeout: 0 })
      expect(deedsOf(failure).filter((deed) => !/waits for (bytes|a conn|its send)|closes/.test(deed))).toEqual([
        '1@0 sets AtomicCell "hits" 0',
        '1@0 takes Mutex "log"',
        "1@0 starts thread 1",
        '1@0 waits for task "count"',
        'undefined@1 adds to AtomicCell "hits" 5',
        'undefined@1 sets Event "done"',
        'undefined@1 finishes task "count"',
        '1@0 releases Mutex "log"',
        "1@0 listens on /socket",
        "1@0 connects to /socket",
        '1@0 sends to /socket "x"',
        '1@0 receives from /socket "x"',
        "1@0 opens /log",
        "1@0 writes /log ENOSPC"
      ])
      expect(failure.timeline.filter(({ fault }) => fault)).toMatchObject([
        { atMillis: 20, fault: "latency" },
        { atMillis: 20, fault: "diskFull" }
      ])
      expect(failure.message).toMatch(/\n {2}20 ms {2}fiber #1 {2}writes \/log: ENOSPC {2}<- diskFull\n/)
      expect(failure.message).toMatch(/closes the socket to \/socket {2}\(2 times\)$/)
    })
  )

  it.effect("puts a request that was queued down to the fiber that made it", () =>
    Effect.gen(function* () {
      const test = on({}, function* () {
        const file = yield* open("/file")
        const put = (text) => Effect.zipRight(file.write(0, Buffer.from(text)), file.sync)
        yield* Effect.all([put("a"), put("b")], { concurrency: 2 })
        yield* Effect.fail("no")
      })
      expect(
        deedsOf(yield* failureOf(test))
          .slice(1, -1)
          .sort()
      ).toEqual(["2@0 syncs /file", '2@0 writes /file "a" at 0', "3@0 syncs /file", '3@0 writes /file "b" at 0'])
    })
  )

  it.effect("keeps the last 10,000 steps, and shows an early fault", () =>
    Effect.gen(function* () {
      const after = (work) =>
        on({ faults: [{ fault: "ioError", operation: "stat", nth: 1 }] }, function* () {
          const file = yield* open("/file")
          const error = yield* Effect.flip(file.size)
          yield* work(file)
          yield* Effect.fail(error)
        })
      const long = yield* failureOf(
        after((file) => Effect.forEach(range(10_000), () => file.size)),
        { shrinkTimeout: 0 }
      )
      expect([long.timeline.length, long.timeline.at(-1).action]).toEqual([10_000, "closes"])
      expect(long.message).toMatch(/The last 10000 of its 10003 steps .*:\n.*looks at \/file {2}\(9999 times\)/)

      const varying = after((file) => Effect.forEach(range(50), (at) => file.readUpTo(at, 1)))
      const varied = yield* failureOf(varying)
      expect(varied.message).toMatch(/PAL_STEPS=53 shows more\):\n.*EIO {2}<- ioError\n {2}\.\.\.\n/)

      setVariable("PAL_STEPS", "53")
      expect((yield* failureOf(varying)).message).toMatch(/Its steps:(\n.*){53}$/)
    })
  )

  it.effect("is not made for seeds that pass", () =>
    Effect.gen(function* () {
      const seeds = []
      const test = Effect.flatMap(TestSeeds.current, (seed) =>
        seeds.push(seed) && seed === 4 ? Effect.fail("") : Effect.void
      )
      yield* failureOf(test)
      expect(seeds).toEqual([1, 2, 3, 4, 4])
    })
  )

  it.effect.each([
    ["passed", (run) => (run === 1 ? Effect.fail("first") : Effect.void)],
    ["failed in another way", (run) => Effect.fail(run === 1 ? new RangeError("first") : new TypeError("second"))]
  ])("gives way to the usual causes if the replay %s", ([what, outcome]) =>
    Effect.gen(function* () {
      let runs = 0
      const failure = yield* failureOf(
        on({}, function* () {
          yield* open("/file")
          yield* outcome(++runs)
        })
      )
      expect(failure.message).toMatch(
        new RegExp(`first.*not deterministic: a replay of the same seed ${what}.*Math.random`, "s")
      )
      expect(failure.timeline).toEqual([])
    })
  )

  it.effect("names the place of a leak that only a later seed has", () =>
    Effect.gen(function* () {
      const failure = yield* failureOf(
        on({}, function* () {
          if ((yield* TestSeeds.current) === 3) yield* Scope.extend(open("/file"), yield* Scope.make())
        })
      )
      expect(failure.message).toMatch(/seed 3.*\/file.*made at \S*findings\.test\.ts/s)
    })
  )

  it.live("gives way to the waits if the test is interrupted, as at a runner's timeout", () =>
    Effect.gen(function* () {
      const printed = vi.spyOn(console, "error").mockImplementation(() => {})
      onTestFinished(() => printed.mockRestore())
      const waiting = new EventEmitter()
      const test = on({}, function* () {
        const ready = yield* Event.make({ name: "ready" })
        setImmediate(() => waiting.emit("now"))
        yield* ready.wait
      })

      const isWaiting = once(waiting, "now")
      const search = yield* Effect.fork(TestSeeds.explore(test))
      yield* Effect.promise(() => isWaiting)
      yield* Fiber.interrupt(search)
      expect(String(printed.mock.calls)).toMatch(/PAL_SEED=1\.\n.*waits at \S*findings\.test\.ts.* for Event "ready"/)
    })
  )

  it.effect("has the same fibers as a deadlock's report", () =>
    Effect.gen(function* () {
      const failure = yield* failureOf(
        on({}, function* () {
          const [a, b] = [yield* Mutex.make({ name: "a" }), yield* Mutex.make({ name: "b" })]
          yield* Effect.all([a.withLock(b.withLock(Effect.void)), b.withLock(a.withLock(Effect.void))], {
            concurrency: 2
          })
        })
      )
      const [, holder] = /Mutex "a", which fiber #(\d+) on thread 0 took at .*findings\.test/.exec(failure.message)
      expect(deedsOf(failure)).toContain(`${holder}@0 takes Mutex "a"`)
      expect(failure.message).toMatch(/waits for Mutex "[ab]": a deadlock/)
    })
  )
})

describe("shrinking", () => {
  /** Every write is tried again until it succeeds, but for one. */
  const forgetful = (pathOf, struck) =>
    on({ faults: [{ fault: "ioError", operation: "write", chance: 0.4 }] }, function* () {
      const put = (index) =>
        Effect.flatMap(open(pathOf(index)), (file) => {
          const write = file.write(index, Uint8Array.of(1))
          return Effect.as(index === 30 ? Effect.ignore(write) : Effect.eventually(write), file)
        })
      const files = yield* Effect.forEach(range(40), put, { concurrency: 4 })
      struck.push((yield* TestFaults.strikes).length)
      expect([...(yield* files[30].readUpTo(30, 1)).bytes]).toEqual([1])
    })

  it.effect.each([
    ["a file each", (index) => `/${index}`, "/30"],
    ["one file, where each retry moves the later faults", () => "/log", "/log"]
  ])("leaves the one fault of twenty that matters, on %s", ([, pathOf, subject]) =>
    Effect.gen(function* () {
      const struck = []
      const test = forgetful(pathOf, struck)
      const failure = yield* failureOf(test, { shrinkTimeout: "1 minute" })
      expect(struck[failure.seed - 1]).toBeGreaterThanOrEqual(20)
      expect(failure.strikes).toEqual([{ fault: "ioError", operation: "write", subject }])
      expect(failure.message).toContain(`from ${struck[failure.seed - 1]} faults and`)
      expect(failure.message).toContain(
        `to 1 fault and no reorderings.\nTo replay the small run, set PAL_REPLAY=${failure.replay},`
      )

      struck.length = 0
      setVariable("PAL_REPLAY", failure.replay)
      expect((yield* failureOf(test)).timeline).toEqual(failure.timeline)
      expect(struck).toEqual([1])
    })
  )

  it.effect("keeps faults that are needed together", () =>
    Effect.gen(function* () {
      const test = on({ faults: [{ fault: "diskFull" }] }, function* () {
        const put = (name) => Effect.isSuccess(Effect.flatMap(open(name), (file) => file.write(0, Uint8Array.of(1))))
        const [, first, , second] = yield* Effect.forEach(["/a", "/copy1", "/b", "/copy2", "/c"], put)
        expect(first || second).toBe(true)
      })
      expect((yield* failureOf(test)).strikes.map(({ subject }) => subject)).toEqual(["/copy1", "/copy2"])
    })
  )

  it.effect("keeps a fault that always strikes, if the test counts on it", () =>
    Effect.gen(function* () {
      const test = on({ faults: [{ fault: "diskFull" }] }, function* () {
        const file = yield* open("/file")
        const isRefused = yield* Effect.isFailure(file.write(0, Uint8Array.of(1)))
        expect(isRefused && (yield* TestSeeds.current) < 3).toBe(true)
      })
      expect(yield* failureOf(test)).toMatchObject({ seed: 3, strikes: [{ fault: "diskFull" }] })
    })
  )

  it.effect("refuses a replay that passes because its fault did not strike", () =>
    Effect.gen(function* () {
      const writing = (path) =>
        on({ faults: [{ fault: "diskFull", chance: 0.5 }] }, function* () {
          const file = yield* open(path)
          for (const at of range(10)) yield* Effect.ignore(file.write(at, Uint8Array.of(1)))
          expect(yield* file.size).toBe(10)
        })
      const { replay } = yield* failureOf(writing("/a"), { shrinkTimeout: "1 minute" })
      expect(yield* failureOf(writing("/b"), { replay })).toMatchObject({ _tag: "InvalidArgument", argument: "replay" })
    })
  )

  it.effect("stops a run that it gave up on", () =>
    Effect.gen(function* () {
      let writes = 0
      const test = on({ faults: [{ fault: "diskFull", nth: 1 }] }, function* () {
        const write = (yield* open("/file")).write(0, Uint8Array.of(1))
        yield* Effect.uninterruptible(Effect.forever(Effect.map(write, () => writes++)))
      })
      yield* failureOf(test)
      const before = writes
      yield* Effect.promise(() => new Promise((done) => setTimeout(done, 20)))
      expect([before > 0, writes - before <= 1000]).toEqual([true, true])
    })
  )

  it.effect("leaves the one reordering that matters", () =>
    Effect.gen(function* () {
      const failure = yield* failureOf(lostUpdate, { shrinkTimeout: "1 minute" })
      expect(failure.message).toMatch(/and \d+ reorderings to no faults and 1 reordering\./)
      expect((yield* failureOf(lostUpdate, { replay: failure.replay })).timeline).toEqual(failure.timeline)
      yield* TestSeeds.explore(lostUpdate, { replay: failure.replay.replace(/_.*/, "") })
    })
  )

  it.effect("does not slip to another failure, or wait for a run that never ends", () =>
    Effect.gen(function* () {
      const test = on({ faults: [{ fault: "diskFull" }] }, function* () {
        const put = (name) => Effect.isSuccess(Effect.flatMap(open(name), (file) => file.write(0, Uint8Array.of(1))))
        if (yield* put("/a")) yield* Effect.fail(new TypeError("another"))
        if (yield* put("/b")) yield* Effect.never
        yield* put("/c")
        yield* Effect.fail(new RangeError("this"))
      })
      const failure = yield* failureOf(test, { shrinkTimeout: "1 minute" })
      expect([failure.cause.name, failure.strikes.map(({ subject }) => subject)]).toEqual(["RangeError", ["/a", "/b"]])
    })
  )

  it.effect("stops at its limit, and says so", () =>
    Effect.gen(function* () {
      const slow = Effect.zipRight(
        Effect.promise(() => new Promise((done) => setTimeout(done, 5))),
        lostUpdate
      )
      const { seed } = yield* failureOf(lostUpdate, { shrinkTimeout: 0 })
      expect((yield* failureOf(slow, { seed, shrinkTimeout: 1 })).message).toContain("Shrinking stopped at its limit")
    })
  )

  it.effect.each([{ replay: "" }, { replay: "1-f_x" }, { replay: 7 }, { shrinkTimeout: -1 }])("refuses %j", (options) =>
    Effect.gen(function* () {
      expect(yield* failureOf(Effect.void, options)).toMatchObject({
        _tag: "InvalidArgument",
        argument: Object.keys(options)[0]
      })
    })
  )
})

describe("a sweep", () => {
  const afterCut = (save) => (withFault) =>
    on({ files: { "/config": "old" } }, function* () {
      const fs = yield* FileSystem.FileSystem
      yield* Effect.ignore(withFault(save(fs)))
      yield* TestDisk.powerCycle
      expect(["old", "new"]).toContain(yield* fs.readFileString("/config"))
    })

  /** It is durable once it has returned, but empty for a moment before. */
  const inPlace = afterCut((fs) =>
    Effect.gen(function* () {
      const file = yield* fs.open("/config", { flag: "w" })
      yield* file.sync
      yield* file.write(Buffer.from("new"))
      yield* file.sync
    })
  )

  it.effect("reports the point that fails, and replays it", () =>
    Effect.gen(function* () {
      const failure = yield* Effect.flip(TestSeeds.sweep({ fault: "powerCut", operation: ["open", "write"] }, inPlace))
      expect(failure).toMatchObject({ seed: 1, point: 2, strikes: [{ fault: "powerCut", operation: "write" }] })
      expect(failure.message).toContain("with seed 1 at point 2 of the sweep")
      const again = TestSeeds.sweep({ fault: "powerCut", operation: ["open", "write"] }, inPlace, { replay: "1p2" })
      expect((yield* Effect.flip(again)).timeline).toEqual(failure.timeline)
    })
  )

  it.effect("finds a file's missing sync with its first seed, and a folder's with its second", () =>
    Effect.gen(function* () {
      const saving = (syncsFile) => (withFault) =>
        on({ files: { "/config": "old" } }, function* () {
          const [fs, draft] = [yield* FileSystem.FileSystem, yield* open("/draft")]
          yield* withFault(draft.write(0, Buffer.from("new")))
          if (syncsFile) yield* draft.sync
          yield* fs.rename("/draft", "/config")
          yield* TestDisk.powerCycle
          expect(yield* fs.readFileString("/config")).toBe("new")
        })
      const sweep = (test) => Effect.flip(TestSeeds.sweep({ fault: "shortTransfer" }, test))
      expect(yield* sweep(saving(false))).toMatchObject({ seed: 1, cause: { actual: "" } })
      expect(yield* sweep(saving(true))).toMatchObject({ seed: 2, cause: { actual: "old" } })
    })
  )

  it.effect("passes a safe way to save", () =>
    Effect.gen(function* () {
      const safe = afterCut(() => Files.replace("/config", "new"))
      expect(yield* TestSeeds.sweep({ fault: "powerCut" }, safe, { count: 3 })).toBeGreaterThan(5)
    })
  )

  it.effect("strikes each point once, and only inside withFault", () =>
    Effect.gen(function* () {
      const results = []
      const test = (withFault) =>
        on({}, function* () {
          const copy = Effect.isSuccess((yield* ConstBuffer.ConstBuffer).create(Uint8Array.of(1)))
          results.push(
            (yield* Effect.all([copy, withFault(copy), copy, withFault(withFault(copy))])).map(Number).join("")
          )
        })
      expect(yield* TestSeeds.sweep({ fault: "allocationFailure" }, test, { count: 1 })).toBe(2)
      expect(results).toEqual(["1111", "1011", "1110"])
    })
  )

  it.effect("refuses a test that does not reach its point again", () =>
    Effect.gen(function* () {
      let runs = 0
      const test = (withFault) =>
        on({}, function* () {
          if (runs++ === 0) yield* withFault(open("/file"))
        })
      const refusal = yield* Effect.flip(TestSeeds.sweep({ fault: "powerCut" }, test))
      expect(refusal).toMatchObject({ _tag: "InvalidArgument", argument: "test" })
    })
  )

  it.effect("refuses more than 10,000 points before it tries any", () =>
    Effect.gen(function* () {
      const test = (withFault) =>
        on({}, function* () {
          const file = yield* open("/file")
          yield* withFault(Effect.forEach(range(10_001), () => file.size))
        })
      const refusal = yield* Effect.flip(TestSeeds.sweep({ fault: "powerCut" }, test))
      expect(refusal).toMatchObject({ _tag: "LimitExceeded", limit: 10_000 })
    })
  )

  it.effect.each([
    [{ fault: "connectionReset" }, "rule"],
    [{ fault: "powerCut", nth: 1 }, "nth"],
    [{ fault: "powerCut", chance: 1 }, "chance"],
    [{ fault: "nothing" }, "fault"]
  ])("refuses %j", ([rule, argument]) =>
    Effect.gen(function* () {
      const refusal = yield* Effect.flip(TestSeeds.sweep(rule, inPlace, { count: 1 }))
      expect(refusal).toMatchObject({ _tag: "InvalidArgument", argument })
    })
  )
})
