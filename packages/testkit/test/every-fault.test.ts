// A program that uses every service, with each allocation and system call failed in turn.
import { setImmediate as nextTurn } from "node:timers/promises"
import { expect, it } from "@effect/vitest"
import {
  AsyncFile,
  AsyncSocket,
  ByteBuffer,
  ConstBuffer,
  ExecutionEngine,
  Files,
  Ini,
  KvStore,
  Mutex,
  PalError,
  Task,
  ThreadApi,
  Threadpool
} from "@effect-pal/core"
import { TestFaults, TestPal } from "@effect-pal/testkit"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import * as Stream from "effect/Stream"

const copies = Task.make(import.meta.url, "copies", ([chunk, mutex]) =>
  mutex.withLock(Effect.flatMap(ConstBuffer.ConstBuffer, (buffers) => buffers.create(chunk)))
)
const pours = Task.make(import.meta.url, "pours", () =>
  Stream.mapEffect(Stream.range(1, 3), (size) =>
    Effect.flatMap(ConstBuffer.ConstBuffer, (buffers) => buffers.create(new Uint8Array(size)))
  )
)
const length = Task.make(import.meta.url, "length", (value) => value.length)

const program = Effect.gen(function* () {
  const [buffers, files, pool, sockets, threads] = yield* Effect.all([
    ConstBuffer.ConstBuffer,
    AsyncFile.AsyncFile,
    Threadpool.Threadpool,
    AsyncSocket.AsyncSocket,
    ThreadApi.ThreadApi
  ])
  const [growing, mutex] = [yield* ByteBuffer.make(3), yield* Mutex.make()]
  yield* growing.append(new Uint8Array(5000).fill(1))
  const adopted = yield* buffers.adopt(new Uint8Array(4096))
  const chunks = yield* pool.map(copies, [
    [yield* growing.freeze, mutex],
    [adopted, mutex]
  ])
  const file = yield* files.open("/data")
  yield* Effect.all([file.write(0, chunks), file.extend(10_000), file.sync, file.read(0, 100), file.map(0, 10)])
  yield* (yield* files.open("/data", { direct: true })).write(0, [new Uint8Array(1), new Uint8Array(4095)])
  yield* Stream.run(pool.stream(pours, undefined), file.sink(10_000))
  const thread = yield* threads.create(length, "x".repeat(2000))

  const listener = yield* sockets.listen({ port: 1 })
  const [client, server] = yield* Effect.all([sockets.connect({ port: 1 }), listener.accept])
  yield* Effect.zipRight(Stream.run(file.stream({ chunkSize: 6000 }), client.sink), client.end)
  const received = yield* Stream.runSum(Stream.map(server.stream, ({ size }) => size))

  yield* Effect.all([
    file.close,
    Files.replace("/a", "text"),
    Files.renameToNew("/a", "/b"),
    Files.openTemporary("/t^^^"),
    Ini.writeString("/c.ini", "s", "k", "v")
  ])
  yield* Effect.provide(
    Effect.flatMap(KvStore.KvStore, (store) => Effect.all([store.set("a b", "1"), store.list("*")])),
    KvStore.layerFile("/store")
  )
  const entries = yield* Files.countEntries("/store/keys")
  yield* Effect.all([Stream.runDrain(Files.find("/*.ini")), Files.removeTree("/store")])
  return [yield* thread.join, received, entries]
}).pipe(Effect.scoped)

const DISK = [
  "open",
  "read",
  "write",
  "sync",
  "truncate",
  "close",
  "stat",
  "list",
  "create",
  "rename",
  "remove",
  "change"
]
const isTyped = (error) => Object.values(PalError).some((Class) => error instanceof Class)

it.effect.each([
  { fault: "allocationFailure" },
  { fault: "ioError", operation: DISK },
  { fault: "shortTransfer" },
  { fault: "tooManyOpenFiles", operation: ["open", "list"] },
  { fault: "threadStartFailure" },
  { fault: "threadDeath" },
  { fault: "connectionRefused" },
  { fault: "connectionReset" }
])("each $fault gives a typed error or the right result, and leaves nothing behind", (rule) =>
  Effect.gen(function* () {
    let nth = 0
    for (let struck = true; struck; ) {
      const run = Effect.gen(function* () {
        const exit = yield* Effect.exit(program)
        const left = (yield* (yield* ConstBuffer.ConstBuffer).stats).liveBuffers
        return { exit, left, strikes: yield* TestFaults.strikes, engine: yield* ExecutionEngine.ExecutionEngine }
      })
      nth++
      const layer = TestPal.layer({ seed: nth, faults: [{ ...rule, nth }] })
      const { engine, exit, left, strikes } = yield* run.pipe(
        Effect.provide(layer),
        Effect.provide(Logger.remove(Logger.defaultLogger))
      )
      if (exit._tag === "Success") expect(exit.value).toEqual([2000, 10_006, 3])
      else
        expect(
          [Cause.isDie(exit.cause), [...Cause.failures(exit.cause)].map(isTyped)],
          Cause.pretty(exit.cause)
        ).toEqual([false, [true]])
      expect([left, (yield* engine.info).threads]).toEqual([0, 0])
      struck = strikes.length > 0
      expect(struck || exit._tag === "Success").toBe(true)
      yield* Effect.promise(() => nextTurn())
    }
    expect(nth).toBeGreaterThan(1)
  })
)
