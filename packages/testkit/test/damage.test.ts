// Damages messages on their way between threads. No public way can, so this reaches into the built codec.
import { expect, it } from "@effect/vitest"
import * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import * as Mutex from "@effect-pal/core/Mutex"
import * as Task from "@effect-pal/core/Task"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as TestPal from "@effect-pal/testkit/TestPal"
import * as Cause from "effect/Cause"
import * as Config from "effect/Config"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import * as Stream from "effect/Stream"
import { onTestFinished } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { Parcel } from "../../core/dist/internal/thread.js"
import { nest, outline } from "../dist/internal/conformance/nests.js"
import { Random } from "../dist/internal/Random.js"

const echo = Task.make(import.meta.url, "echo", (value) => value)
const fails = Task.make(import.meta.url, "fails", (value) => Effect.fail(value))
const streams = Task.make(import.meta.url, "streams", (value) => Stream.make(value, value))
const logs = Task.make(import.meta.url, "logs", (value) => Effect.log(value))
const reads = Task.make(import.meta.url, "reads", (name) => Config.string(name))

const CALLS = [
  ["input", (pool, value) => pool.run(echo, value)],
  ["result", (pool, value) => pool.run(echo, value)],
  ["", (pool, value) => pool.map(echo, [value, value, value])],
  ["error", (pool, value) => Effect.catchIf(pool.run(fails, value), Array.isArray, Effect.succeed)],
  ["result", (pool, value) => Stream.runCollect(pool.stream(streams, value))],
  ["record", (pool, value) => pool.run(logs, value)]
]

/** Gives the way to have the next message that holds a value named `root` damaged by `spoil`, once it is whole. */
const tamper = () => {
  const { add, seal } = Parcel.prototype
  let plan: { root; spoil; writer? } | undefined
  Parcel.prototype.add = function (route, root, ...rest) {
    if (root === plan?.root) plan.writer ??= this.writer
    return add.call(this, route, root, ...rest)
  }
  Parcel.prototype.seal = function () {
    const held = seal.call(this)
    if (plan?.writer !== this.writer) return held
    this.writer.inlineText()
    plan.spoil(this.writer.region.bytes.subarray(0, this.writer.length * 4))
    plan = undefined
    return held
  }
  onTestFinished(() => void Object.assign(Parcel.prototype, { add, seal }))
  return (root, spoil) => {
    plan = { root, spoil }
    return () => plan === undefined
  }
}

const spoiler = (random) => (bytes) => {
  // Most of a large message is text, so half of the damage goes near the start.
  const place = () => random.below(random.below(2) === 0 ? bytes.length : Math.min(bytes.length, 160))
  const kind = random.below(4)
  if (kind === 0) bytes[place()] ^= 1 << random.below(8)
  else if (kind === 1) bytes.writeInt32LE([-1, 0, 2 ** 31 - 1, -(2 ** 31), 2 ** 24][random.below(5)], place() & ~3)
  else if (kind === 2) bytes.copyWithin(place() & ~3, place() & ~3)
  else for (let count = 0; count < 8; count++) bytes[place()] = random.below(256)
}

it.live.each(isExhaustive ? [2, 3] : [1])("damaged bytes fail one call and nothing else (seed %i)", (seed) => {
  const damageNext = tamper()
  const random = new Random(seed, 1)
  const builtIns = () => [Object, Array, Error, Map].map(({ prototype }) => Reflect.ownKeys(prototype).length)
  return Effect.gen(function* () {
    const [pool, buffers, mutex] = [yield* Threadpool.Threadpool, yield* ConstBuffer.ConstBuffer, yield* Mutex.make()]
    const [chunk, before] = [yield* buffers.create(Uint8Array.of(1, 2, 3)), builtIns()]
    let refused = 0
    for (let round = 0; round < 600; round++) {
      const [root, call] = CALLS[round % CALLS.length]
      const sound = nest(seed * 1000 + round, "both")
      const wasDamaged = damageNext(root, spoiler(random))
      const exit = yield* Effect.exit(Effect.scoped(call(pool, [chunk, mutex, new Error("e"), sound])))
      expect(wasDamaged()).toBe(true)
      // A changed number or character is just another value. So is a failure, if a task's own error is what changed.
      if (exit._tag === "Failure" && Cause.squash(exit.cause)?._tag === "TransferError") refused++
      else expect(exit._tag === "Success" || root === "error", `round ${round}`).toBe(true)

      const [back, sameChunk, sameMutex] = yield* Effect.scoped(
        Effect.map(pool.run(echo, [sound, chunk, mutex]), ([value, handle, lock]) => [value, [...handle.bytes], lock])
      )
      const expected = outline(sound)
      expect(outline(back).every((line, index) => Object.is(line, expected[index]))).toBe(true)
      expect([sameChunk, sameMutex === mutex]).toEqual([[1, 2, 3], true])
    }
    expect(refused).toBeGreaterThan(200)
    expect(builtIns()).toEqual(before)
    expect((yield* buffers.stats).liveBuffers).toBe(1)
  }).pipe(Effect.scoped, Effect.provide(TestPal.layer({ seed })), Effect.provide(Logger.remove(Logger.defaultLogger)))
})

it.live("a damaged question fails its own call, and later ones get their own answers", () => {
  const damageNext = tamper()
  return Effect.gen(function* () {
    const pool = yield* Threadpool.Threadpool
    damageNext("record", (bytes) => bytes.fill(0xff, 0, 4))
    expect(Cause.pretty(yield* Effect.flip(Effect.sandbox(pool.run(reads, "a"))))).toMatch(/checksum/)
    expect(yield* pool.map(reads, ["b", "a"])).toEqual(["2", "1"])
  }).pipe(
    Effect.withConfigProvider(ConfigProvider.fromJson({ a: "1", b: "2" })),
    Effect.provide(TestPal.layer({ maxThreads: 1 }))
  )
})
