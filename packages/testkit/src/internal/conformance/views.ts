/** What a program may keep: `bytes`, ByteBuffer's views, the array of `fill`, and the elements of a Stream. */
import assert from "node:assert/strict"
import { gunzipSync, gzipSync } from "node:zlib"
import * as ByteBuffer from "@effect-pal/core/ByteBuffer"
import type { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { assertSameBytes, bytes, fails, isInvalid, list, numbers, pattern, type Spec, spec, throws } from "./harness.js"
import * as plain from "./tasks/plain.js"
import * as tasks from "./tasks/views.js"

const MIB = 1 << 20
const SIZES = [100, 256 * 1024, MIB]

/** Writes over whatever memory a released buffer of this size left. */
const reuse = (buffers: ConstBuffer, size: number) =>
  Effect.scoped(Effect.replicateEffect(buffers.create(new Uint8Array(size).fill(0xee)), 4))

const CHANGES: ReadonlyArray<(view: Uint8Array) => unknown> = [
  (view) => view.copyWithin(0, 1),
  (view) => view.fill(1),
  (view) => view.reverse(),
  (view) => view.set([1]),
  (view) => view.sort()
]
const READ_ONLY = { name: "TypeError", message: /read-only.*toUint8Array/ }

export const specs: ReadonlyArray<Spec> = [
  spec("bytes and all of its buffer stay as they were, however often they were read", {}, function* ({ buffers }) {
    for (const size of SIZES) {
      const handle = yield* buffers.create(pattern(size))
      const views = yield* Effect.scoped(
        Effect.replicateEffect(
          Effect.map(buffers.retain(handle), (again) => again.bytes),
          3
        )
      )
      const wholes = views.map(({ buffer }) => [new Uint8Array(buffer), new Uint8Array(buffer).slice()])

      yield* handle.release
      yield* reuse(buffers, size)
      for (const view of views) assertSameBytes(view, pattern(size))
      for (const [whole, before] of wholes) assertSameBytes(whole, before)
      assert.equal((yield* buffers.stats).liveBytes, 0)
    }
  }),

  spec(
    "no method writes to bytes or to a subarray, whatever their size and their memory",
    {},
    function* ({ buffers, engine, files, pool, tempPath }) {
      const file = yield* files.open(yield* tempPath())
      yield* file.write(0, pattern(MIB))
      const maps = (yield* engine.info).features.mappedFiles

      for (const size of SIZES) {
        const handles = [
          yield* buffers.create(pattern(size)),
          yield* buffers.adopt(pattern(size)),
          yield* buffers.wrap(pattern(size), Effect.void),
          yield* maps ? file.map(0, size) : file.read(0, size)
        ]
        for (const handle of handles) {
          // A large buffer is first copied, and then shared.
          for (const _ of numbers(2)) yield* throws(pool.run(tasks.reverses, handle), READ_ONLY)
          for (const view of [handle.bytes, handle.bytes.subarray(1), handle.bytes.subarray(1).subarray(0, -1)]) {
            for (const change of CHANGES) assert.throws(() => change(view), READ_ONLY)
            yield* fails(file.readIntoUpTo(1, view), { _tag: "InvalidArgument", argument: "target" })
          }
          for (const view of [handle.bytes, handle.unsafeBytes]) assertSameBytes(view, pattern(size))
        }
      }
    }
  ),

  spec("bytes read, compare and cross as any Uint8Array, and copies can be changed", {}, function* ({ buffers, pool }) {
    const [plainBytes, handle] = [pattern(9), yield* buffers.create(pattern(9))]
    const view = handle.bytes
    assert.deepEqual(view, plainBytes)
    assert.deepEqual(new Uint8Array(gunzipSync(gzipSync(view.subarray(2)))), plainBytes.slice(2))

    const ends = [undefined, Number.NaN, -Infinity, -20, -3, -0.5, 0, 2.5, 7, 20, Infinity]
    for (const begin of ends)
      for (const end of ends)
        assert.deepEqual([...view.subarray(1).subarray(begin, end)], [...plainBytes.subarray(1).subarray(begin, end)])

    const crossed = yield* pool.run(tasks.givesBytes, handle)
    assert.deepEqual(crossed, [plainBytes, plainBytes.slice(1, 4)])
    for (const part of [view, view.subarray(1)]) {
      for (const copy of [part.slice(), part.map((byte) => byte), part.filter(() => true), part.toSorted(), ...crossed])
        assert.deepEqual(copy.fill(0), new Uint8Array(copy.length))
    }
    assert.deepEqual(view, plainBytes)
  }),

  spec("bytes that cross as a task's input or result are a copy, whatever their size", {}, function* (tools) {
    const { buffers, pool } = tools
    for (const size of SIZES) {
      const shared = new Uint8Array(new SharedArrayBuffer(size))
      shared.set(pattern(size))
      for (const handle of [yield* buffers.create(pattern(size)), yield* buffers.adopt(shared)]) {
        for (const _ of numbers(3)) {
          yield* pool.run(tasks.clears, handle.bytes)
          assertSameBytes(handle.bytes, pattern(size))
          for (const crossed of yield* pool.run(tasks.givesBytes, handle)) crossed.fill(0)
        }
        for (const view of [handle.bytes, handle.unsafeBytes]) assertSameBytes(view, pattern(size))
      }
    }
  }),

  spec("a transfer of an adopted array's view takes nothing from its handle", {}, function* ({ buffers, pool }) {
    const handle = yield* buffers.adopt(pattern(MIB))
    // Node 20 copies what may not be moved, and later ones refuse it.
    yield* Effect.ignore(pool.run(tasks.lengthOf, Task.transfer(handle.bytes, [handle.bytes.buffer])))
    assertSameBytes(handle.bytes, pattern(MIB))
  }),

  spec("a view that a task keeps stays as it was", { maxThreads: 1 }, function* ({ buffers, pool }) {
    for (const size of SIZES) {
      yield* buffers.use(new Uint8Array(size).fill(1), (ones) =>
        Effect.repeat(pool.run(tasks.swaps, ones), { times: 2 })
      )
      yield* reuse(buffers, size)
      assert.equal(yield* buffers.use(bytes(), (empty) => pool.run(tasks.swaps, empty)), size)
    }
  }),

  spec("a large buffer that tasks read again and again is shared", {}, function* ({ buffers, pool }) {
    const [small, large] = [yield* buffers.create(pattern(100)), yield* buffers.create(pattern(MIB))]
    assert.deepEqual(yield* Effect.replicateEffect(pool.run(tasks.seesSharedMemory, small), 3), [false, false, false])
    assert.deepEqual(yield* Effect.replicateEffect(pool.run(tasks.seesSharedMemory, large), 3), [false, true, true])
  }),

  spec("little more is shared while much that was shared waits for the collector", {}, function* ({ buffers, pool }) {
    const kept = yield* buffers.use(new Uint8Array(33 * MIB).fill(1), (huge) => Effect.succeed(huge.bytes))
    const large = yield* buffers.create(pattern(MIB))
    assert.deepEqual(yield* Effect.replicateEffect(pool.run(tasks.seesSharedMemory, large), 3), [false, false, false])

    // Its copies would take more than is waiting.
    assert.ok(yield* buffers.use(new Uint8Array(48 * MIB), (larger) => pool.run(tasks.seesSharedMemory, larger)))
    assert.deepEqual([kept[0], kept.at(-1)], [1, 1])
  }),

  spec("transferring a view's buffer takes nothing from its handle", {}, function* ({ buffers }) {
    const handle = yield* buffers.create(pattern(1000))
    const view = handle.bytes
    assertSameBytes(structuredClone(view, { transfer: [view.buffer as ArrayBuffer] }), pattern(1000))
    assertSameBytes(handle.bytes, pattern(1000))
  }),

  spec("bytes of wrapped memory outlive the release action", {}, function* ({ buffers, pool }) {
    for (const size of SIZES) {
      const memory = new Uint8Array(new SharedArrayBuffer(size)).fill(1)
      const handle = yield* buffers.wrap(
        memory,
        Effect.sync(() => memory.fill(2))
      )
      yield* Effect.repeat(pool.run(plain.sum, handle), { times: 1 })
      const view = handle.bytes
      yield* handle.release
      assert.deepEqual([memory[0], view[0], view.at(-1)], [2, 1, 1])
    }
  }),

  spec("bytes of a mapped file are a snapshot at every size", {}, function* ({ engine, files, fs, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    yield* Effect.all([file.write(0, bytes(1)), file.write(33 * MIB, bytes(1))])
    if (!(yield* engine.info).features.mappedFiles)
      return void (yield* fails(file.map(0, 1), { _tag: "Unsupported", feature: "mappedFiles" }))

    const viewOf = (size: number) => Effect.scoped(Effect.map(file.map(0, size), (mapped) => mapped.bytes))
    const [small, large, huge] = yield* Effect.forEach([1, MIB, 33 * MIB + 1], viewOf)
    yield* file.write(0, bytes(2))
    assert.deepEqual([small[0], large[0], huge[0], huge.at(-1)], [1, 1, 1, 1])

    // Windows would refuse if the file were still mapped.
    yield* Effect.zipRight(file.close, fs.remove(file.path))
  }),

  spec("a ByteBuffer's view survives growth, new contents and its release", {}, function* ({ buffers }) {
    const changes: ReadonlyArray<(buffer: ByteBuffer.ByteBuffer) => Effect.Effect<unknown, unknown>> = [
      (buffer) => buffer.append(pattern(5000)),
      (buffer) => buffer.build(bytes(7, 7, 7, 7)),
      (buffer) => Effect.zipRight(buffer.shrink(2, "start"), buffer.append(pattern(61))),
      (buffer) => Effect.zipRight(buffer.shrink(2, "end"), buffer.prepend(bytes(7, 7))),
      (buffer) => Effect.zipRight(buffer.shrink(4), buffer.append(bytes(7, 7))),
      (buffer) => Effect.scoped(buffer.freeze),
      (buffer) => buffer.release
    ]
    for (const change of changes) {
      const buffer = yield* ByteBuffer.make(bytes(1, 2, 3, 4))
      const view = buffer.bytes
      yield* change(buffer)
      yield* reuse(buffers, 4)
      assert.deepEqual([...view], [1, 2, 3, 4])
    }
  }),

  spec("a loop that enlarges a ByteBuffer, writes to it and shrinks it seldom moves it", {}, function* () {
    const buffer = yield* ByteBuffer.make(0)
    const places = new Set<ArrayBufferLike>()
    for (let round = 0; round < 200; round++) {
      yield* buffer.enlarge(2)
      places.add(buffer.bytes.fill(round, round).buffer)
      yield* buffer.shrink(1, "end")
    }
    assert.deepEqual(list(buffer), numbers(200))
    // It moves only to double.
    assert.ok(places.size < 2 * Math.log2(200), `it lay in ${places.size} places`)
  }),

  spec("a write through a ByteBuffer's old view reaches no other buffer", {}, function* ({ buffers }) {
    const [frozen, released] = [yield* ByteBuffer.make(bytes(1, 2)), yield* ByteBuffer.make(bytes(1, 2))]
    const views = [frozen.bytes, released.bytes]
    yield* isInvalid(buffers.adopt(views[0]))
    views[0][0] = 5
    const handle = yield* frozen.freeze
    yield* released.release
    const others = yield* Effect.replicateEffect(buffers.create(bytes(3, 4)), 4)

    for (const view of views) new Uint8Array(view.buffer).fill(9)
    assert.deepEqual([handle, ...others].map(list), [[5, 2], ...others.map(() => [3, 4])])
  }),

  spec("a write through the array of an earlier fill reaches no other buffer", { maxThreads: 1 }, function* ({ pool }) {
    const sumOf = Effect.scoped(Effect.flatMap(pool.run(tasks.fillsLate, 777), (made) => pool.run(plain.sum, made)))
    assert.deepEqual(yield* Effect.replicateEffect(sumOf, 3), [777, 777, 777])
    yield* throws(pool.run(tasks.fillsAsync, 1), { _tag: "InvalidArgument", argument: "fill" })
  }),

  spec("the views of a file's chunks can be kept, and their handles say why not", {}, function* ({ files, tempPath }) {
    const [data, file] = [pattern(2 * MIB + 5), yield* files.open(yield* tempPath())]
    yield* file.write(0, data)

    for (const chunkSize of [100_000, MIB / 2]) {
      const views = Stream.map(file.stream({ chunkSize }), (chunk) => chunk.bytes)
      for (const stream of [
        views,
        Stream.buffer(views, { capacity: 8 }),
        Stream.flattenIterables(Stream.grouped(views, 3))
      ])
        assertSameBytes(Buffer.concat([...(yield* Stream.runCollect(stream))]), data)
    }
    for (const chunk of yield* Stream.runCollect(file.stream()))
      assert.throws(() => chunk.bytes, { _tag: "Closed", message: /next pull of its Stream/ })
  }),

  spec("a file's byteStream gives arrays that other libraries take", {}, function* ({ files, liveBuffers, tempPath }) {
    const text = numbers(300).join("é€😀\n")
    const file = yield* files.open(yield* tempPath())
    yield* file.write(0, Buffer.from(text))
    assert.equal(yield* Stream.mkString(Stream.decodeText(file.byteStream({ chunkSize: 333 }))), text)

    const chunks = [...(yield* Stream.runCollect(file.byteStream({ chunkSize: 1000 })))]
    assert.equal(yield* liveBuffers, 0)
    for (const chunk of chunks) {
      assert.deepEqual([chunk.constructor, chunk.buffer.byteLength], [Uint8Array, chunk.length])
      assert.equal((yield* Effect.promise(() => crypto.subtle.digest("SHA-256", chunk))).byteLength, 32)
    }
    assert.equal(String(gunzipSync(Buffer.concat(chunks.map((chunk) => gzipSync(chunk))))), text)
  })
]
