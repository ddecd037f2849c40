import { execFile } from "node:child_process"
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { promisify } from "node:util"
import { expect, it, vi } from "@effect/vitest"
import { ConstBuffer, SharedLibrary, Task, ThreadApi, Threadpool } from "@effect-pal/core"
import { NativePal } from "@effect-pal/native"
import { NodePal } from "@effect-pal/node"
import { TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { afterAll, beforeAll } from "vitest"
import { root } from "../../../test-support/process.js"
import { addressOf, functionOf, sizeOf, sumsLater } from "./library-tasks.js"

const folder = mkdtempSync(join(tmpdir(), "effect-pal-test-"))
const PATH = join(folder, "lib test.so")
beforeAll(
  () =>
    promisify(execFile)(process.env.CXX ?? "g++", [
      "-shared",
      "-fPIC",
      join(root, "scripts/platforms/cases/library.cc"),
      "-o",
      PATH
    ]),
  60_000
)
afterAll(() => rmSync(folder, { recursive: true }))

const test = (name, body) =>
  it.live(name, () =>
    Effect.flatMap(SharedLibrary.SharedLibrary, (libraries) => Effect.gen(() => body(libraries))).pipe(
      Effect.scoped,
      Effect.provide(NativePal.layer())
    )
  )
const mapped = (name) => readFileSync("/proc/self/maps", "utf8").includes(name)
const entered = (gate) => Effect.promise(() => vi.waitUntil(() => gate[0] === 1, { timeout: 30_000, interval: 5 }))
const makeGate = () => new Uint8Array(new SharedArrayBuffer(2))

test("a thread can be killed inside a call, when no other has loaded koffi", function* () {
  const [gate, chunk] = [makeGate(), yield* (yield* ConstBuffer.ConstBuffer).create(Uint8Array.of(1))]
  const thread = yield* (yield* ThreadApi.ThreadApi).create(sumsLater, [PATH, gate, chunk])
  expect(mapped("koffi")).toBe(false)
  yield* entered(gate)
  const kill = yield* Effect.fork(thread.kill)
  yield* Effect.sleep(20)
  gate[1] = 1
  expect((yield* Effect.zipRight(Fiber.join(kill), Effect.flip(thread.join))).reason).toBe("Killed")
})

test("the system's zlib uses its own functions, and not Node's", function* () {
  const zlib = (name, ...rest) => functionOf("libz.so.1", name, ["output", ...rest], "int32")
  const stream = new Uint8Array(112)
  const results = [
    yield* (yield* zlib("deflateInit_", "int32", "string", "int32")).callAsync(stream, 6, "1", stream.length),
    yield* (yield* zlib("deflateReset")).callAsync(stream),
    yield* (yield* zlib("deflateEnd")).call(stream)
  ]
  expect(results).toEqual([0, 0, 0])
})

test("it calls the C maths library, on the event loop and off it", function* () {
  const [pow, cosf] = [
    yield* functionOf("libm.so.6", "pow", ["double", "double"], "double"),
    yield* functionOf("libm.so.6", "cosf", ["float"], "float")
  ]
  const many = yield* Effect.forEach([...Array(600).keys()], (n) => pow.callAsync(n, 2), { concurrency: "unbounded" })
  expect([yield* pow.call(2, 10), yield* cosf.call(0), many[599]]).toEqual([1024, 1, 599 ** 2])
})

test("values keep their types, and wrong ones never reach C", function* () {
  const negate = yield* functionOf(PATH, "negate", ["int64"], "int64")
  const skip = yield* functionOf(PATH, "skip", ["string", "size"], "string")
  const fill = yield* functionOf(PATH, "fill", ["output", "size", "uint8"], "void")
  const target = new Uint8Array(4)
  const results = [
    negate.call(5n),
    negate.callAsync(2n ** 62n),
    skip.call("é日本", 2),
    skip.call(null, 0),
    fill.call(target.subarray(1), 2, 9)
  ]
  expect([yield* Effect.all(results), [...target]]).toEqual([
    [-5n, -(2n ** 62n), "日本", null, undefined],
    [0, 9, 9, 0]
  ])
  const handle = yield* (yield* ConstBuffer.ConstBuffer).create(target)
  const wrong = [
    negate.call(5),
    negate.call(),
    negate.callAsync(2n ** 63n),
    skip.call("a\0b", 0),
    fill.call(target, 1, 256),
    fill.call(handle, 1, 0),
    functionOf(PATH, "next", ["void"], "int32")
  ]
  for (const call of wrong) expect((yield* Effect.flip(call))._tag).toBe("InvalidArgument")
})

test("a ConstBuffer reaches C with no copy, in a task too", function* () {
  const chunk = yield* (yield* ConstBuffer.ConstBuffer).create(new Uint8Array(100))
  const here = yield* (yield* functionOf(PATH, "address_of", ["bytes"], "uint64")).call(chunk)
  expect(yield* (yield* Threadpool.Threadpool).run(addressOf, [PATH, chunk])).toBe(here)
})

test("loads share variables, which outlast them, and each is closed on its own", function* (libraries) {
  const path = join(folder, "counted.so")
  copyFileSync(PATH, path)
  const [first, second] = yield* Effect.replicateEffect(libraries.load(path), 2)
  const [counter, next] = [
    yield* first.variable("counter", "int32"),
    yield* second.function("next", { parameters: [], result: "int32" })
  ]
  expect([yield* counter.get, yield* counter.set(40), yield* first.close, yield* next.call()]).toEqual([
    7,
    undefined,
    undefined,
    41
  ])
  yield* second.close
  for (const use of [counter.get, next.call(), next.callAsync(), first.variable("counter", "int32")])
    expect((yield* Effect.flip(use))._tag).toBe("Closed")
  expect(yield* (yield* (yield* libraries.load(path)).variable("counter", "int32")).get).toBe(41)
})

test("closing waits for a running call, which keeps its buffer", function* (libraries) {
  const buffers = yield* ConstBuffer.ConstBuffer
  const [library, gate, chunk] = [yield* libraries.load(PATH), makeGate(), yield* buffers.create(Uint8Array.of(20, 22))]
  const sum = yield* library.function("sum_later", { parameters: ["output", "bytes", "size"], result: "uint32" })
  const call = yield* Effect.fork(sum.callAsync(gate, chunk, 2))
  yield* Effect.all([entered(gate), chunk.release, buffers.create(Uint8Array.of(0, 0))])
  const close = yield* Effect.fork(library.close)
  yield* Effect.sleep(20)
  const early = close.unsafePoll()
  gate[1] = 1
  expect([early, yield* Fiber.join(call), yield* Fiber.join(close)]).toEqual([null, 42, undefined])
})

const standIn = { [PATH]: { fill_later: (_, bytes, from, size, value) => void bytes.fill(value, from, from + size) } }

it.live.each([
  ["native", NativePal.layer()],
  ["test", TestPal.layer({ libraries: standIn })]
])("an array is not moved until each call that uses it has ended, on the %s layer", ([, layer]) =>
  Effect.gen(function* () {
    const [pool, bytes] = [yield* Threadpool.Threadpool, new Uint8Array(4)]
    const fill = yield* functionOf(PATH, "fill_later", ["output", "output", "size", "size", "uint8"], "void")
    const gate = makeGate()
    const move = pool.run(sizeOf, { parts: [Task.transfer(bytes.subarray(1), [bytes.buffer])] })
    const opens = Effect.sync(() => {
      gate[1] = 1
    })

    const [, , refusal] = yield* Effect.all(
      [
        fill.callAsync(gate, bytes, 0, 2, 7),
        fill.callAsync(gate, bytes.subarray(2), 0, 2, 9),
        Effect.ensuring(Effect.flip(move), opens)
      ],
      { concurrency: "unbounded" }
    )
    expect(refusal).toMatchObject({ _tag: "TransferError", path: "input.parts[0]" })
    expect(refusal.message).toMatch(/`callAsync`.*wait for that call/)
    expect([...bytes]).toEqual([7, 7, 9, 9])
    expect([yield* move, bytes.length]).toEqual([3, 0])
  }).pipe(Effect.scoped, Effect.provide(layer))
)

test("a missing library or symbol gives the loader's message, and the node layers have none", function* (libraries) {
  expect((yield* Effect.flip(libraries.load(join(folder, "none.so")))).message).toMatch(
    /none\.so: .*No such file or directory/
  )
  expect(yield* Effect.flip(functionOf(PATH, "absent", [], "void"))).toMatchObject({
    _tag: "LibraryError",
    symbol: "absent"
  })
  expect((yield* Effect.flip(Effect.provide(functionOf(PATH, "next", [], "void"), NodePal.layer())))._tag).toBe(
    "Unsupported"
  )
})
