// Effect 4's FileSystem and Path must give the same results and errors on the simulated disk as in a real folder.
import { execFileSync } from "node:child_process"
import { chownSync, mkdtempSync, realpathSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { inspect } from "node:util"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FileSystem from "effect/FileSystem"
import * as Option from "effect/Option"
import * as Path from "effect/Path"
import * as Stream from "effect/Stream"
import { NodePal } from "effect-pal/node"
import * as TestPal from "effect-pal/testkit/TestPal"
import { afterAll, beforeAll, describe, expect, it } from "vitest"

const RUNS = Number(process.env.PAL_PROPERTY_RUNS ?? 100)
const base = realpathSync(mkdtempSync(join(tmpdir(), "effect-pal-test-")))

// Root passes every permission check. Each test file has a process of its own.
beforeAll(() => {
  process.umask(0o022)
  if (process.getuid() !== 0) return
  chownSync(base, 1000, 1000)
  process.setgroups([])
  process.setgid(1000)
  process.setuid(1000)
})
afterAll(() => {
  execFileSync("chmod", ["-R", "u+rwx", base])
  execFileSync("rm", ["-r", base])
})

let state = Number(process.env.PAL_SEED ?? 1)
const below = (limit: number) => {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0
  return Math.floor((state / 2 ** 32) * limit)
}
const pick = (...choices) => choices[below(choices.length)]
const several = (most: number, make) => Array.from({ length: below(most + 1) }, make)

const name = () => pick("a", "b", "c")
const plain = () => (below(4) > 0 ? name() : `${name()}/${name()}`)
const shortPath = () => plain() + (below(10) > 0 ? "" : pick("/", "/.", "/../a", "/c"))
const path = () => (below(45) > 0 ? shortPath() : `${plain()}/${"x".repeat(256)}`)
const offset = () => below(pick(12, 10_000))
const bytes = () => new Uint8Array(below(pick(3, 9000))).fill(below(256))
const flag = () => pick("r", "r+", "w", "wx", "w+", "a", "ax", "a+")
const flags = (...names: Array<string>) => Object.fromEntries(names.map((key) => [key, pick(true, false)]))
const position = () => pick(undefined, { position: BigInt(offset() - 2) })

const onHandle = () =>
  pick(
    ["read", new Uint8Array(offset()), position()],
    ["readAlloc", pick(offset(), offset(), -1, 1.5), position()],
    ["write", bytes()],
    ["writeAll", bytes()],
    ["truncate", offset()],
    ["seek", BigInt(offset() - 5), pick("start", "current")],
    ["stat"],
    ["sync"]
  )
const structure = () =>
  pick(
    ...[1, 2, 3, 4].map(() => ["makeDirectory", path(), flags("recursive")]),
    ...[1, 2, 3].map(() => ["writeFile", path(), bytes(), { flag: flag() }]),
    ...[1, 2].map(() => ["symlink", path(), path()]),
    ...[1, 2].map(() => ["remove", path(), flags("recursive", "force")]),
    ["link", path(), path()],
    // When one name is too long and the other path is missing, the simulated disk may report the other of the two.
    ["rename", shortPath(), shortPath()],
    ["chmod", path(), pick(0o777, 0o755, 0o555, 0o644, 0o444, 0o333, 0)]
  )
const operation = () =>
  pick(
    ...[1, 2, 3, 4, 5, 6, 7].map(structure),
    [pick("readFile", "stat", "exists", "readLink", "realPath", "readDirectory"), path()],
    [pick("lstat", "readDirectoryEntries"), path()],
    ["access", path(), flags("readable", "writable")],
    ["truncate", path(), offset()],
    ["copyFile", path(), path()],
    ["copy", plain(), plain(), flags("overwrite")],
    ["utimes", path(), 5, 7],
    ["glob", pick("*", "**", "a/*", "**/b")],
    ...[1, 2].map(() => ["open", path(), { flag: flag(), ...flags("noFollow") }, several(6, onHandle)])
  )

const describeValue = (value) => {
  if (Option.isOption(value)) return Option.isSome(value) ? describeValue(value.value) : "none"
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64")
  if (Array.isArray(value)) return value.map((entry) => JSON.stringify(entry)).sort()
  if (value?.type === undefined) return value

  // A folder's size and link count depend on the real file system.
  const { mode, mtime, nlink, size, type } = value
  const types = Object.entries(value).map(([key, field]) => [key, typeof (field.value ?? field)])
  // Newer versions of libuv give a copy its source's times and then write to it, so only an empty copy keeps them.
  const backdated = size > 0n && mtime.value.getTime() === 7000
  return { type, mode, backdated, types: Object.fromEntries(types), ...(type === "File" ? { size, nlink } : {}) }
}
/** Node's `cp` looks at both of its paths at once, so when both are wrong, which error it gives is a race. */
const describeError = ({ _tag, reason }) =>
  reason.method === "copy" && reason.syscall === "lstat"
    ? "a path is wrong"
    : [_tag, reason._tag, reason.module, reason.method, reason.cause?.code, reason.description].join()

const invoke = (target, [method, ...args]) => {
  const effect = Effect.isEffect(target[method]) ? target[method] : target[method](...args)
  // Its type is void, though Node's layer lets a value through.
  const typed = method === "makeDirectory" ? Effect.asVoid(effect) : effect
  return Effect.match(typed, { onSuccess: describeValue, onFailure: describeError })
}

const TWO_PATHS = ["link", "rename", "copy", "copyFile"]
const SURVEY = ["a", "b", "c"]
  .flatMap((top) => ["", "/a", "/b", "/c"].map((rest) => top + rest))
  .flatMap((each) => ["lstat", "readLink", "readFile"].map((method) => [method, each]))

/** The outcome of each operation, and then what is left in the folder. */
const play = Effect.fnUntraced(function* (folder: string, operations) {
  const fs = yield* FileSystem.FileSystem
  const root = `${folder}/1/2/3`
  yield* fs.makeDirectory(root, { recursive: true })

  const at = (relative: string) => `${root}/${relative}`
  const run = ([method, first, ...rest]) => {
    if (method === "glob") return invoke(fs, [method, first, { root }])
    if (method === "symlink") return invoke(fs, [method, first, at(rest[0])])
    if (TWO_PATHS.includes(method)) return invoke(fs, [method, at(first), at(rest[0]), ...rest.slice(1)])
    if (method !== "open") return invoke(fs, [method, at(first), ...rest])
    return fs.open(at(first), rest[0]).pipe(
      Effect.flatMap((file) => Effect.forEach(rest[1], (step) => invoke(file, step))),
      Effect.catch((error) => Effect.succeed(describeError(error))),
      Effect.scoped
    )
  }
  return yield* Effect.forEach([...operations, ...SURVEY], (step) =>
    Effect.map(run(step), (result) => [step[0], step[1], result])
  )
})

const on = (layer, effect) => Effect.runPromise(Effect.provide(Effect.scoped(effect), layer))

it("random operations behave as they do in a real folder", { timeout: 600_000 }, async () => {
  for (let run = 0; run < RUNS; run++) {
    const operations = several(30, operation)
    const program = play(mkdtempSync(join(base, "run-")), operations)
    const [simulated, real] = [await on(TestPal.layer(), program), await on(NodePal.layer(), program)]
    expect(simulated, inspect(operations, { depth: 4, maxArrayLength: 30, breakLength: 200, compact: 5 })).toEqual(real)
  }
})

it("has every member that the real services have", async () => {
  const members = Effect.map(Effect.all([FileSystem.FileSystem, Path.Path]), ([fs, path]) => ({ fs, path }))
  const [simulated, real] = [await on(TestPal.layer(), members), await on(NodePal.layer(), members)]
  expect(Object.keys(simulated.fs).sort()).toEqual(Object.keys(real.fs).sort())
  // The real Path has the `default` export of `node:path` too.
  expect([...Object.keys(simulated.path), "default"].sort()).toEqual(Object.keys(real.path).sort())
})

it("resolves paths from the simulated working folder", async () => {
  const paths = await on(TestPal.layer(), Path.Path)
  expect([paths.resolve("a"), paths.relative("a", "/b")]).toEqual(["/a", "../b"])
  expect(paths.resolveWithin("a", "b")).toEqual(Option.some("/a/b"))
  expect(paths.resolveWithin("a", "../b")).toEqual(Option.none())
  const urls = Effect.runSync(Effect.forEach(["a b", "a/", "/"], paths.toFileUrl))
  expect(urls.map(String)).toEqual(["file:///a%20b", "file:///a/", "file:///"])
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
