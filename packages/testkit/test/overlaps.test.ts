// Changes of one file that overlap, with the earlier one held up by the simulated disk.
import * as FileSystem from "@effect/platform/FileSystem"
import { expect, it } from "@effect/vitest"
import { AsyncFile, Files, Ini, Task, Threadpool } from "@effect-pal/core"
import { TestFaults, TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as TestClock from "effect/TestClock"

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

simulated("a task's replace does not undo its caller's later one, nor the other way round", function* () {
  const pool = yield* Threadpool.Threadpool
  const ways = [(text) => pool.run(replaces, ["/link", text]), (text) => Files.replace("/link", text)]

  for (const [earlier, later] of [ways, ways.toReversed()]) {
    const first = yield* heldAt("write", earlier("earlier"))
    yield* later("later")
    expect([yield* finish(first), yield* textOf("/link")]).toEqual(["done", "later"])
  }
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

simulated("a slow rename does not land after a later one", function* () {
  const first = yield* heldAt("rename", Files.replace("/link", "earlier"), "20 millis")
  const second = yield* Effect.fork(outcomeOf(Files.replace("/link", "later")))

  expect([yield* finish(second), yield* finish(first), yield* textOf("/link")]).toEqual(["done", "done", "later"])
})

simulated("a rename that is stuck fails an earlier replace, and holds up a later one only for a while", function* () {
  const first = yield* heldAt("write", Files.replace("/link", "earlier"), "2 millis")
  const stuck = yield* heldAt("rename", Files.replace("/link", "stuck"), "20 seconds")
  const last = yield* Effect.fork(outcomeOf(Files.replace("/link", "later")))

  expect([yield* finish(first, "10 seconds"), yield* Fiber.join(last)]).toEqual(["EBUSY", "done"])
  expect([yield* finish(stuck, "10 seconds"), yield* textOf("/link")]).toEqual(["done", "later"])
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
