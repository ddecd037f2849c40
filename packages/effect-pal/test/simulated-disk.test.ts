// What only Effect 4's FileSystem and Path have, on the simulated disk and in a real folder.
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FileSystem from "effect/FileSystem"
import * as Option from "effect/Option"
import * as Path from "effect/Path"
import * as Stream from "effect/Stream"
import { NodePal } from "effect-pal/node"
import * as TestPal from "effect-pal/testkit/TestPal"
import { describe, expect, it } from "vitest"

const on = (layer, effect) => Effect.runPromise(Effect.provide(Effect.scoped(effect), layer))

it("resolveWithin resolves from the simulated working folder", async () => {
  const paths = await on(TestPal.layer(), Path.Path)
  expect(paths.resolveWithin("a", "b")).toEqual(Option.some("/a/b"))
  expect(paths.resolveWithin("a", "../b")).toEqual(Option.none())
})

describe.each([
  ["simulated", TestPal.layer],
  ["real", NodePal.layer]
])("on the %s disk", (_, layer) => {
  const test = (title: string, body) =>
    it(title, () => on(layer(), Effect.flatMap(FileSystem.FileSystem, Effect.fnUntraced(body))))

  test("watch reports what happens once it is ready", function* (fs) {
    const folder = yield* fs.makeTempDirectoryScoped()
    const ready = yield* Deferred.make()
    const events = fs.watch(folder, { onReady: () => Deferred.doneUnsafe(ready, Effect.void) })
    const first = yield* Effect.forkChild(Stream.runHead(events))
    yield* Deferred.await(ready)
    yield* fs.makeDirectory(`${folder}/new`)
    expect(yield* Fiber.join(first)).toEqual(Option.some({ _tag: "Create", path: "new" }))

    const { reason } = yield* Effect.flip(Stream.runDrain(fs.watch(`${folder}/missing`)))
    expect(reason).toMatchObject({ _tag: "NotFound", method: "stat" })
  })

  test("stream and sink carry a file, from an offset", function* (fs) {
    const file = yield* fs.makeTempFileScoped({ suffix: ".txt" })
    yield* Stream.run(Stream.encodeText(Stream.make("hello ", "", "world")), fs.sink(file))
    const part = fs.stream(file, { offset: 3, bytesToRead: 5, chunkSize: 2 })
    expect(yield* Stream.runCollect(Stream.decodeText(part))).toEqual(["lo", " w", "o"])
  })

  test("a temporary folder may be removed before its Scope closes", function* (fs) {
    yield* fs.remove(yield* fs.makeTempDirectoryScoped())
  })

  test("a bad path is a BadArgument, and a closed file a system error", function* (fs) {
    expect((yield* Effect.flip(fs.stat("a\0b"))).reason).toMatchObject({ _tag: "BadArgument", method: "stat" })
    const closed = yield* Effect.scoped(fs.open(yield* fs.makeTempFileScoped()))
    expect((yield* Effect.flip(closed.sync)).reason).toMatchObject({ _tag: "Unknown", cause: { code: "EBADF" } })
  })
})
