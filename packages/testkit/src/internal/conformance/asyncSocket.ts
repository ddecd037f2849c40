import assert from "node:assert/strict"
import { CloseEvent } from "@effect/platform/Socket"
import { AsyncSocket, receiveAny, type Socket, type Target } from "@effect-pal/core/AsyncSocket"
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import * as PlatformSocket from "@effect-pal/core/PlatformSocket"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { consume, writerOf } from "#twin/conformance/adapters.js"
import {
  assertSameBytes,
  bytes,
  eventually,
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
import * as socketTasks from "./tasks/sockets.js"

const ALL = { concurrency: "unbounded" } as const
const ANY_PORT = { host: "127.0.0.1", port: 0 }

const listen = <T extends Target>(target: T & { backlog?: number }) =>
  Effect.flatMap(AsyncSocket, (sockets) => sockets.listen<T>(target))
const connect = (target: Parameters<AsyncSocket["connect"]>[0]) =>
  Effect.flatMap(AsyncSocket, (sockets) => sockets.connect(target))
const pairOn = (target: Target) =>
  Effect.flatMap(listen(target), (listener) => Effect.all([connect(listener.address), listener.accept]))
const pair = pairOn(ANY_PORT)

const readAll = (socket: Socket) =>
  Effect.map(Stream.runCollect(socket.byteStream), (chunks) => Buffer.concat([...chunks]))
/** Reads to the end while `sends` runs. */
const readAllDuring = <E, R>(socket: Socket, sends: Effect.Effect<unknown, E, R>) =>
  Effect.map(Effect.all([sends, readAll(socket)], ALL), ([, received]) => received)
const echo = (socket: Socket) => Effect.zipRight(Stream.run(socket.stream, socket.sink), socket.end)
const exchange = (socket: Socket, data: Uint8Array) =>
  readAllDuring(socket, Effect.zipRight(socket.send(data), socket.end))

/** The index and the bytes that `receiveAny` gives. */
const nextOf = (...args: Parameters<typeof receiveAny>) =>
  Effect.map(receiveAny(...args), ([index, chunk]) => [index, ...list(chunk)])

/** Returns once the socket has bytes to take, in a heap of 3,000 bytes. With the heap full, a receive takes none. */
const untilArrived = (socket: Socket) =>
  Effect.flatMap(ConstBuffer, (buffers) =>
    buffers.use(pattern(2000), () => fails(socket.receive, { _tag: "OutOfMemory" }))
  )

/** Sends mebibytes until one no longer goes, and gives that send and the count of those that went. */
const fillUp = (socket: Socket) =>
  Effect.gen(function* () {
    const data = pattern(1 << 20)
    for (let sent = 0; ; sent++) {
      const send = yield* Effect.fork(socket.send(data))
      if ((yield* Effect.timeoutOption(Fiber.await(send), 100))._tag === "None") return { send, sent }
      assert.ok(sent < 64, "a reader that reads nothing did not slow the sender")
    }
  })

export const specs: ReadonlyArray<Spec> = [
  spec("each end knows both addresses, and several buffers go as one ordered write", {}, function* ({ buffers }) {
    const [client, server] = yield* pair
    assert.deepEqual([client.localAddress, client.remoteAddress], [server.remoteAddress, server.localAddress])
    const send = (n: number) =>
      Effect.flatMap(buffers.create(pattern(70_000, n)), (body) => client.send([bytes(n), bytes(), body]))
    const sends = Effect.zipRight(Effect.forEach(numbers(20), send, ALL), client.end)
    const received = yield* readAllDuring(server, sends)
    assertSameBytes(received, Buffer.concat(numbers(20).flatMap((n) => [bytes(n), pattern(70_000, n)])))
  }),

  spec("a local socket works as a TCP one does", {}, function* ({ tempPath }) {
    const path = yield* tempPath("s")
    const [client, server] = yield* pairOn({ path })
    yield* fails(connect({ path: `${path}2` }), { _tag: "NetworkError", reason: "Refused" })
    yield* Effect.all([
      client.send(bytes(1)),
      Effect.flatMap(server.receive, (chunk) => server.send([chunk, chunk])),
      server.close
    ])
    assert.deepEqual([...(yield* readAll(client)), client.remoteAddress], [1, 1, { path }])
  }),

  spec("a local socket's path is taken while it listens", {}, function* ({ tempPath }) {
    const { address } = yield* listen({ path: yield* tempPath("s") })
    yield* fails(listen(address), { _tag: "NetworkError", reason: "AddressInUse" })
  }),

  spec(
    "received bytes go through the pool to a file, and a task can use sockets",
    {},
    function* ({ buffers, files, pool, tempPath }) {
      const listener = yield* listen(ANY_PORT)
      const [data, file] = [pattern(300_000), yield* files.open(yield* tempPath())]
      const sender = yield* Effect.fork(pool.run(socketTasks.sends, [listener.address, yield* buffers.create(data)]))
      const { stream } = yield* listener.accept
      const isShared = Stream.tap(stream, (chunk) =>
        Effect.sync(() => assert.ok(chunk.unsafeBytes.buffer instanceof SharedArrayBuffer))
      )
      assert.equal(yield* Stream.run(pool.mapStream(plain.echoBuffer, isShared), file.sink()), data.length)
      assertSameBytes((yield* Effect.zipRight(Fiber.join(sender), file.read(0, data.length))).bytes, data)
    }
  ),

  spec("after a half close the other direction goes on", {}, function* () {
    const [client, server] = yield* pair
    yield* Effect.all([client.send(bytes(1)), client.end, client.end, isClosed(client.send(bytes(2)))])
    assert.deepEqual([...(yield* readAll(server))], [1])
    yield* Effect.all([server.send(bytes(3)), server.end])
    assert.deepEqual([...(yield* readAll(client))], [3])
  }),

  spec("an orderly end, a reset and a local close are told apart", {}, function* () {
    const [[orderly, leaver], [surprised, resetter], [closer]] = yield* Effect.all([pair, pair, pair])
    const pending = yield* waiting(closer.receive)
    yield* Effect.all([leaver.close, resetter.reset, closer.close, closer.close])
    yield* Effect.replicateEffect(fails(orderly.receive, { _tag: "EndOfStream" }), 2)
    yield* fails(surprised.receive, { _tag: "NetworkError", reason: "Reset" })
    yield* fails(surprised.send(bytes(1)), { _tag: "NetworkError", reason: "Reset" })
    yield* fails(Effect.forever(Effect.zipRight(orderly.send(bytes(1)), Effect.sleep(1))), {
      _tag: "NetworkError",
      reason: "Reset"
    })
    yield* Effect.all([isClosed(Fiber.join(pending)), isClosed(closer.send(bytes(1))), isClosed(closer.end)])
  }),

  spec("a reset is seen right behind the last bytes, and behind an end that waits", {}, function* () {
    const [[brief, briefPeer], [stalled, stalledPeer], [ended, endedPeer]] = yield* Effect.all([pair, pair, pair])
    yield* Effect.all([endedPeer.end, fillUp(stalled), waiting(stalled.end), stalled.reset])
    for (const socket of [brief, ended]) yield* Effect.zipRight(socket.send(pattern(100)), socket.reset)
    for (const peer of [briefPeer, stalledPeer, endedPeer]) yield* fails(readAll(peer), { reason: "Reset" })
  }),

  spec("what arrived before a send failed can still be read", {}, function* ({ tempPath }) {
    // Node gives no way to read a Windows pipe after that.
    if (process.platform === "win32") return
    const [[client, server], [near, far]] = yield* Effect.all([pairOn({ path: yield* tempPath("s") }), pair])
    // Each byte arrives alone, so that they fill the read-ahead and the rest stay in the kernel.
    const sendAlone = (n: number) =>
      Effect.scoped(Effect.all([server.send(bytes(n)), near.send(bytes(0)), far.receive]))
    yield* Effect.zipRight(Effect.forEach(numbers(200), sendAlone), server.close)
    yield* fails(Effect.forever(Effect.zipRight(client.send(bytes(1)), Effect.sleep(1))), { reason: "Reset" })

    const read: Array<number> = []
    yield* Effect.flip(Effect.forever(Effect.map(client.receive, (chunk) => read.push(...list(chunk)))))
    assert.deepEqual(read, numbers(200))
  }),

  spec("a reader that stalls stops the sender, with memory flat, and then gets it all", {}, function* ({ buffers }) {
    const [client, server] = yield* pair
    const { send, sent } = yield* fillUp(client)
    assert.ok((yield* buffers.stats).reservedBytes < 8 << 20)
    const [, size] = yield* Effect.all(
      [Effect.zipRight(Fiber.join(send), client.end), Stream.runSum(Stream.map(server.stream, ({ size }) => size))],
      ALL
    )
    assert.equal(size, (sent + 1) << 20)
  }),

  spec("close settles the sends that wait, and lets go of their buffers", {}, function* ({ buffers, liveBuffers }) {
    const [client] = yield* pair
    const { send } = yield* fillUp(client)
    const chunk = yield* buffers.create(bytes(1))
    const [queued, end] = [yield* waiting(client.send(chunk)), yield* waiting(client.end)]
    yield* chunk.release
    assert.equal(yield* liveBuffers, 1)
    yield* client.close
    yield* Effect.forEach([send, queued, end], (fiber) => isClosed(Fiber.join(fiber)))
    assert.equal(yield* liveBuffers, 0)
  }),

  spec(
    "an interrupted receive or accept loses nothing, nor does the heap's limit",
    { maxBytes: 3000 },
    function* ({ buffers }) {
      const listener = yield* listen(ANY_PORT)
      yield* Fiber.interrupt(yield* waiting(listener.accept))
      const [client, server] = yield* Effect.all([connect(listener.address), listener.accept])
      yield* Fiber.interrupt(yield* waiting(server.receive))
      yield* client.send(bytes(7))
      yield* buffers.use(pattern(2000), () => fails(server.receive, { _tag: "OutOfMemory" }))
      assert.deepEqual(list(yield* server.receive), [7])
    }
  ),

  spec("receiveAny takes from one socket alone, and a busy one starves no other", { maxBytes: 3000 }, function* () {
    const pairs = yield* Effect.all([pair, pair, pair])
    const sockets = pairs.map(([, server]) => server)
    const feed = (index: number, value: number) =>
      Effect.zipRight(pairs[index][0].send(bytes(value)), untilArrived(sockets[index]))
    for (const index of numbers(3)) yield* feed(index, 0)

    const received: Array<Array<number>> = []
    for (const round of numbers(6)) {
      const next = yield* Effect.scoped(nextOf([...sockets]))
      received.push(next)
      yield* feed(next[0], round + 1)
    }
    assert.deepEqual(received, [
      [0, 0],
      [1, 0],
      [2, 0],
      [0, 1],
      [1, 2],
      [2, 3]
    ])
  }),

  spec("receiveAny takes nothing when it is interrupted, times out or loses to another", {}, function* () {
    const [[a, fromA], [b, fromB]] = yield* Effect.all([pair, pair])
    const sockets = [fromA, fromB]
    yield* Fiber.interrupt(yield* waiting(receiveAny(sockets)))
    for (const timeout of [0, 1]) yield* fails(receiveAny(sockets, { timeout }), { _tag: "TimedOut" })

    const first = yield* waiting(nextOf(sockets))
    const second = yield* waiting(nextOf(sockets, { timeout: "1 hour" }))
    sockets.length = 0
    yield* b.send(bytes(1))
    yield* Effect.race(Fiber.await(first), Fiber.await(second))
    yield* a.send(bytes(2))
    assert.deepEqual([yield* Fiber.join(first), yield* Fiber.join(second)].sort(), [
      [0, 2],
      [1, 1]
    ])
  }),

  spec("receiveAny says which socket has ended, failed or closed, and refuses what is no socket", {}, function* () {
    const [[quiet], [ended, leaver], [broken, resetter], [closed]] = yield* Effect.all([pair, pair, pair, pair])
    const pending = yield* waiting(receiveAny([quiet, closed]))
    yield* Effect.all([leaver.send(bytes(1)), leaver.end, resetter.reset, closed.close])

    yield* fails(Fiber.join(pending), { _tag: "Closed", index: 1 })
    assert.deepEqual(yield* nextOf([quiet, ended]), [1, 1])
    yield* fails(receiveAny([quiet, quiet, ended]), { _tag: "EndOfStream", index: 2 })
    const reset = yield* fails(receiveAny([quiet, broken]), { _tag: "NetworkError", reason: "Reset", index: 1 })
    yield* fails(receiveAny([broken]), { index: 0, message: reset.message })
    yield* fails(Effect.fail(reset), { index: 1 })

    for (const wrong of [[], null, quiet, [quiet, {}], new Array(1)]) yield* isInvalid(receiveAny(wrong as never))
    yield* isInvalid(receiveAny([quiet], { timeout: -1 }))
  }),

  spec("a refused connection, a port in use and wrong options are typed errors", {}, function* () {
    const listener = yield* listen({ port: 0 })
    const { address } = listener
    const accept = yield* waiting(listener.accept)
    yield* fails(listen(address), { _tag: "NetworkError", reason: "AddressInUse", code: "EADDRINUSE" })
    yield* Effect.all([listener.close, isClosed(Fiber.join(accept))])
    yield* fails(connect(address), { _tag: "NetworkError", reason: "Refused", address: `127.0.0.1:${address.port}` })
    for (const wrong of [
      { port: 0 },
      { port: 65_536 },
      { ...address, host: "" },
      { ...address, path: "a" },
      { ...address, timeout: -1 },
      undefined
    ]) {
      yield* isInvalid(connect(wrong as never))
    }
  }),

  spec("connections past the backlog, and those never accepted, are reset", {}, function* () {
    const listener = yield* listen({ ...ANY_PORT, backlog: 1 })
    const waits = yield* connect(listener.address)
    yield* fails(
      Effect.flatMap(connect(listener.address), ({ receive }) => receive),
      { reason: "Reset" }
    )
    yield* Effect.zipRight(listener.close, fails(waits.receive, { reason: "Reset" }))
  }),

  spec("a thousand connections are served at once", {}, function* () {
    const listener = yield* listen(ANY_PORT)
    let open = 0
    yield* Effect.forkScoped(
      listener.serve((socket) =>
        Effect.zipRight(
          Effect.sync(() => open++),
          echo(socket)
        )
      )
    )
    const clients = yield* Effect.replicateEffect(connect(listener.address), 1000, { concurrency: 100 })
    yield* eventually(
      Effect.sync(() => open),
      1000
    )
    yield* Effect.forEach(
      clients,
      (client, n) => Effect.map(exchange(client, pattern(3000, n)), (back) => assertSameBytes(back, pattern(3000, n))),
      ALL
    )
  }),

  spec("serve logs a handler's failure, keeps to its limit, and closes all when it stops", {}, function* ({ logs }) {
    const listener = yield* listen(ANY_PORT)
    let served = 0
    const handler = (socket: Socket) =>
      served++ === 0
        ? Effect.zipRight(socket.receive, Effect.fail("no"))
        : Effect.zipRight(socket.send(bytes(5)), Effect.never)
    const server = yield* Effect.fork(listener.serve(handler, { maxConnections: 1 }))
    const [first, second] = yield* Effect.replicateEffect(connect(listener.address), 2)
    yield* Effect.sleep(20)
    assert.equal(served, 1)
    yield* Effect.all([first.send(bytes(1)), readAll(first), second.receive])
    assert.match(takeError(logs), /A connection failed.*no/s)
    yield* Effect.zipRight(Fiber.interrupt(server), fails(second.receive, { _tag: "EndOfStream" }))
  }),

  spec("once its listener is closed, serve lets the handlers finish and returns", {}, function* () {
    for (const maxConnections of [1, 10]) {
      const listener = yield* listen(ANY_PORT)
      let isServing = true
      const stopped = Effect.sync(() => {
        isServing = false
      })
      const server = yield* Effect.fork(Effect.ensuring(listener.serve(echo, { maxConnections }), stopped))
      const client = yield* connect(listener.address)
      yield* Effect.all([client.send(bytes(1)), client.receive, listener.close, Effect.sleep(10)])
      assert.ok(isServing)
      assert.deepEqual([...(yield* exchange(client, bytes(2)))], [2])
      yield* Fiber.join(server)
    }
  }),

  spec("as Effect's Socket, it finishes its writes after the peer's half close", {}, function* () {
    const [client, server] = yield* pair
    const socket = yield* PlatformSocket.make(Effect.acquireRelease(Effect.succeed(server), ({ close }) => close))
    const run = yield* Effect.fork(consume(socket, () => {}))
    const { sent } = yield* fillUp(server)
    yield* Effect.zipRight(client.end, Effect.sleep(10))
    assert.equal((yield* readAll(client)).length, (sent + 1) << 20)
    yield* Fiber.join(run)
  }),

  spec("it serves as Effect's Socket", {}, function* () {
    const listener = yield* listen(ANY_PORT)
    yield* Effect.forkScoped(listener.serve((socket) => Effect.ignore(echo(socket))))
    const socket = yield* PlatformSocket.make(connect(listener.address))
    const pieces: Array<Uint8Array> = []
    const run = Effect.fork(consume(socket, (data) => pieces.push(data)))
    const first = yield* run
    yield* Effect.scoped(
      Effect.flatMap(writerOf(socket), (write) => Effect.all([write("one "), write(Buffer.from("two"))]))
    )
    assert.equal(yield* Effect.map(Fiber.join(first), () => String(Buffer.concat(pieces))), "one two")
    const second = yield* run
    yield* (yield* writerOf(socket))(new CloseEvent(4000, "bye"))
    yield* fails(Fiber.join(second), { _tag: "SocketError", reason: "Close", code: 4000 })
    yield* Effect.zipRight(
      listener.close,
      fails(
        consume(socket, () => {}),
        { _tag: "SocketError", reason: "Open" }
      )
    )
  })
]
