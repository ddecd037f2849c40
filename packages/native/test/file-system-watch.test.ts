import nodeFs from "node:fs"
import { basename } from "node:path"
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

/**
 * Starts to watch, and gives a function that makes a change and says what was reported of it. One write may be reported
 * in parts, so an `Update` that repeats the event before it is left out.
 */
const watching = (fs: FileSystem.FileSystem, path: string, options?: FileSystem.WatchOptions) =>
  Effect.gen(function* () {
    const events: Array<string> = []
    const note = ({ _tag, path }) => Effect.sync(() => events.push(`${_tag} ${path}`))
    const isFolder = (yield* fs.stat(path)).type === "Directory"
    yield* Effect.forkScoped(Stream.runForEach(fs.watch(path, options), note))

    // Events come in order, so once a mark is reported, all before it have been.
    let marks = 0
    const catchUp = Effect.gen(function* () {
      const first = marks
      while (!events.some((event) => Number(event.split("mark-")[1]) >= first)) {
        yield* fs.makeDirectory(`${path}/mark-${marks++}`)
        yield* Effect.promise(() => nextTurn())
      }
    })
    const until = (last: string, poke: Effect.Effect<unknown, unknown> = Effect.void) =>
      Effect.gen(function* () {
        while (!events.includes(last))
          yield* Effect.zipRight(
            poke,
            Effect.promise(() => nextTurn())
          )
      })
    const take = () =>
      events
        .splice(0)
        .filter((event) => !event.includes("mark-"))
        .filter((event, at, all) => !event.startsWith("Update") || event !== all[at - 1])

    yield* isFolder ? catchUp : until(`Update ${basename(path)}`, fs.chmod(path, 0o600))
    take()
    /** Where no mark can be made, it waits for the event `last`. */
    return (change: Effect.Effect<unknown, unknown>, last?: string) =>
      Effect.map(Effect.zipRight(change, last === undefined ? catchUp : until(last)), take)
  })

const notUpdates = (events: Array<string>) => events.filter((event) => !event.startsWith("Update"))

/** Runs a test in a new folder. */
const inFolder = (layer, body) => () =>
  Effect.gen(function* () {
    const fs = yield* FileSystem.FileSystem
    const folder = `${yield* fs.makeTempDirectoryScoped()}/watched`
    yield* fs.makeDirectory(folder)
    yield* body(fs, folder)
  }).pipe(Effect.scoped, Effect.provide(layer))

const REAL = { NodePal: NodePal.layer(), NativePal: NativePal.layer(), NativeFileSystem: NativeFileSystem.layer }

