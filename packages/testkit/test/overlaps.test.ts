// Changes of one file that overlap, with the earlier one held up by the simulated disk.
import { setImmediate as nextTurn } from "node:timers/promises"
import * as FileSystem from "@effect/platform/FileSystem"
import { expect, it } from "@effect/vitest"
import { AsyncFile, Files, Ini, Task, Threadpool } from "@effect-pal/core"
import { TestFaults, TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as TestClock from "effect/TestClock"
import { isExhaustive } from "../../../test-support/exhaustive.js"

const FILES = {
  "/data/file": "old",
  "/link": { symlink: "data/file" },
  "/alias": { symlink: "data" },
  "/data/dangling": { symlink: "new" }
}
const replaces = Task.make(import.meta.url, "replaces", ([path, text]) => Files.replace(path, text))

const run = (body, seed = 1) => Effect.provide(Effect.scoped(Effect.gen(body)), TestPal.layer({ files: FILES, seed }))
const simulated = (name, body) => it.effect(name, () => run(body))
const textOf = (path) => Effect.flatMap(FileSystem.FileSystem, (fs) => fs.readFileString(path))
const namesIn = (path) => Effect.flatMap(FileSystem.FileSystem, (fs) => fs.readDirectory(path))
const outcomeOf = (effect) => Effect.match(effect, { onSuccess: () => "done", onFailure: ({ code }) => code })

/** Forks a change, and returns once its first step of this kind is held up. */
const heldAt = (operation, change, delay = "1 second") =>
  Effect.gen(function* () {
    yield* TestFaults.add({ fault: "latency", operation, nth: 1, delay })
    const fiber = yield* Effect.fork(outcomeOf(change))
    yield* TestClock.adjust(1)
    return fiber
  })
const finish = (fiber, after = "1 second") => Effect.zipRight(TestClock.adjust(after), Fiber.join(fiber))

it.effect.each([
  ["stat", "/data/file", "/data/file"],
  ["write", "/link", "/data/file"],
  ["sync", "/alias/file", "data/../data/./file"],
  ["close", "/data/dangling", "/alias/new"]
])("a replace that is held at a %s of %s does not undo a later one of %s", ([operation, earlier, later]) =>
  run(function* () {
    const first = yield* heldAt(operation, Files.replace(earlier, "earlier"))
    yield* Files.replace(later, "later")

    expect([yield* finish(first), yield* textOf(earlier)]).toEqual(["done", "later"])
    expect((yield* namesIn("/data")).filter((name) => name.startsWith("."))).toEqual([])
  })
)

const ON = {
  main: (path, text) => Files.replace(path, text),
  task: (path, text) => Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(replaces, [path, text]))
}
const THREADS = [
  ["main", "main"],
  ["main", "task"],
  ["task", "main"]
]

simulated("a task's replace does not undo its caller's later one, nor the other way round", function* () {
  const pool = yield* Threadpool.Threadpool
  const ways = [(text) => pool.run(replaces, ["/link", text]), (text) => Files.replace("/link", text)]

  for (const [earlier, later] of [ways, ways.toReversed()]) {
    const first = yield* heldAt("write", earlier("earlier"))
    yield* later("later")
    expect([yield* finish(first), yield* textOf("/link")]).toEqual(["done", "later"])
  }
})

it.effect.each(THREADS)(
  "a replace that is held on %s does not undo a later one on %s, however many others there are meanwhile",
  ([earlier, later]) =>
    run(function* () {
      const first = yield* heldAt("stat", ON[earlier]("/link", "earlier"))
      yield* ON[later]("/data/file", "later")
      const others = isExhaustive ? 70_000 : 300
      for (let other = 0; other < others; other++) {
        yield* Files.replace(`/tmp/${other % 100}`, "")
        if (other % 100 === 0) yield* Effect.promise(() => nextTurn())
      }

      expect([yield* finish(first), yield* textOf("/link")]).toEqual(["done", "later"])
    }),
  600_000
)

it.effect.each(THREADS)("a slow rename on %s does not land after a later one on %s", ([earlier, later]) =>
  run(function* () {
    const first = yield* heldAt("rename", ON[earlier]("/link", "earlier"))
    const second = yield* Effect.fork(outcomeOf(ON[later]("/data/file", "later")))
    expect([yield* finish(second, "2 seconds"), yield* finish(first)]).toEqual(["done", "done"])
    expect(yield* textOf("/link")).toBe("later")
  })
)

simulated("another thread's stuck rename fails an earlier replace, and holds up a later one for a while", function* () {
  const first = yield* heldAt("write", Files.replace("/link", "earlier"), "2 millis")
  const stuck = yield* heldAt("rename", ON.task("/link", "stuck"), "20 seconds")
  expect(yield* finish(first, "7 seconds")).toBe("EBUSY")

  const last = yield* Effect.fork(outcomeOf(Files.replace("/link", "later")))
  expect([yield* finish(last, "7 seconds"), yield* textOf("/link")]).toEqual(["done", "later"])
  expect([yield* finish(stuck, "7 seconds"), yield* textOf("/link")]).toEqual(["done", "later"])
  expect(yield* namesIn("/data")).toEqual(["dangling", "file"])
})

