// Random sequences of operations must give the same results and errors on the simulated disk as in a real folder.
import { execFile } from "node:child_process"
import { chmodSync, chownSync, mkdtempSync, realpathSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { inspect, isDeepStrictEqual, promisify } from "node:util"
import * as FileSystem from "@effect/platform/FileSystem"
import { AsyncFile } from "@effect-pal/core"
import { NodePal } from "@effect-pal/node"
import { TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Option from "effect/Option"
import { afterAll, beforeAll, expect, it } from "vitest"

const RUNS = Number(process.env.PAL_PROPERTY_RUNS ?? 150)
const base = realpathSync(mkdtempSync(join(tmpdir(), "effect-pal-test-")))
const isRoot = process.getuid() === 0

// Root passes every permission check. Each test file has a process of its own.
beforeAll(() => {
  chmodSync(base, 0o777)
  process.umask(0o022)
  if (isRoot) [chownSync(base, 1000, 1000), process.setgroups([]), process.setgid(1000), process.setuid(1000)]
})
afterAll(async () => {
  await promisify(execFile)("chmod", ["-R", "u+rwx", base])
  await promisify(execFile)("rm", ["-r", base])
}, 60_000)

const name = fc.constantFrom("a", "b", "c")
const plain = fc.oneof(
  { weight: 3, arbitrary: name },
  fc.tuple(name, name).map((parts) => parts.join("/"))
)
const path = fc.oneof(
  { weight: 8, arbitrary: plain },
  fc.tuple(plain, fc.constantFrom("/", "/.", "/../a", "/c", `/${"x".repeat(256)}`)).map((parts) => parts.join(""))
)
const bytes = fc.oneof(
  fc.uint8Array({ maxLength: 8 }),
  fc.nat(9000).map((size) => new Uint8Array(size).fill(size % 255))
)
const offset = fc.oneof(fc.nat(12), fc.nat(10_000))
const flag = fc.constantFrom("r", "r+", "w", "wx", "w+", "a", "ax", "a+")
const call = (method, ...args) => fc.tuple(fc.constant(method), ...args)
const flags = (...names) => fc.record(Object.fromEntries(names.map((key) => [key, fc.boolean()])))

const onHandle = fc.oneof(
  call("readAlloc", offset),
  call("writeAll", bytes),
  call("truncate", offset),
  call("seek", offset, fc.constantFrom("start", "current")),
  call("stat"),
  call("sync")
)
const structure = [
  { weight: 4, arbitrary: call("makeDirectory", path, flags("recursive")) },
  { weight: 3, arbitrary: call("writeFile", path, bytes, fc.record({ flag })) },
  { weight: 2, arbitrary: call("symlink", path, path) },
  call("link", path, path),
  call("rename", path, path),
  call("remove", path, flags("recursive", "force")),
  call("chmod", path, fc.constantFrom(0o777, 0o755, 0o555, 0o644, 0o444, 0o333, 0))
]
const onFileSystem = fc.oneof(
  ...structure,
  ...["readFile", "stat", "exists", "readLink", "realPath", "readDirectory"].map((method) => call(method, path)),
  call("access", path, flags("readable", "writable")),
  call("truncate", path, offset),
  call("copyFile", path, path),
  call("copy", plain, plain, flags("overwrite")),
  call("utimes", path, fc.constant(5), fc.constant(7)),
  call("open", path, fc.record({ flag }), fc.array(onHandle, { maxLength: 6 }))
)

const onAsyncFile = fc.oneof(
  call("read", offset, offset),
  call("readUpTo", offset, offset),
  call("write", offset, fc.oneof(bytes, fc.array(bytes, { maxLength: 3 }))),
  call("extend", offset),
  call("size"),
  call("sync"),
  call("close")
)
const openOptions = fc.record(
  {
    mode: fc.constantFrom("read", "readWrite"),
    truncate: fc.boolean(),
    exclusive: fc.boolean(),
    permissions: fc.constantFrom(0o666, 0o400, 0o200)
  },
  { requiredKeys: [] }
)
const withAsyncFile = fc.oneof(...structure, {
  weight: 12,
  arbitrary: call("asyncFile", path, openOptions, fc.array(onAsyncFile, { maxLength: 8 }))
})

const describeValue = (value) => {
  if (Option.isOption(value)) return Option.isSome(value) ? describeValue(value.value) : "none"
  if (value instanceof Uint8Array || value?.toUint8Array) return Buffer.from(value.bytes ?? value).toString("base64")
  if (Array.isArray(value)) return value.toSorted()
  if (value?.type === undefined) return value
  // A folder's size and link count depend on the real file system.
  const { mode, mtime, nlink, size, type } = value
  return {
    type,
    mode,
    backdated: mtime.value.getTime() === 7000,
    ...(type === "File" ? { size, links: nlink.value } : {})
  }
}
/** Node's `cp` looks at both of its paths at once, so when both are wrong, which error it gives is a race. */
const isRacy = (error) => error.method === "copy" && error.syscall === "lstat"
const describeError = (error) =>
  isRacy(error)
    ? "a path is wrong"
    : [error._tag, error.reason, error.method, error.code ?? error.cause?.code, error.availableBytes].join()
const outcome = (effect) => Effect.match(effect, { onSuccess: describeValue, onFailure: describeError })
/** The type of these is void, though Node's layer lets a value through. */
const VOID = ["makeDirectory", "seek", "truncate"]
const invoke = (target, [method, ...args]) =>
  VOID.includes(method)
    ? outcome(Effect.asVoid(target[method](...args)))
    : outcome(Effect.isEffect(target[method]) ? target[method] : target[method](...args))

const TWO_PATHS = ["link", "rename", "copy", "copyFile"]

/** The outcome of each operation, and then what is left in the folder. */
const play = (folder, operations) =>
  Effect.gen(function* () {
    const [fs, files] = [yield* FileSystem.FileSystem, yield* AsyncFile.AsyncFile]
    const root = `${folder}/1/2/3`
    yield* fs.makeDirectory(root, { recursive: true })
    const run = ([method, first, ...rest]) => {
      const at = (relative) => `${root}/${relative}`
      if (method === "symlink") return invoke(fs, [method, first, at(rest[0])])
      if (TWO_PATHS.includes(method)) return invoke(fs, [method, at(first), at(rest[0]), ...rest.slice(1)])
      if (method !== "open" && method !== "asyncFile") return invoke(fs, [method, at(first), ...rest])
      return (method === "open" ? fs : files).open(at(first), rest[0]).pipe(
        Effect.flatMap((file) => Effect.forEach(rest[1], (step) => invoke(file, step))),
        Effect.catchAll((error) => Effect.succeed(describeError(error))),
        Effect.scoped
      )
    }
    const names = ["a", "b", "c"].flatMap((top) => ["", "/a", "/b", "/c"].map((below) => top + below))
    const survey = names.flatMap((each) => ["stat", "readLink", "readFile"].map((method) => [method, each]))
    return yield* Effect.forEach([...operations, ...survey], (step) =>
      Effect.map(run(step), (result) => [step[0], step[1], result])
    )
  })

it.each([
  ["FileSystem", onFileSystem],
  ["AsyncFile", withAsyncFile]
])("%s behaves as it does in a real folder", { timeout: 600_000 }, async (_, operation) => {
  const property = fc.asyncProperty(fc.array(operation, { maxLength: 30, size: "max" }), async (operations) => {
    const folder = mkdtempSync(join(base, "run-"))
    const on = (layer) => Effect.runPromise(Effect.provide(play(folder, operations), layer))
    const [simulated, real] = [await on(TestPal.layer()), await on(NodePal.layer())]
    if (isDeepStrictEqual(simulated, real)) return
    for (const [index, step] of real.entries())
      expect(simulated[index], inspect([simulated[index], step], { depth: 4 })).toEqual(step)
  })
  await fc.assert(property, { seed: Number(process.env.PAL_SEED ?? 1), numRuns: RUNS, includeErrorInReport: true })
})
