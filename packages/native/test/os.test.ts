// What only the native layers do, checked against what the kernel reports.
import { once } from "node:events"
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs"
import { getPriority } from "node:os"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { AsyncFile, ConstBuffer, ExecutionEngine, ThreadApi, Threadpool } from "@effect-pal/core"
import { NativeAsyncFile, NativeConstBuffer, NativeExecutionEngine, NativePal } from "@effect-pal/native"
import { NodeAsyncFile, NodeConstBuffer, NodeExecutionEngine, NodePal } from "@effect-pal/node"
import { TestAsyncFile, TestConstBuffer, TestExecutionEngine } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { folderWith, node, projectWith, root, start } from "../../../test-support/process.js"
import { asSeenByOs, blocks, sum } from "./tasks.js"

const onNative = (name, body) =>
  it.live(name, () => Effect.gen(body).pipe(Effect.scoped, Effect.provide(NativePal.layer())))

const seen = (options) =>
  Effect.flatMap(ThreadApi.ThreadApi, (threads) =>
    Effect.flatMap(threads.create(asSeenByOs, undefined, options), (thread) => thread.join)
  )

onNative("the OS shows a thread's id, name and affinity", function* () {
  const threads = yield* ThreadApi.ThreadApi
  const thread = yield* threads.create(asSeenByOs, undefined, { name: "longer-than-15é", affinity: [0] })
  expect(yield* thread.join).toMatchObject({
    id: Option.getOrThrow(thread.osId),
    name: "longer-than-15",
    processors: "0"
  })
})

onNative("priority levels and Win32's numbers become nice values", function* () {
  const priorities = ["normal", "belowNormal", -1, "lowest", -2, -7, "idle", -15]
  const nices = yield* Effect.forEach(priorities, (priority) => Effect.map(seen({ priority }), ({ nice }) => nice))
  expect(nices).toEqual([0, 5, 5, 10, 10, 10, 19, 19].map((nice) => Math.min(19, nice + getPriority())))
})

it.live.each([
  ["native", NativePal],
  ["node", NodePal]
])("on the %s layer, a blocked thread's priority changes at once, and no other's", ([, family]) =>
  Effect.gen(function* () {
    const [base, id] = [getPriority(), new Int32Array(new SharedArrayBuffer(4))]
    const thread = yield* (yield* ThreadApi.ThreadApi).create(blocks, id)
    yield* Effect.promise(async () => Atomics.waitAsync(id, 0, 0).value)

    const nices = yield* Effect.forEach(["belowNormal", "belowNormal", -2], (priority) =>
      Effect.map(ThreadApi.setPriority(thread, priority), () => getPriority(id[0]))
    )
    yield* thread.kill
    expect([...nices, getPriority()]).toEqual([5, 5, 10, 0].map((nice) => Math.min(19, nice + base)))
  }).pipe(Effect.scoped, Effect.provide(family.layer()))
)

onNative("an affinity that the OS refuses is an error", function* () {
  expect(yield* Effect.flip(seen({ affinity: [0, 1023] }))).toMatchObject({ _tag: "ThreadError", reason: "Refused" })
})

onNative("a freed buffer's pages return to the system at once", function* () {
  const residentMiB = () => Number(/RssAnon:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))![1]) / 1024
  const source = new Uint8Array(128 << 20).fill(1)
  const handle = yield* (yield* ConstBuffer.ConstBuffer).create(source)
  const before = residentMiB()
  yield* handle.release
  expect(before - residentMiB()).toBeGreaterThan(100)
  expect(source[0]).toBe(1)
})

const REPORT = `
import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import * as Task from "@effect-pal/core/Task"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
const report = (effect, options) =>
  Effect.runPromise(Effect.merge(Effect.provide(Effect.scoped(effect), NativePal.layer(options))))
    .then((result) => console.log(result.message ?? result))
const io = Effect.flatMap(ExecutionEngine, (engine) => Effect.map(engine.info, ({ io }) => io))
`

it("a priority that the OS refuses is an error, and a task can lower its own", async () => {
  const cwd = projectWith({
    "main.js": `${REPORT}
      const task = Task.make("file:///nowhere.js", "none", () => {})
      await report(Effect.flatMap(ThreadApi, (threads) => threads.create(task, undefined, { priority: "highest" })))
      const { lowersItself } = await import("./tasks.js")
      await report(Effect.flatMap(ThreadApi, (threads) => Effect.flatMap(threads.create(lowersItself), ({ join }) => join)))`,
    "tasks.js": `
      import { getPriority } from "node:os"
      import * as Task from "@effect-pal/core/Task"
      import { setPriority, ThreadApi } from "@effect-pal/core/ThreadApi"
      import * as Effect from "effect/Effect"
      export const lowersItself = Task.make(import.meta.url, "lowersItself", () => Effect.gen(function* () {
        const self = yield* (yield* ThreadApi).current
        yield* setPriority(self, "idle")
        return getPriority() + " " + (yield* Effect.flip(setPriority(self, "highest"))).reason
      }))`
  })
  const unprivileged = process.getuid() === 0 ? ["setpriv", "--bounding-set=-sys_nice"] : []
  const { stdout } = await start("prlimit", ["--nice=0", ...unprivileged, process.execPath, "main.js"], { cwd }).ended
  expect(stdout).toBe('The OS refused the priority "highest": permission denied (EACCES)\n19 Refused\n')
})

