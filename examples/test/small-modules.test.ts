// The small C modules whose jobs JavaScript, Node or Effect already do. `docs/porting.md` has a row for each.
import { randomUUID } from "node:crypto"
import { format } from "node:util"
import * as Command from "@effect/platform/Command"
import * as NodeContext from "@effect/platform-node/NodeContext"
import { expect, it } from "@effect/vitest"
import { Task, ThreadApi } from "@effect-pal/core"
import { TestPal } from "@effect-pal/testkit"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as MutableList from "effect/MutableList"
import * as RcRef from "effect/RcRef"
import * as Stream from "effect/Stream"
import * as TestClock from "effect/TestClock"
import { node, projectWith } from "../../test-support/process.js"

it.effect("timer, GetSysTime and GetElapsedTime are Effect.timed and the Clock", () =>
  Effect.gen(function* () {
    const start = yield* Clock.currentTimeNanos
    const stopwatch = yield* Effect.fork(Effect.timed(Effect.sleep(250)))
    yield* TestClock.adjust(400)
    expect([Duration.toMillis((yield* Fiber.join(stopwatch))[0]), (yield* Clock.currentTimeNanos) - start]).toEqual([
      250,
      400_000_000n
    ])
  })
)

it("uuid is randomUUID, and its bytes are its hexadecimal digits", () => {
  const bytes = Buffer.from(randomUUID().replaceAll("-", ""), "hex")
  expect([bytes.length, bytes[6] >> 4]).toEqual([16, 4])
})

it("arithmetic's 64 by 64 bits is BigInt", () => {
  const product = (2n ** 64n - 1n) * (2n ** 64n - 1n)
  expect({ high: product >> 64n, low: BigInt.asUintN(64, product) }).toEqual({ high: 2n ** 64n - 2n, low: 1n })
})

it("string_utils is util.format, and Buffer for UTF-16", () => {
  expect(Buffer.from(format("%s=%d", "é", 1), "utf16le").toString("hex")).toBe("e9003d003100")
})

it.scopedLive("pipe is Command, with the output and the exit code", () =>
  Effect.gen(function* () {
    const child = yield* Command.start(Command.make(process.execPath, "-e", "console.log('out'); process.exitCode = 3"))
    expect([yield* Stream.mkString(Stream.decodeText(child.stdout)), yield* child.exitCode]).toEqual(["out\n", 3])
  }).pipe(Effect.provide(NodeContext.layer))
)

it("log_critical_and_terminate is Effect.logFatal, and ps_util's exit is process.exit", async () => {
  const cwd = projectWith({
    "main.js": `import * as Effect from "effect/Effect"
      Effect.runSync(Effect.andThen(Effect.logFatal("corrupt"), () => process.exit(70)))`
  })
  expect(await node(cwd, "main.js")).toMatchObject({ code: 70, stdout: expect.stringMatching(/FATAL.*corrupt/) })
})

it.scoped("refcount is RcRef", () =>
  Effect.gen(function* () {
    const events = []
    const note = (event) => Effect.sync(() => events.push(event))
    const shared = yield* RcRef.make({ acquire: Effect.acquireRelease(note("made"), () => note("freed")) })
    yield* Effect.scoped(Effect.all([shared, Effect.scoped(shared), note("used")]))
    expect(events).toEqual(["made", "used", "freed"])
  })
)

it("s_list is MutableList, and containing_record is a reference or a WeakMap", () => {
  const [record, owners, list] = [{ entry: {} }, new WeakMap(), MutableList.empty()]
  owners.set(record.entry, record)
  MutableList.prepend(MutableList.prepend(list, {}), record.entry)
  expect(owners.get(MutableList.shift(list))).toBe(record)
})

it.effect("process attach and detach are a Layer, and thread attach and detach are a task's Layer", () =>
  Effect.gen(function* () {
    const events = []
    const Attached = Context.GenericTag("Attached")
    const attach = (what) =>
      Layer.scoped(
        Attached,
        Effect.acquireRelease(
          Effect.sync(() => events.push(`+${what}`)),
          () => Effect.sync(() => events.push(`-${what}`))
        )
      )
    const task = Task.make(import.meta.url, "work", () => Effect.asVoid(Attached), { layer: attach("thread") })
    const program = Effect.flatMap(ThreadApi.ThreadApi, (threads) =>
      Effect.flatMap(threads.create(task, undefined), ({ join }) => join)
    )
    yield* Effect.provide(Effect.scoped(program), Layer.merge(attach("process"), TestPal.layer()))
    expect(events).toEqual(["+process", "+thread", "-thread", "-process"])
  })
)
