/** File streams that are cut at a delimiter. */
import assert from "node:assert/strict"
import type { File, StreamOptions } from "@effect-pal/core/AsyncFile"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { Random } from "../Random.js"
import { bytes, eventually, fails, isClosed, isInvalid, numbers, type Spec, spec, type Tools } from "./harness.js"
import * as plain from "./tasks/plain.js"

const fileWith = ({ files, tempPath }: Tools, text: string) =>
  Effect.tap(Effect.flatMap(tempPath(), files.open), (file) => file.write(0, Buffer.from(text)))

const chunksOf = (file: File, options: StreamOptions) =>
  Effect.map(Stream.runCollect(file.byteStream(options)), (chunks) =>
    [...chunks].map((chunk) => String(Buffer.from(chunk)))
  )

/** The chunks that `split` leads to: as many records as fit in `chunkSize`, and at least one. */
const assertRecords = (chunks: ReadonlyArray<string>, text: string, delimiter: string, chunkSize: number): void => {
  const about = JSON.stringify({ text, delimiter, chunkSize, chunks })
  assert.equal(chunks.join(""), text, about)
  const records = chunks.map((chunk) => chunk.split(delimiter))
  for (const [index, parts] of records.entries()) {
    if (index < records.length - 1) assert.equal(parts.pop(), "", about)
    const isLarge = Buffer.byteLength(chunks[index]) > chunkSize
    assert.ok(!isLarge || Buffer.byteLength(parts[0] + delimiter) > chunkSize, about)
  }
  assert.deepEqual(records.flat(), text === "" ? [] : text.split(delimiter), about)
}

export const specs: ReadonlyArray<Spec> = [
  spec("a delimiter ends each chunk, but the last ends where the file does", {}, function* (tools) {
    const file = yield* fileWith(tools, "ab\r\ncd\r\na long record\r\né")
    // Five bytes would end inside a record, and seven inside a delimiter.
    for (const chunkSize of [5, 7]) {
      const chunks = yield* chunksOf(file, { delimiter: "\r\n", chunkSize })
      assert.deepEqual(chunks.slice(0, 2), ["ab\r\n", "cd\r\n"])
      assert.match(chunks.slice(2).join("|"), /^a long record\r\n\|?é$/)
    }
    const part = { delimiter: bytes(13, 10), chunkSize: 4, position: 1, size: 9 }
    assert.deepEqual(yield* chunksOf(file, part), ["b\r\n", "cd\r\n", "a "])
  }),

  spec("any text is cut where split would cut it", {}, function* (tools) {
    const random = new Random(1, 0)
    const path = yield* tools.tempPath()
    const textOf = (count: number) => numbers(count).reduce((text) => text + ["a", "a", "\n", "é"][random.below(4)], "")

    for (let round = 0; round < 60; round++) {
      const [text, delimiter, chunkSize] = [textOf(random.below(40)), textOf(1 + random.below(3)), 1 + random.below(16)]
      const file = yield* tools.files.open(path, { truncate: true })
      yield* file.write(0, Buffer.from(text))
      assertRecords(yield* chunksOf(file, { delimiter, chunkSize }), text, delimiter, chunkSize)
      yield* file.close
    }
  }),

  spec("records cross the pool whole, also with direct I/O", {}, function* (tools) {
    const { engine, files, pool } = tools
    const text = numbers(4000).join("\n") + "x".repeat(20_000)
    const { path } = yield* fileWith(tools, text)

    for (const direct of new Set([false, (yield* engine.info).features.directIo])) {
      const chunks = (yield* files.open(path, { mode: "read", direct })).stream({ delimiter: "\n", chunkSize: 4096 })
      const texts = Stream.map(pool.mapStream(plain.echoBuffer, chunks), (chunk) => String(Buffer.from(chunk.bytes)))
      assertRecords([...(yield* Stream.runCollect(texts))], text, "\n", 4096)
    }
  }),

  spec("a stream of records that is left early, or whose file closes, keeps nothing", {}, function* (tools) {
    const file = yield* fileWith(tools, "a\nb\nc\nd\ne\n")
    const records = file.stream({ delimiter: "\n", chunkSize: 1 })
    yield* Stream.runHead(records)
    // The read ahead has its buffer until the system is done with it.
    yield* eventually(tools.liveBuffers, 0)
    yield* isClosed(Stream.runForEach(records, () => file.close))
    assert.equal(yield* tools.liveBuffers, 0)
  }),

  spec("a bad delimiter is refused", {}, function* (tools) {
    const file = yield* fileWith(tools, "a")
    for (const delimiter of ["", bytes(), "\ud800", 10, /\n/, null])
      yield* isInvalid(Stream.runDrain(file.stream({ delimiter: delimiter as never })))
    yield* fails(Stream.runDrain(file.byteStream({ delimiter: "" })), { message: /delimiter/ })
  })
]