for (const [name, layer] of Object.entries({ ...REAL, TestPal: TestPal.layer() })) {
  const test = (title: string, body) => it.live(`${title}, on ${name}`, inFolder(layer, body))

  test("watch tells what came from what went", function* (fs, folder) {
    const reportOf = yield* watching(fs, folder)

    expect(yield* reportOf(fs.writeFileString(`${folder}/new`, "text"))).toEqual(["Create new", "Update new"])
    expect(yield* reportOf(fs.symlink("nowhere", `${folder}/link`))).toEqual(["Create link"])
    expect(yield* reportOf(fs.rename(`${folder}/new`, `${folder}/test`))).toEqual(["Remove new", "Create test"])
    // The working folder has an entry of this name too.
    expect(yield* reportOf(fs.rename(`${folder}/test`, `${folder}/package.json`))).toContain("Remove test")
    expect(yield* reportOf(fs.rename(`${folder}/link`, `${folder}/package.json`))).toEqual([
      "Remove link",
      "Create package.json"
    ])
    expect(yield* reportOf(fs.remove(`${folder}/package.json`))).toEqual(["Remove package.json"])
  })

  for (const recursive of [false, true]) {
    test(`a change of a folder's mode or times is an Update, with recursive: ${recursive}`, function* (fs, folder) {
      yield* fs.makeDirectory(`${folder}/sub`)
      const reportOf = yield* watching(fs, folder, { recursive })

      expect(yield* reportOf(fs.chmod(folder, 0o700))).toEqual(["Update ."])
      expect(yield* reportOf(fs.chmod(`${folder}/sub`, 0o700))).toEqual(["Update sub"])
      expect(yield* reportOf(fs.utimes(`${folder}/sub`, 1, 1))).toEqual(["Update sub"])

      // The OS gives the folder's own changes its name.
      expect(yield* reportOf(fs.makeDirectory(`${folder}/watched`))).toEqual(["Create watched"])
      expect(yield* reportOf(fs.chmod(folder, 0o755))).toEqual(["Update ."])
      expect(yield* reportOf(fs.remove(`${folder}/watched`, { recursive: true }))).toEqual(["Remove watched"])
    })
  }

  test("a recursive watch follows folders that come and go, and no link", function* (fs, folder) {
    const outside = `${folder}/../outside`
    yield* fs.makeDirectory(`${outside}/b`, { recursive: true })
    yield* Effect.forEach([`${outside}/b/c`, `${folder}/ab`], (path) => fs.writeFileString(path, ""))
    yield* fs.symlink("ab", `${folder}/link`)
    const reportOf = yield* watching(fs, folder, { recursive: true })

    expect(yield* reportOf(fs.rename(outside, `${folder}/a`))).toEqual(["Create a", "Create a/b", "Create a/b/c"])
    expect(yield* reportOf(fs.writeFileString(`${folder}/a/b/c`, "text"))).toEqual(["Update a/b/c"])
    expect(yield* reportOf(fs.rename(`${folder}/a`, outside))).toEqual(["Remove a/b/c", "Remove a/b", "Remove a"])
    expect(yield* reportOf(fs.writeFileString(`${outside}/b/c`, "other"))).toEqual([])
    expect(yield* reportOf(fs.writeFileString(`${folder}/ab`, "text"))).toEqual(["Update ab"])
  })

  test("a watched folder can go and come back", function* (fs, folder) {
    yield* fs.writeFileString(`${folder}/kept`, "")
    const reportOf = yield* watching(fs, folder)

    expect(yield* reportOf(fs.rename(folder, `${folder}2`), "Remove .")).toEqual(["Remove kept", "Remove ."])
    expect(yield* reportOf(fs.rename(`${folder}2`, folder))).toEqual(["Create .", "Create kept"])
  })

  test("a watched file is followed when it is replaced, or removed and made again", function* (fs, folder) {
    const [path, draft] = [`${folder}/file`, `${folder}/draft`]
    yield* Effect.forEach([path, draft], (each) => fs.writeFileString(each, ""))
    const reportOf = yield* watching(fs, path)

    expect(notUpdates(yield* reportOf(fs.rename(draft, path), "Create file"))).toEqual(["Create file"])
    expect(yield* reportOf(fs.chmod(path, 0o640), "Update file")).toEqual(["Update file"])
    expect(yield* reportOf(fs.remove(folder, { recursive: true }), "Remove file")).toEqual(["Remove file"])
    const again = Effect.zipRight(fs.makeDirectory(folder), fs.writeFileString(path, ""))
    expect(notUpdates(yield* reportOf(again, "Create file"))).toEqual(["Create file"])
  })
}

for (const [name, layer] of Object.entries(REAL)) {
  const test = (title: string, body) => it.live(`${title}, on ${name}`, inFolder(layer, body))

  test("changes that are all over before the event loop turns give only what they left", function* (fs, folder) {
    nodeFs.mkdirSync(`${folder}/again`)
    for (const path of ["gone", "again/old"]) nodeFs.writeFileSync(`${folder}/${path}`, "")
    const reportOf = yield* watching(fs, folder, { recursive: true })

    const changes = Effect.sync(() => {
      for (const path of ["brief", "gone"]) {
        nodeFs.writeFileSync(`${folder}/${path}`, "text")
        nodeFs.rmSync(`${folder}/${path}`)
      }
      nodeFs.rmSync(`${folder}/again`, { recursive: true })
      nodeFs.mkdirSync(`${folder}/again/deep`, { recursive: true })
    })
    // A folder that is made again within one tick of the file system's clock cannot be told from the old one.
    const events = (yield* reportOf(changes)).filter((event) => !event.endsWith(" again"))
    expect(events).toEqual(["Remove gone", "Remove again/old", "Create again/deep"])
    expect(yield* reportOf(fs.symlink("x", `${folder}/again/deep/new`))).toEqual(["Create again/deep/new"])
  })

  it.live(`a program's own WatchBackend comes first, on ${name}`, () => {
    const event = { _tag: "Update", path: "own" }
    const backend = Layer.succeed(FileSystem.WatchBackend, { register: () => Option.some(Stream.make(event)) })
    return Effect.gen(function* () {
      const fs = yield* FileSystem.FileSystem
      expect(yield* Stream.runHead(fs.watch(import.meta.dirname))).toEqual(Option.some(event))
    }).pipe(Effect.provide(Layer.provide(layer, backend)))
  })
}
