import assert from "node:assert/strict"
import * as ByteBuffer from "@effect-pal/core/ByteBuffer"
import * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import * as PalError from "@effect-pal/core/PalError"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Fiber from "effect/Fiber"
import * as Hash from "effect/Hash"
import {
  assertSameBytes,
  bytes,
  defectOf,
  eventually,
  fails,
  isClosed,
  isInvalid,
  list,
  numbers,
  pattern,
  type Spec,
  spec,
  started
} from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, makeGate, OPEN } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"

const MIB = 1 << 20

export const specs: ReadonlyArray<Spec> = [
  spec("create copies bytes, a handle or a ByteBuffer", {}, function* ({ buffers }) {
    const source = bytes(1, 2, 3)
    const mutable = yield* ByteBuffer.make(source)
    const first = yield* buffers.create(source)
    const copies = [first, yield* buffers.create(first), yield* buffers.create(mutable)]
    source.fill(0)
    yield* mutable.fill(0)
    for (const copy of copies) assert.deepEqual([copy.size, list(copy)], [3, [1, 2, 3]])
    assert.ok(first.unsafeBytes.buffer instanceof SharedArrayBuffer)
    assert.ok(first.toUint8Array().buffer instanceof ArrayBuffer)
  }),

  spec("size 0 is valid however a buffer is made", {}, function* ({ buffers, pool }) {
    for (const make of [buffers.create(bytes()), buffers.adopt(bytes()), buffers.wrap(bytes(), Effect.void)]) {
      const back = yield* pool.run(plain.echoBuffer, yield* make)
      assert.deepEqual([back.size, list(back)], [0, []])
    }
  }),

  spec("what is not bytes is an invalid argument", {}, function* ({ buffers }) {
    for (const bad of [null, "text", [1], new Uint16Array(1), { bytes: 1 }] as Array<never>) {
      yield* isInvalid(buffers.create(bad))
      yield* isInvalid(buffers.adopt(bad))
      yield* isInvalid(buffers.retain(bad))
    }
    yield* isInvalid(buffers.adopt((yield* buffers.create(bytes(1))).unsafeBytes))
  }),

  spec("adopted memory is not copied until it first crosses threads, and then once", {}, function* ({ buffers, pool }) {
    const source = new Uint8Array(16 * MIB).fill(1)
    const handle = yield* buffers.adopt(source)
    assert.equal(handle.bytes.buffer, source.buffer)
    assert.equal(handle.unsafeBytes.buffer, source.buffer)
    assert.equal((yield* buffers.stats).reservedBytes, 0)
    assert.deepEqual(yield* pool.map(plain.sum, [handle, handle, handle]), [16 * MIB, 16 * MIB, 16 * MIB])
    assert.equal((yield* buffers.stats).reservedBytes, 16 * MIB)
  }),

  spec("a handle crosses threads with no copy", {}, function* ({ buffers, pool }) {
    const shared = new Uint8Array(new SharedArrayBuffer(4), 1)
    for (const handle of [yield* buffers.create(bytes(0, 0, 0)), yield* buffers.adopt(shared)]) {
      const gate = makeGate()
      const fiber = yield* started(pool.run(plain.sumLater, [gate, handle]), gate)
      // Only the same memory can show a write made after the task began. It is undone, since a buffer must not change.
      const memory: Uint8Array = handle.unsafeBytes
      memory[1] = 9
      bump(gate, OPEN)
      assert.equal(yield* Fiber.join(fiber), 9)
      memory[1] = 0
    }
  }),

  spec("a release action runs exactly once, after the last reference on any thread", {}, function* ({ buffers, pool }) {
    let releases = 0
    const gate = makeGate()
    const handle = yield* buffers.wrap(
      bytes(1, 2, 3),
      Effect.sync(() => releases++)
    )
    const part = yield* buffers.slice(handle, 1, 2)
    const fiber = yield* started(pool.run(plain.sumLater, [gate, part]), gate)
    yield* Effect.all([handle.release, part.release, handle.release])
    assert.equal(releases, 0)
    bump(gate, OPEN)
    assert.equal(yield* Fiber.join(fiber), 5)
    assert.equal(releases, 1)
  }),

  spec("closing a Scope waits for a release action, in order with other finalizers", {}, function* ({ buffers }) {
    const order: Array<string> = []
    const note = (what: string) =>
      Effect.delay(
        Effect.sync(() => order.push(what)),
        1
      )
    yield* Effect.scoped(
      Effect.all([
        buffers.create(bytes(1)),
        Effect.addFinalizer(() => note("owner")),
        buffers.wrap(bytes(1), note("release"))
      ])
    )
    assert.deepEqual(order, ["release", "owner"])
  }),

  spec("a slice shares its parent's bytes and keeps them alive", {}, function* ({ buffers, liveBuffers }) {
    const parent = yield* buffers.create(bytes(1, 2, 3, 4))
    const slice = yield* buffers.slice(yield* buffers.slice(parent, 1, 3), 1, 2)
    assert.equal(slice.unsafeBytes.buffer, parent.unsafeBytes.buffer)
    assert.equal(slice.unsafeBytes.byteOffset, parent.unsafeBytes.byteOffset + 2)
    yield* parent.release
    yield* buffers.create(bytes(9, 9, 9, 9))
    assert.deepEqual([list(slice), yield* liveBuffers], [[3, 4], 2])
  }),

  spec("a copied slice does not keep its parent alive", {}, function* ({ buffers }) {
    const parent = yield* buffers.create(bytes(1, 2, 3, 4))
    const copy = yield* buffers.copySlice(parent, 1, 2)
    yield* parent.release
    assert.deepEqual([list(copy), (yield* buffers.stats).liveBytes], [[2, 3], 2])
  }),

  spec("an offset equal to the size is valid, and anything past it fails", {}, function* ({ buffers }) {
    const parent = yield* buffers.create(bytes(1, 2, 3))
    for (const slice of [buffers.slice, buffers.copySlice]) {
      assert.equal((yield* slice(parent, 3, 0)).size, 0)
      for (const [offset, size] of [
        [4, 0],
        [3, 1],
        [0, 4],
        [-1, 1],
        [0, -1],
        [0.5, 1],
        [Number.NaN, 0]
      ])
        yield* isInvalid(slice(parent, offset, size))
    }
  }),

  spec("releasing one reference twice does nothing to another", {}, function* ({ buffers, liveBuffers }) {
    const first = yield* buffers.create(bytes(7))
    const second = yield* buffers.retain(first)
    yield* Effect.all([first.release, first.release])
    assert.deepEqual([list(second), yield* liveBuffers], [[7], 1])
    yield* second.release
    assert.equal(yield* liveBuffers, 0)
  }),

  spec("a released handle fails clearly, even after its memory was reused", {}, function* ({ buffers, pool }) {
    const old = yield* buffers.create(bytes(1))
    const { byteOffset } = old.unsafeBytes
    yield* old.release
    assert.equal((yield* buffers.create(bytes(2))).unsafeBytes.byteOffset, byteOffset)
    assert.throws(() => old.bytes, { _tag: "Closed", message: /released/ })
    assert.throws(() => old.unsafeBytes, { _tag: "Closed", message: /released/ })
    for (const use of [buffers.retain(old), buffers.slice(old, 0, 1), buffers.create(old)]) yield* isClosed(use)
    yield* fails(pool.run(plain.sum, old), { _tag: "TransferError", reason: "Released" })
  }),

  spec("a handle ends with its Scope, or with `use`", {}, function* ({ buffers, liveBuffers }) {
    const escaped = yield* Effect.scoped(buffers.create(bytes(1)))
    assert.throws(() => escaped.bytes, { _tag: "Closed" })
    assert.equal(yield* buffers.use(bytes(1), () => liveBuffers), 1)
    yield* Effect.flip(buffers.use(bytes(1), () => Effect.fail("no")))
    assert.equal(yield* liveBuffers, 0)
  }),

  spec("handles with the same bytes are Equal and hash alike", {}, function* ({ buffers }) {
    const whole = yield* buffers.create(bytes(0, 1, 2, 1, 3))
    const same = [yield* buffers.slice(whole, 1, 2), yield* buffers.adopt(bytes(1, 2))] as const
    assert.ok(Equal.equals(...same))
    assert.equal(Hash.hash(same[0]), Hash.hash(same[1]))
    for (const other of [whole, yield* buffers.slice(whole, 3, 2), bytes(1, 2)])
      assert.ok(!Equal.equals(same[0], other))
  }),

  spec("the heap reports live buffers, live bytes, reserved bytes and a peak", {}, function* ({ buffers }) {
    assert.deepEqual(yield* buffers.stats, { liveBuffers: 0, liveBytes: 0, reservedBytes: 0, peakBytes: 0 })
    const first = yield* buffers.create(new Uint8Array(100))
    yield* buffers.create(new Uint8Array(11))
    yield* first.release
    const { reservedBytes, ...rest } = yield* buffers.stats
    assert.deepEqual(rest, { liveBuffers: 1, liveBytes: 11, peakBytes: 111 })
    assert.ok(reservedBytes >= 111)
  }),

  spec(
    "the heap fails as out of memory at its limit, on every thread",
    { maxBytes: 1000 },
    function* ({ buffers, pool }) {
      const most = yield* buffers.create(new Uint8Array(600))
      const rest = yield* pool.run(plain.filled, [400, 1])
      yield* fails(buffers.create(bytes(1)), { _tag: "OutOfMemory", requestedBytes: 1, limitBytes: 1000 })
      assert.ok((yield* defectOf(pool.run(plain.filled, [1, 1]))) instanceof PalError.OutOfMemory)
      yield* Effect.all([most.release, rest.release])
      assert.equal((yield* pool.run(plain.filled, [1000, 1])).size, 1000)
    }
  ),

  spec("the heap reuses freed blocks and lets go of empty segments", {}, function* ({ buffers }) {
    const chunk = new Uint8Array(MIB)
    for (let round = 0; round < 50; round++) yield* Effect.scoped(buffers.create(chunk))
    assert.ok((yield* buffers.stats).reservedBytes <= 4 * MIB)
    const all = yield* Effect.forEach(numbers(48), () => buffers.create(chunk))
    assert.ok((yield* buffers.stats).reservedBytes >= 48 * MIB)
    yield* Effect.forEach(all, (handle) => handle.release)
    assert.ok((yield* buffers.stats).reservedBytes <= 8 * MIB)
  }),

  spec("buffers of many sizes never overlap", {}, function* ({ buffers }) {
    const sizes = numbers(400).map((index) => Math.floor(1.03 ** index) + (index % 3))
    const first = yield* Effect.forEach(sizes, (size, index) => buffers.create(pattern(size, index)))
    for (const index of numbers(200)) {
      yield* first[index * 2].release
      first[index * 2] = yield* buffers.create(pattern(sizes[index * 2], index * 2))
    }
    for (const [index, handle] of first.entries()) assertSameBytes(handle.bytes, pattern(sizes[index], index))
  }),

  spec("a thread's freed memory is reused and let go too", { maxThreads: 1 }, function* ({ buffers, pool }) {
    for (let round = 0; round < 40; round++) yield* Effect.scoped(pool.run(plain.filled, [MIB, round]))
    assert.ok((yield* buffers.stats).reservedBytes <= 8 * MIB)
    yield* Effect.scoped(pool.run(plain.filled, [32 * MIB, 1]))
    yield* eventually(
      Effect.map(buffers.stats, ({ reservedBytes }) => reservedBytes <= 8 * MIB),
      true
    )
  }),

  spec(
    "a buffer made on one thread is read on another, and outlives its maker",
    {},
    function* ({ liveBuffers, pool, threads }) {
      const made = yield* (yield* threads.create(plain.filled, [10, 3])).join
      const back = yield* pool.run(plain.reversed, made, { key: 0 })
      assert.deepEqual(
        [yield* pool.run(plain.sum, back, { key: 1 }), yield* pool.run(plain.sum, back, { key: 0 })],
        [30, 30]
      )
      assert.deepEqual([list(made)[9], yield* liveBuffers], [3, 2])
      yield* Effect.all([made.release, back.release])
      assert.equal(yield* liveBuffers, 0)
    }
  ),

  spec("a thread can keep a buffer past its task", { maxThreads: 1 }, function* ({ buffers, liveBuffers, pool }) {
    yield* Effect.scoped(Effect.flatMap(buffers.create(bytes(5, 6)), (handle) => pool.run(effects.keeps, handle)))
    assert.equal(yield* liveBuffers, 1)
    yield* Effect.scoped(buffers.create(bytes(0, 0)))
    const back = yield* pool.run(effects.keeps, undefined)
    assert.ok(back !== undefined)
    assert.deepEqual(list(back), [5, 6])
    yield* back.release
    yield* eventually(liveBuffers, 0)
    // This one is still kept when the thread ends.
    yield* pool.run(effects.keeps, yield* buffers.create(bytes(1)))
  }),

  spec("a view of a buffer is copied when it crosses threads", {}, function* ({ buffers, pool }) {
    const view = yield* buffers.use(bytes(1, 2, 3), (handle) => pool.run(plain.viewOf, handle))
    yield* buffers.create(bytes(0, 0, 0))
    assert.deepEqual([[...view], view.buffer.byteLength], [[2, 3], 2])
  }),

  spec("a handle from another heap crosses threads too", {}, function* ({ pool, subject }) {
    const sum = Effect.flatMap(ConstBuffer.ConstBuffer, (other) =>
      other.use(bytes(4, 5), (handle) => pool.run(plain.sum, handle))
    )
    assert.equal(yield* Effect.provide(sum, subject.layer({})), 9)
  })
]