it("where a seccomp filter forbids io_uring, it uses its own threads, unless io_uring was asked for", async () => {
  const cwd = projectWith({ "main.js": `${REPORT} await report(io); await report(io, { io: "io_uring" })` })
  const launcher = join(cwd, "without-io-uring")
  const source = join(import.meta.dirname, "without-io-uring.cc")
  expect((await start(process.env.CXX ?? "g++", [source, "-o", launcher]).ended).code).toBe(0)
  const { stdout } = await start(launcher, [process.execPath, "main.js"], { cwd }).ended
  expect(stdout).toMatch(/^threads\nio_uring is not supported: .*forbids it\n$/)
})

it("without its addon, the layer says why and points to NodePal, which BestPal then picks", async () => {
  const cwd = projectWith({
    "main.js": `${REPORT} await report(io)`,
    "best.js": `${REPORT} import * as BestPal from "@effect-pal/native/BestPal"
      const info = Effect.provide(Effect.flatMap(ExecutionEngine, ({ info }) => info), BestPal.layer())
      console.log((await Effect.runPromise(info)).family)`
  })
  expect((await node(cwd, "best.js")).stdout).toBe("native\n")
  const scope = join(cwd, "node_modules/@effect-pal")
  rmSync(scope)
  mkdirSync(scope)
  for (const name of readdirSync(join(root, "packages"))) {
    if (name !== "native") symlinkSync(join(root, "packages", name), join(scope, name))
  }
  for (const name of ["dist", "package.json"]) {
    cpSync(join(root, "packages/native", name), join(scope, "native", name), { recursive: true })
  }
  symlinkSync(join(root, "packages/native/node_modules"), join(scope, "native/node_modules"))
  expect((await node(cwd, "best.js")).stdout).toMatch(/INFO.*runs on its node layers.*did not load.*\nnode\n$/)
  expect((await node(cwd, "main.js")).stdout).toMatch(
    /its addon did not load \(No native build was found.*npm run build:addon --prefix ".*native".*NodePal\.layer/
  )
})

it.live.each([
  ["native files on a node engine", NativeAsyncFile, NodeExecutionEngine, NodeConstBuffer, "node:fs"],
  ["node files on a native engine", NodeAsyncFile, NativeExecutionEngine, NodeConstBuffer, /io_uring|threads/],
  ["simulated files on real threads", TestAsyncFile, NodeExecutionEngine, NativeConstBuffer, "node:fs"],
  ["real files on simulated threads", NativeAsyncFile, TestExecutionEngine, TestConstBuffer, "memory"]
])("families compose: %s", ([, files, engine, buffers, io]) =>
  Effect.gen(function* () {
    const path = files === TestAsyncFile ? "/mixed" : join(folderWith(), "mixed")
    const file = yield* (yield* AsyncFile.AsyncFile).open(path)
    yield* file.write(0, Uint8Array.of(1, 2, 3))
    expect(yield* (yield* Threadpool.Threadpool).run(sum, yield* file.read(1, 2))).toBe(5)
    expect((yield* (yield* ExecutionEngine.ExecutionEngine).info).io).toMatch(io)
  }).pipe(
    Effect.scoped,
    Effect.provide(
      Layer.merge(files.layer(), Threadpool.layer()).pipe(
        Layer.provideMerge(engine.layer()),
        Layer.provide(buffers.layer())
      )
    )
  )
)

onNative("a file's lock keeps out other processes, and ends with a killed holder", function* () {
  const cwd = projectWith({
    "main.js": `
      import { AsyncFile } from "@effect-pal/core/AsyncFile"
      import * as NativePal from "@effect-pal/native/NativePal"
      import * as Effect from "effect/Effect"
      const open = Effect.flatMap(AsyncFile, (files) => files.open("file", { lock: true }))
      const hold = open.pipe(Effect.andThen(() => console.log("held")), Effect.andThen(Effect.sleep("1 minute")))
      await Effect.runPromise(Effect.provide(Effect.scoped(hold), NativePal.layer()))`
  })
  const { child, ended } = start(process.execPath, ["main.js"], { cwd })
  yield* Effect.promise(() => once(child.stdout, "data"))
  const open = (yield* AsyncFile.AsyncFile).open(join(cwd, "file"), { lock: true })
  expect(yield* Effect.flip(open)).toMatchObject({ code: "EAGAIN" })
  child.kill("SIGKILL")
  yield* Effect.promise(() => ended)
  yield* open
})