it.effect.each([
  ["was there", "/data/file"],
  ["was made meanwhile", "/data/new"]
])("a replace does not undo a chmod that was made while it wrote, of a file that %s", ([, path]) =>
  run(function* () {
    const fs = yield* FileSystem.FileSystem
    const replacing = yield* heldAt("sync", Files.replace(path, "secret"))
    yield* Effect.zipRight(fs.writeFileString(path, ""), fs.chmod(path, 0o600))

    expect([yield* finish(replacing), yield* textOf(path)]).toEqual(["done", "secret"])
    expect((yield* fs.stat(path)).mode & 0o777).toBe(0o600)
  })
)

simulated("an INI write does not undo a chmod that was made while it wrote", function* () {
  const fs = yield* FileSystem.FileSystem
  const writing = yield* heldAt("sync", Ini.writeString("/link", "s", "k", "secret"))
  yield* fs.chmod("/link", 0o600)
  expect([yield* finish(writing), (yield* fs.stat("/link")).mode & 0o777]).toEqual(["done", 0o600])
})

simulated("a later replace of another file neither waits nor overtakes", function* () {
  const first = yield* heldAt("rename", Files.replace("/data/file", "lower"))
  yield* Effect.all([Files.replace("/data/FILE", "upper"), Files.replace("/file", "above")])
  const second = yield* heldAt("write", Files.replace("/data/Other", "mixed"))
  yield* Files.replace("/data/other", "lower")

  yield* Effect.all([finish(first), finish(second)])
  const texts = yield* Effect.forEach(["/data/file", "/data/FILE", "/file", "/data/Other"], textOf)
  expect(texts).toEqual(["lower", "upper", "above", "mixed"])
})

it.effect.each(["write", "rename"])("a later replace that fails to %s overtakes nobody", (operation) =>
  run(function* () {
    const first = yield* heldAt("sync", Files.replace("/link", "earlier"))
    yield* TestFaults.add({ fault: "ioError", operation, nth: 1 })

    expect([yield* outcomeOf(Files.replace("/link", "later")), yield* finish(first)]).toEqual(["EIO", "done"])
    expect(yield* textOf("/link")).toBe("earlier")
  })
)

simulated("a stuck rename of the same thread is waited for, and fails no other replace", function* () {
  const first = yield* heldAt("write", Files.replace("/link", "earlier"), "2 millis")
  const stuck = yield* heldAt("rename", Files.replace("/link", "stuck"), "20 seconds")
  const last = yield* Effect.fork(outcomeOf(Files.replace("/link", "later")))

  const outcomes = [yield* finish(stuck, "20 seconds"), yield* Fiber.join(first), yield* Fiber.join(last)]
  expect([...outcomes, yield* textOf("/link")]).toEqual(["done", "done", "done", "later"])
  expect(yield* namesIn("/data")).toEqual(["dangling", "file"])
})

it.effect("of many replaces, some of which fail, the last that succeeds wins", () =>
  Effect.forEach([1, 2, 3, 4, 5, 6, 7, 8], (seed) =>
    run(function* () {
      yield* TestFaults.add({ fault: "ioError", operation: ["write", "rename"], chance: 0.3 })
      const paths = Array.from({ length: 12 }, (_, index) => ["/link", "/alias/file", "/data/file"][index % 3])
      const outcomes = yield* Effect.forEach(paths, (path, index) => outcomeOf(Files.replace(path, String(index))), {
        concurrency: "unbounded"
      })
      expect(yield* textOf("/link")).toBe(String(outcomes.lastIndexOf("done")))
    }, seed)
  )
)

simulated("INI writes through two spellings are made in the order of their calls", function* () {
  const first = yield* heldAt("stat", Ini.writeString("/link", "s", "k", "earlier"))
  const failing = yield* Effect.fork(outcomeOf(Ini.writeString("/data", "s", "k", "")))
  const second = yield* Effect.fork(Ini.writeString("/alias/file", "s", "k", "later"))

  yield* Effect.all([finish(first), finish(second)])
  expect([(yield* Ini.read("/link")).getString("s", "k"), yield* Fiber.join(failing)]).toEqual(["later", "EISDIR"])
})

simulated("a write waits for an earlier one that it overlaps, and not for one that it only touches", function* () {
  const file = yield* (yield* AsyncFile.AsyncFile).open("/data/written")
  const first = yield* heldAt("write", file.write(1, Buffer.from("bbb")))
  yield* Effect.all([file.write(0, Buffer.from("a")), file.write(4n, Buffer.from("c"))])
  const second = yield* Effect.fork(file.write(3, Buffer.from("XY")))

  yield* Effect.all([finish(first), finish(second)])
  expect(yield* textOf("/data/written")).toBe("abbXY")
})
