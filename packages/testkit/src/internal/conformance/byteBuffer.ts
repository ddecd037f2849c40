import assert from "node:assert/strict"
import * as ByteBuffer from "@effect-pal/core/ByteBuffer"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { assertSameBytes, bytes, fails, isClosed, isInvalid, list, pattern, type Spec, spec } from "./harness.js"
import * as plain from "./tasks/plain.js"

export const specs: ReadonlyArray<Spec> = [
  spec("it is made empty, from bytes, or as zeros", {}, function* ({ buffers }) {
    yield* Effect.scoped(buffers.create(bytes(9, 9, 9)))
    const made = yield* Effect.all([ByteBuffer.make(3), ByteBuffer.make(), ByteBuffer.make(bytes(1, 2))])
    assert.deepEqual(made.map(list), [[0, 0, 0], [], [1, 2]])
    for (const bad of [-1, 1.5, "x" as never]) yield* isInvalid(ByteBuffer.make(bad))
  }),

  spec("reserving fails once it has content", {}, function* () {
    const buffer = yield* ByteBuffer.make()
    yield* buffer.reserve(2)
    yield* isInvalid(buffer.reserve(4))
    assert.deepEqual(list(buffer), [0, 0])
  }),

  spec("building overwrites, and building from nothing empties it", {}, function* ({ liveBuffers }) {
    const buffer = yield* ByteBuffer.make(bytes(1, 2, 3))
    for (const content of [[4, 5], [6, 7, 8, 9], [1]]) {
      yield* buffer.build(bytes(...content))
      assert.deepEqual(list(buffer), content)
    }
    yield* buffer.build()
    assert.deepEqual([buffer.size, yield* liveBuffers], [0, 0])
    yield* buffer.reserve(1)
  }),

  spec("reserving, enlarging or shrinking by 0 fails, as does shrinking by more than its size", {}, function* () {
    yield* isInvalid((yield* ByteBuffer.make()).reserve(0))
    const buffer = yield* ByteBuffer.make(bytes(1, 2))
    for (const call of [
      buffer.enlarge(0),
      buffer.shrink(0),
      buffer.shrink(3),
      buffer.shrink(1, "middle" as never),
      buffer.fill(256)
    ])
      yield* isInvalid(call)
    assert.deepEqual(list(buffer), [1, 2])
  }),

  spec("it shrinks from either end, and new bytes read as zero", {}, function* () {
    const buffer = yield* ByteBuffer.make(bytes(1, 2, 3, 4, 5))
    yield* Effect.all([buffer.shrink(1, "start"), buffer.shrink(2), buffer.enlarge(1)])
    assert.deepEqual(list(buffer), [2, 3, 0])
    yield* Effect.all([buffer.fill(7), buffer.enlarge(100)])
    assert.deepEqual(list(buffer), [7, 7, 7, ...new Array(100).fill(0)])
  }),

  spec("append and prepend leave their argument unchanged, and take the buffer itself", {}, function* ({ buffers }) {
    const [buffer, other] = yield* Effect.all([ByteBuffer.make(bytes(1)), ByteBuffer.make(bytes(2, 3))])
    yield* Effect.all([
      buffer.append(other),
      buffer.prepend(other),
      buffer.append(yield* buffers.create(bytes(4))),
      buffer.append(bytes())
    ])
    assert.deepEqual(
      [list(buffer), list(other)],
      [
        [2, 3, 1, 2, 3, 4],
        [2, 3]
      ]
    )
    yield* Effect.all([other.append(other), other.prepend(other)])
    assert.deepEqual(list(other), [2, 3, 2, 3, 2, 3, 2, 3])
  }),

  spec("a long mix of changes matches an array", {}, function* () {
    const buffer = yield* ByteBuffer.make()
    let model: Array<number> = []
    for (const [step, choice] of pattern(600).entries()) {
      const part = pattern((step * 7) % 13, step)
      if (choice % 3 === 2 && model.length > part.length && part.length > 0) {
        yield* buffer.shrink(part.length, step % 2 === 0 ? "start" : "end")
        model = step % 2 === 0 ? model.slice(part.length) : model.slice(0, -part.length)
      } else {
        yield* choice % 3 === 0 ? buffer.append(part) : buffer.prepend(part)
        model = choice % 3 === 0 ? [...model, ...part] : [...part, ...model]
      }
      assertSameBytes(buffer.bytes, bytes(...model))
    }
  }),

  spec("a call that runs out of memory changes nothing", { maxBytes: 100 }, function* () {
    const buffer = yield* ByteBuffer.make(pattern(60))
    const big = new Uint8Array(70)
    for (const call of [buffer.append(big), buffer.prepend(big), buffer.enlarge(70), buffer.build(big), buffer.clone]) {
      yield* fails<unknown, unknown, Scope.Scope>(call, { _tag: "OutOfMemory" })
    }
    assertSameBytes(buffer.bytes, pattern(60))
  }),

  spec("a clone is independent", {}, function* () {
    const buffer = yield* ByteBuffer.make(bytes(1, 2))
    const clone = yield* buffer.clone
    buffer.bytes[0] = 9
    assert.deepEqual(
      [list(buffer), list(clone)],
      [
        [9, 2],
        [1, 2]
      ]
    )
  }),

  spec("it freezes into a ConstBuffer with no copy", {}, function* ({ pool }) {
    const buffer = yield* ByteBuffer.make(bytes(1, 2, 3))
    yield* buffer.shrink(1, "start")
    const view = buffer.unsafeBytes
    const frozen = yield* buffer.freeze
    assert.equal(frozen.unsafeBytes.buffer, view.buffer)
    assert.deepEqual([frozen.unsafeBytes.byteOffset, buffer.size], [view.byteOffset, 0])
    assert.equal((yield* buffer.freeze).size, 0)
    yield* buffer.append(bytes(8, 8, 8))
    assert.equal(yield* pool.run(plain.sum, frozen), 5)
  }),

  spec("a released one fails clearly", {}, function* () {
    const buffer = yield* ByteBuffer.make(2)
    yield* Effect.all([buffer.release, buffer.release])
    assert.throws(() => buffer.bytes, { _tag: "Closed" })
    for (const call of [buffer.append(bytes(1)), buffer.build(), buffer.fill(1), buffer.reserve(1)])
      yield* isClosed(call)
    yield* isClosed(buffer.freeze)
  })
]
