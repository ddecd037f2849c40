import { setImmediate as nextTurn } from "node:timers/promises"
import * as FileSystem from "@effect/platform/FileSystem"
import { expect, it } from "@effect/vitest"
import { NativeFileSystem, NativePal } from "@effect-pal/native"
import { NodePal } from "@effect-pal/node"
import * as TestPal from "@effect-pal/testkit/TestPal"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"

/** Starts to watch, and gives a function that makes a change and says what was reported of it. */
const watching = (fs: FileSystem.FileSystem, folder: string) =>
  Effect.gen(function* () {
    const events: Array<string> = []
    const note = ({ _tag, path }) => Effect.sync(() => events.push(`${_tag} ${path}`))
    yield* Effect.forkScoped(Stream.runForEach(fs.watch(folder), note))

    // Events come in order, so once a new folder is reported, all before it have been.
    let marks = 0
    const catchUp = Effect.gen(function* () {
      const first = marks
      while (!events.some((event) => Number(event.split("mark-")[1]) >= first)) {
        yield* fs.makeDirectory(`${folder}/mark-${marks++}`)
        yield* Effect.promise(() => nextTurn())
      }
      return [...new Set(events.splice(0).filter((event) => !event.includes("mark-")))]
    })
    yield* catchUp
    return (change: Effect.Effect<unknown, unknown>) => Effect.zipRight(change, catchUp)
  })

const REAL = { NodePal: NodePal.layer(), NativePal: NativePal.layer(), NativeFileSystem: NativeFileSystem.layer }

for (const [name, layer] of Object.entries({ ...REAL, TestPal: TestPal.layer() })) {
  it.live(`watch tells what came from what went, on ${name}`, () =>
    Effect.gen(function* () {
      const fs = yield* FileSystem.FileSystem
      const folder = yield* fs.makeTempDirectoryScoped()
      const reportOf = yield* watching(fs, folder)

      expect(yield* reportOf(fs.writeFileString(`${folder}/new`, "text"))).toEqual(["Create new", "Update new"])
      expect(yield* reportOf(fs.symlink("nowhere", `${folder}/link`))).toEqual(["Create link"])
      expect(yield* reportOf(fs.rename(`${folder}/new`, `${folder}/test`))).toEqual(["Remove new", "Create test"])
      // The working folder has an entry of this name too.
      expect(yield* reportOf(fs.rename(`${folder}/test`, `${folder}/package.json`))).toContain("Remove test")
      expect(yield* reportOf(fs.remove(`${folder}/package.json`))).toEqual(["Remove package.json"])
    }).pipe(Effect.scoped, Effect.provide(layer))
  )
}

for (const [name, layer] of Object.entries(REAL)) {
  it.live(`a program's own WatchBackend comes first, on ${name}`, () => {
    const event = { _tag: "Update", path: "own" }
    const backend = Layer.succeed(FileSystem.WatchBackend, { register: () => Option.some(Stream.make(event)) })
    return Effect.gen(function* () {
      const fs = yield* FileSystem.FileSystem
      expect(yield* Stream.runHead(fs.watch(import.meta.dirname))).toEqual(Option.some(event))
    }).pipe(Effect.provide(Layer.provide(layer, backend)))
  })
}
