import assert from "node:assert/strict"
import type * as PalError from "@effect-pal/core/PalError"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import {
  assertSameBytes,
  bytes,
  fails,
  isClosed,
  isInvalid,
  list,
  numbers,
  pattern,
  type Spec,
  spec,
  takeError,
  waiting
} from "./harness.js"
import * as plain from "./tasks/plain.js"

const PAGE = 4096
const failsWith = <A, E, R>(effect: Effect.Effect<A, E, R>, code: string) => fails(effect, { _tag: "FileError", code })

export const specs: ReadonlyArray<Spec> = [
  spec("open creates a file, and never truncates unless asked", {}, function* ({ files, tempPath }) {
    const path = yield* tempPath("a file; $(é) %20.txt")
    yield* (yield* files.open(path)).write(0, bytes(1, 2, 3))
    assert.equal(yield* (yield* files.open(path)).size, 3)
    assert.equal(yield* (yield* files.open(path, { truncate: true })).size, 0)
  }),

  spec("of writes that overlap, the last wins", {}, function* ({ files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    const writes = numbers(32).map((n) => file.write(n, new Uint8Array(n === 31 ? 1 : 64 * PAGE).fill(n)))
    yield* Effect.all(writes, { concurrency: "unbounded" })
    assert.deepEqual(list(yield* file.read(0, 33)), [...numbers(32), 30])
  }),

  spec("a failed open keeps the code, the call and the path", {}, function* ({ files, fs, tempPath }) {
    const path = yield* tempPath()
    yield* fails(files.open(path, { mode: "read" }), {
      _tag: "FileError",
      code: "ENOENT",
      syscall: "open",
      path,
      message: /no such file/
    })
    yield* failsWith(files.open(`${path}/below`), "ENOENT")
    yield* fs.makeDirectory(path)
    for (const mode of ["read", "readWrite"] as const) yield* failsWith(files.open(path, { mode }), "EISDIR")
  }),

  spec("a wrong path or option is an invalid argument", {}, function* ({ files, tempPath }) {
    for (const path of ["", "a\0b", 5 as never]) yield* isInvalid(files.open(path))
    const wrong = [
      { mode: "write" as never },
      { permissions: -1 },
      { mode: "read", truncate: true },
      { mode: "read", exclusive: true },
      { direct: 1 as never }
    ] as const
    for (const options of wrong) yield* isInvalid(files.open(yield* tempPath(), options))
  }),

  spec(
    "exclusive creation has one winner, and permissions apply to a new file",
    {},
    function* ({ files, fs, tempPath }) {
      const path = yield* tempPath()
      const opens = yield* Effect.all(
        numbers(4).map(() => Effect.isSuccess(files.open(path, { exclusive: true, permissions: 0o600 }))),
        { concurrency: 4 }
      )
      assert.equal(opens.filter((hasWon) => hasWon).length, 1)
      yield* failsWith(files.open(path, { exclusive: true }), "EEXIST")
      // Of the permission bits, Windows keeps only whether the file may be written.
      assert.equal((yield* fs.stat(path)).mode & 0o777, path.startsWith("/") ? 0o600 : 0o666)
    }
  ),

  spec("a file opened for reading refuses changes", {}, function* ({ files, fs, tempPath }) {
    const path = yield* tempPath()
    yield* fs.writeFile(path, bytes(1))
    const file = yield* files.open(path, { mode: "read" })
    yield* Effect.all([failsWith(file.write(0, bytes(2)), "EBADF"), failsWith(file.extend(9), "EBADF")])
    assert.deepEqual(list(yield* file.read(0, 1)), [1])
  }),

  spec("a write grows the file, and a gap reads as zeros", {}, function* ({ buffers, files, tempPath }) {
    const file = yield* files.open(yield* tempPath(), { writeThrough: true })
    yield* Effect.all([file.write(3n, yield* buffers.create(bytes(7, 8))), file.write(100, bytes()), file.sync])
    assert.deepEqual([yield* file.size, list(yield* file.read(0, 5))], [5, [0, 0, 0, 7, 8]])
  }),

  spec(
    "a read that crosses the end fails, and another form returns what there is",
    {},
    function* ({ files, liveBuffers, tempPath }) {
      const file = yield* files.open(yield* tempPath())
      yield* file.write(0, bytes(1, 2, 3))
      for (const size of [3, 2 ** 31])
        yield* fails(file.read(1, size), { _tag: "EndOfFile", position: 1, requestedBytes: size, availableBytes: 2 })
      yield* fails(file.readInto(1, new Uint8Array(3)), { _tag: "EndOfFile", availableBytes: 2 })
      assert.equal(yield* liveBuffers, 0)
      const reads = yield* Effect.all([
        file.readUpTo(1, 9),
        file.readUpTo(1, 2 ** 31),
        file.readUpTo(3, 1),
        file.readUpTo(99, 1),
        file.read(3, 0)
      ])
      assert.deepEqual(reads.map(list), [[2, 3], [2, 3], [], [], []])
      const target = bytes(9, 9, 9, 9, 9)
      assert.deepEqual(
        [yield* file.readIntoUpTo(2, target.subarray(3)), yield* file.readInto(0, target.subarray(1, 2))],
        [1, 1]
      )
      assert.deepEqual([...target], [9, 1, 9, 3, 9])
    }
  ),

  spec("a large transfer arrives whole", {}, function* ({ files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    const data = pattern(9_000_001)
    yield* file.write(1, data)
    assertSameBytes((yield* file.read(1, data.length)).bytes, data)
  }),

  spec("many requests may be in flight on one handle", {}, function* ({ files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    const all = { concurrency: "unbounded" } as const
    yield* Effect.forEach(numbers(1000), (index) => file.write(index * 700, pattern(700, index * 700)), all)
    const chunks = yield* Effect.forEach(numbers(700), (index) => file.read(index * 1000, 1000), all)
    assertSameBytes(Buffer.concat(chunks.map((chunk) => chunk.bytes)), pattern(700_000))
  }),

  spec("positions up to 2^63 - 1 are accepted", {}, function* ({ files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    yield* file.write(2 ** 32 + 1, bytes(5))
    assert.deepEqual([yield* file.size, list(yield* file.read(2n ** 32n, 2))], [2 ** 32 + 2, [0, 5]])
    for (const far of [Number.MAX_SAFE_INTEGER, 2n ** 62n, 2n ** 63n - 2n, 2n ** 63n - 1n])
      assert.equal((yield* file.readUpTo(far, 8)).size, 0)
    // Whether a file can be this large is up to the file system, but the bytes must never land anywhere else.
    yield* Effect.catchAll(file.write(2n ** 62n, bytes(6)), ({ _tag }) =>
      Effect.sync(() => assert.match(_tag, /^(FileError|Unsupported)$/))
    )
    assert.deepEqual(list(yield* file.read(0, 1)), [0])
    yield* failsWith(file.write(2n ** 63n - 1n, bytes(1)), "EFBIG")
  }),

  spec("a negative, fractional or larger position is an invalid argument", {}, function* ({ files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    for (const bad of [-1, -1n, 0.5, Number.NaN, 2 ** 53, 2n ** 63n, "1" as never]) {
      yield* Effect.all([
        isInvalid(file.read(bad, 1)),
        isInvalid(file.readInto(bad, bytes(0))),
        isInvalid(file.write(bad, bytes(0))),
        isInvalid(file.extend(bad))
      ])
    }
    yield* Effect.all([
      isInvalid(file.read(0, -1)),
      isInvalid(file.read(0, 2 ** 31 + 1)),
      isInvalid(file.write(0, "text" as never)),
      isInvalid(file.readInto(0, [] as never))
    ])
  }),

  spec("extend grows a file, and a smaller size fails", {}, function* ({ files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    yield* Effect.all([file.write(0, bytes(1)), file.extend(3), file.extend(3n), isInvalid(file.extend(2))])
    assert.deepEqual(list(yield* file.readUpTo(0, 9)), [1, 0, 0])
  }),

  spec("extend never cuts off a write that races it", {}, function* ({ files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    for (const round of numbers(40)) {
      const race = [Effect.ignore(file.extend(round * 10 + 5)), file.write(round * 10 + 9, bytes(1))]
      yield* Effect.all(round % 2 === 0 ? race : race.reverse(), { concurrency: 2 })
      assert.equal(yield* file.size, round * 10 + 10)
    }
  }),

  spec("a vectored write puts its parts one after another", {}, function* ({ buffers, files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    const parts = numbers(2500).map((index) => pattern(3, index * 3))
    yield* file.write(0, [bytes(), ...parts, yield* buffers.create(pattern(5, 7500))])
    assertSameBytes((yield* file.readUpTo(0, 9000)).bytes, pattern(7505))
  }),

  spec("a write keeps its buffer, though the caller releases it", {}, function* ({ buffers, files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    const chunk = yield* buffers.create(pattern(1 << 20))
    const writing = yield* waiting(file.write(0, chunk))
    yield* Effect.zipRight(chunk.release, buffers.create(new Uint8Array(1 << 20)))
    yield* Fiber.join(writing)
    assertSameBytes((yield* file.read(0, 1 << 20)).bytes, pattern(1 << 20))
  }),

  spec("a Stream and a Sink copy a file in bounded memory", { maxBytes: 50_000 }, function* ({ files, fs, tempPath }) {
    const [from, to] = yield* Effect.all([tempPath(), tempPath()])
    const [source, target] = yield* Effect.all([files.open(from), files.open(to)])
    assert.equal(yield* Stream.runCount(source.stream({ chunkSize: 10 })), 0)
    yield* source.write(0, pattern(1_000_003))
    assert.equal(yield* Stream.run(source.stream({ chunkSize: 16_000 }), target.sink()), 1_000_003)
    assertSameBytes(yield* fs.readFile(to), pattern(1_000_003))
    assert.equal(yield* Stream.run(source.stream({ position: 5, size: 25, chunkSize: 10 }), target.sink(1)), 25)
    assertSameBytes((yield* target.read(1, 26)).bytes, bytes(...pattern(25, 5), ...pattern(1, 26)))
    yield* isInvalid(Stream.runDrain(source.stream({ chunkSize: 0 })))
  }),

  spec("close waits for what is in flight, and later requests fail", {}, function* ({ files, fs, tempPath }) {
    const path = yield* tempPath()
    const file = yield* files.open(path)
    const writes = yield* Effect.forEach(numbers(20), (index) =>
      Effect.fork(file.write(index << 16, pattern(1 << 16, index << 16)))
    )
    yield* Effect.yieldNow()
    yield* Effect.all([file.close, file.close], { concurrency: 2 })
    assertSameBytes(yield* fs.readFile(path), pattern(20 << 16))
    yield* Fiber.joinAll(writes)
    yield* Effect.all([
      isClosed(file.read(0, 1)),
      isClosed(file.readInto(0, bytes(0))),
      isClosed(file.write(0, bytes(0))),
      isClosed(file.size),
      isClosed(file.sync)
    ])
    yield* isClosed((yield* Effect.scoped(files.open(path))).size)
  }),

  spec(
    "an interrupted read leaks nothing, and never writes to its target later",
    {},
    function* ({ files, liveBuffers, tempPath }) {
      const file = yield* files.open(yield* tempPath())
      const target = new Uint8Array(4 << 20)
      yield* file.write(0, pattern(target.length))
      const [read, readInto] = yield* Effect.all([
        Effect.fork(file.read(0, target.length)),
        Effect.fork(file.readInto(0, target))
      ])
      yield* Effect.zipRight(Effect.yieldNow(), Fiber.interruptAll([read, readInto]))
      target.fill(0)
      yield* file.close
      assertSameBytes(target, new Uint8Array(target.length))
      assert.equal(yield* liveBuffers, 0)
    }
  ),

  spec(
    "a failure with no caller left goes to the fault handler, which logs by default",
    {},
    function* ({ files, logs, tempPath }) {
      const faults: Array<string> = []
      for (const onFault of [
        (error: PalError.FileError) => Effect.sync(() => void faults.push(error.code)),
        undefined
      ]) {
        const file = yield* files.open(yield* tempPath(), { onFault })
        // The write has to wait for the extension, so its caller is gone before it fails.
        const fibers = yield* Effect.all([
          Effect.fork(file.extend(1)),
          Effect.fork(file.write(2n ** 63n - 1n, bytes(1)))
        ])
        yield* Effect.zipRight(Effect.yieldNow(), Fiber.interruptAll(fibers))
        yield* file.close
      }
      assert.deepEqual(faults, ["EFBIG"])
      assert.match(takeError(logs), /no caller.*EFBIG/s)
    }
  ),

  spec(
    "direct I/O works on aligned ranges with any memory, or fails as unsupported",
    {},
    function* ({ engine, files, tempPath }) {
      const path = yield* tempPath()
      const opening = files.open(path, { direct: true })
      if (!(yield* engine.info).features.directIo)
        return void (yield* fails(opening, { _tag: "Unsupported", feature: "directIo" }))
      const file = yield* opening
      const data = pattern(3 * PAGE + 1).subarray(1)
      yield* file.write(0, [data.subarray(0, 5), data.subarray(5)])
      yield* file.write(3 * PAGE, yield* file.read(0, PAGE))
      const target = new Uint8Array(PAGE + 3).subarray(3)
      yield* file.readInto(3 * PAGE, target)
      assertSameBytes(target, data.subarray(0, PAGE))
      yield* Effect.all([
        isInvalid(file.read(1, PAGE)),
        isInvalid(file.read(0, 100)),
        isInvalid(file.write(0, bytes(1)))
      ])
      yield* (yield* files.open(path)).write(4 * PAGE, bytes(1, 2))
      assert.deepEqual(list(yield* file.readUpTo(4 * PAGE, 2 * PAGE)), [1, 2])
    }
  ),

  spec(
    "a file is mapped as a buffer that crosses threads, or that fails as unsupported",
    {},
    function* ({ engine, files, pool, tempPath }) {
      const file = yield* files.open(yield* tempPath())
      yield* file.write(0, pattern(3 * PAGE))
      const mapping = file.map(PAGE + 5, PAGE)
      if (!(yield* engine.info).features.mappedFiles)
        return void (yield* fails(mapping, { _tag: "Unsupported", feature: "mappedFiles" }))
      const mapped = yield* mapping
      yield* fails(file.map(PAGE, 3 * PAGE), { _tag: "EndOfFile" })
      assert.equal((yield* file.map(0, 0)).size, 0)
      yield* file.close
      const view = mapped.unsafeBytes
      assertSameBytes(
        (yield* Effect.scoped(Effect.map(pool.run(plain.reversed, mapped), (chunk) => chunk.toUint8Array()))).reverse(),
        pattern(PAGE, PAGE + 5)
      )
      yield* mapped.release
      assertSameBytes(view, new Uint8Array(PAGE))
    }
  ),

  spec(
    "a lock admits one writer or many readers, or fails as unsupported",
    {},
    function* ({ engine, files, tempPath }) {
      const path = yield* tempPath()
      const [writing, reading] = [
        files.open(path, { lock: true, truncate: true }),
        files.open(path, { lock: true, mode: "read" })
      ]
      if (!(yield* engine.info).features.fileLocks)
        return void (yield* fails(writing, { _tag: "Unsupported", feature: "fileLocks" }))
      const refused = { _tag: "FileError", code: "EAGAIN" } as const
      const writer = yield* writing
      yield* writer.write(0, pattern(PAGE))
      yield* fails(writing, refused)
      yield* fails(reading, refused)
      yield* files.open(yield* tempPath(), { lock: true })
      // The refused writer emptied nothing, and a handle that takes no lock is neither barred nor able to end one.
      const unlocked = yield* files.open(path)
      assertSameBytes((yield* unlocked.read(0, PAGE)).bytes, pattern(PAGE))
      yield* unlocked.close
      yield* fails(reading, refused)
      const mapped = yield* writer.map(0, PAGE)
      yield* writer.close
      const readers = [yield* reading, yield* reading]
      yield* mapped.release
      for (const reader of readers) {
        yield* fails(writing, refused)
        yield* reader.close
      }
      assert.equal(yield* (yield* writing).size, 0)
    }
  ),

  spec(
    "of more writes than the OS is given at once, the later wins at each place",
    {},
    function* ({ files, tempPath }) {
      const file = yield* files.open(yield* tempPath())
      const wanted = pattern(1100)
      const writeAll = (from: Uint8Array) => numbers(from.length).map((at) => file.write(at, from.subarray(at, at + 1)))
      const writes = [...writeAll(pattern(wanted.length, 1)), ...writeAll(wanted).reverse()]
      yield* Effect.all(writes, { concurrency: "unbounded" })
      assertSameBytes((yield* file.read(0, wanted.length)).bytes, wanted)
    }
  ),

  spec("any number of empty writes may wait behind an extend", {}, function* ({ files, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    yield* Effect.all([file.extend(10), ...numbers(5000).map(() => file.write(0, bytes()))], {
      concurrency: "unbounded"
    })
    assert.equal(yield* file.size, 10)
  })
]
