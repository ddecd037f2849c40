// Effect's own Socket functions, over AsyncSocket, against a `node:net` server on the loopback interface.
import { once } from "node:events"
import * as net from "node:net"
import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Queue from "effect/Queue"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import * as Socket from "effect/socket/Socket"
import { AsyncSocket } from "effect-pal/AsyncSocket"
import * as NativePal from "effect-pal/native/NativePal"
import * as NodePal from "effect-pal/node/NodePal"
import { NetworkError } from "effect-pal/PalError"
import * as PlatformSocket from "effect-pal/PlatformSocket"

const MEBIBYTE = new Uint8Array(1 << 20)

/** A Socket to a new server. `accept` gives the server's end of each connection. */
const setUp = Effect.gen(function* () {
  const accepted = yield* Queue.unbounded<net.Socket>()
  const peers: Array<net.Socket> = []
  const server = net.createServer({ allowHalfOpen: true }, (peer) => {
    peers.push(peer.on("error", () => {}))
    Queue.offerUnsafe(accepted, peer)
  })
  yield* Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening"))
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => {
      for (const peer of peers) peer.destroy()
      server.close()
    })
  )

  const { port } = server.address() as net.AddressInfo
  const connect = Effect.flatMap(AsyncSocket, (sockets) => sockets.connect({ host: "127.0.0.1", port }))
  return { server, connect, socket: yield* PlatformSocket.make(connect), accept: Queue.take(accepted) }
})

const now = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.forkChild(effect, { startImmediately: true })
const reasonOf = (effect) => Effect.map(Effect.flip(effect), (error) => Socket.isSocketError(error) && error.reason)
const textOf = (chunks) => String(Buffer.concat(chunks))

/** All that the peer receives, or the code of its error. The peer stays open for writing. */
const received = (peer: net.Socket) =>
  Effect.callback<string>((resume) => {
    const chunks: Array<Buffer> = []
    peer.on("data", (chunk) => chunks.push(chunk))
    peer.on("end", () => resume(Effect.succeed(textOf(chunks))))
    peer.on("error", (error: NodeJS.ErrnoException) => resume(Effect.succeed(error.code)))
  })

/** Writes until a write no longer returns, and gives that one and the bytes written in all. */
const fillUp = Effect.fnUntraced(function* (writer: Socket.Writer) {
  for (let count = 1; count < 64; count++) {
    const write = yield* now(writer.write(MEBIBYTE))
    if (Option.isNone(yield* Effect.timeoutOption(Fiber.await(write), 100))) return { write, size: count << 20 }
  }
  throw new Error("a peer that reads nothing did not slow the writer")
})

describe.each([
  ["Node", NodePal.layer],
  ["native", NativePal.layer]
])("on the %s layers", (_, layer) => {
  const test = (name: string, body) =>
    it.live(name, () => setUp.pipe(Effect.flatMap(Effect.fnUntraced(body)), Effect.scoped, Effect.provide(layer())))

  test("a channel sends its input, half closes, and reads on to a normal close", function* ({ accept, socket }) {
    const euro = Buffer.from("€")
    const output: Array<string> = []
    const run = yield* Stream.make("one ", euro.subarray(0, 1), euro.subarray(1)).pipe(
      Stream.pipeThroughChannel(Socket.toChannelString(socket)),
      Stream.runForEach((text) => Effect.sync(() => output.push(text))),
      now
    )
    const peer = yield* accept
    peer.end(`got ${yield* received(peer)}`)
    expect(yield* reasonOf(Fiber.join(run))).toMatchObject({ _tag: "SocketCloseError", code: 1000 })
    expect(output.join("")).toBe("got one €")
  })

  test("a channel whose input fails closes the connection, and fails with that", function* ({ accept, socket }) {
    const run = Stream.runDrain(Stream.pipeThroughChannel(Stream.fail("no"), Socket.toChannel(socket)))
    expect(yield* Effect.flip(run)).toBe("no")
    expect(yield* received(yield* accept)).toBe("")
  })

  test("a write waits for a connection, and each reader makes a new one", function* ({ accept, socket }) {
    const writer = yield* socket.writer
    for (const text of ["first", "second"]) {
      const write = yield* now(writer.writeAll([text, Buffer.from("!")]))
      expect(write.pollUnsafe()).toBeUndefined()
      yield* Effect.scoped(Effect.andThen(socket.reader, Fiber.join(write)))
      expect(yield* received(yield* accept)).toBe(`${text}!`)
    }
  })

  test("what is pulled is an ordinary array, which outlives the connection", function* ({ accept, socket }) {
    const head = yield* now(Stream.runHead(Socket.toStream(socket)))
    ;(yield* accept).write("kept")
    const bytes = Option.getOrThrow(yield* Fiber.join(head))
    expect([textOf([bytes]), bytes.buffer instanceof ArrayBuffer]).toEqual(["kept", true])
  })

  for (const [code, seen] of [
    [1000, ""],
    [4000, "ECONNRESET"]
  ] as const) {
    test(`a CloseEvent of ${code} ends the connection, and the pull has its code`, function* ({ accept, socket }) {
      const [{ pull }, writer] = [yield* socket.reader, yield* socket.writer]
      const [pulling, peerSees] = [yield* now(pull), yield* now(received(yield* accept))]
      yield* writer.write(new Socket.CloseEvent(code, "bye"))
      expect(yield* reasonOf(Fiber.join(pulling))).toMatchObject({ _tag: "SocketCloseError", code, closeReason: "bye" })
      expect(yield* reasonOf(writer.write("late"))).toMatchObject({ _tag: "SocketWriteError" })
      expect(yield* Fiber.join(peerSees)).toBe(seen)
    })
  }

  test("a reset fails reads and writes, with the NetworkError as the cause", function* ({ accept, socket }) {
    const [{ pull, upgrade }, writer] = [yield* socket.reader, yield* socket.writer]
    expect(yield* reasonOf(upgrade())).toMatchObject({ _tag: "SocketUpgradeError" })
    ;(yield* accept).resetAndDestroy()
    expect(yield* reasonOf(pull)).toMatchObject({ _tag: "SocketReadError", cause: { reason: "Reset" } })
    expect(yield* reasonOf(writer.write("a"))).toMatchObject({ _tag: "SocketWriteError", cause: { reason: "Reset" } })
  })

  test("a refusal and a timeout are errors of opening", function* ({ server, socket }) {
    yield* Effect.promise(() => once(server.close(), "close"))
    const refused = { _tag: "SocketOpenError", kind: "Unknown", cause: { reason: "Refused" } }
    expect(yield* reasonOf(socket.reader)).toMatchObject(refused)

    const timedOut = new NetworkError({ reason: "TimedOut", code: "ETIMEDOUT", syscall: "connect", address: "here" })
    for (const open of [Effect.fail(timedOut), Effect.timeout(Effect.never, 0)]) {
      const { reader } = yield* PlatformSocket.make(open)
      expect(yield* reasonOf(reader)).toMatchObject({ _tag: "SocketOpenError", kind: "Timeout" })
    }
  })

  test("the reader's Scope fails a pull and a write, even on another Scope's socket", function* ({ connect }) {
    const socket = yield* PlatformSocket.make(Effect.succeed(yield* connect))
    const scope = yield* Scope.make()
    const pulling = yield* now((yield* Scope.provide(socket.reader, scope)).pull)
    const { write } = yield* fillUp(yield* socket.writer)
    yield* Scope.close(scope, Exit.void)
    expect(yield* reasonOf(Fiber.join(pulling))).toMatchObject({ _tag: "SocketCloseError", code: 1006 })
    expect(yield* reasonOf(Fiber.join(write))).toMatchObject({ _tag: "SocketWriteError" })
  })

  test("an interrupted pull takes nothing, and a write that had no connection sends nothing", function* (tools) {
    const { accept, socket } = tools
    const writer = yield* socket.writer
    yield* Fiber.interrupt(yield* now(writer.write("withdrawn")))
    const { pull } = yield* socket.reader
    yield* Fiber.interrupt(yield* now(pull))
    const peer = yield* accept
    peer.write("a")
    expect(textOf(yield* pull)).toBe("a")
    yield* writer.write(new Socket.CloseEvent())
    expect(yield* received(peer)).toBe("")
  })

  test("a reader that does not pull stops the peer, and then gets it all", function* ({ accept, socket }) {
    const pull = yield* Socket.readerBytes(socket)
    const peer = yield* accept
    const write = (bytes) => Effect.callback((resume) => void peer.write(bytes, () => resume(Effect.void)))
    const { size } = yield* fillUp({ write })
    let pulled = 0
    while (pulled < size) for (const bytes of yield* pull) pulled += bytes.length
    expect(pulled).toBe(size)
  })

  /** The peer has half closed and reads nothing, and the reader is leaving with a write still under way. */
  const stalled = Effect.fnUntraced(function* ({ accept, socket }) {
    const reading = yield* now(Stream.runDrain(Socket.toStream(socket)))
    const peer = yield* accept
    const { size } = yield* fillUp(yield* socket.writer)
    peer.end()
    expect(yield* Effect.timeoutOption(Fiber.await(reading), 50)).toEqual(Option.none())
    return { peer, reading, size }
  })

  test("after the peer's half close, what was written is still delivered", function* (tools) {
    const { peer, reading, size } = yield* stalled(tools)
    expect((yield* received(peer)).length).toBe(size)
    expect(yield* reasonOf(Fiber.join(reading))).toMatchObject({ _tag: "SocketCloseError", code: 1000 })
  })

  test("an interruption does not wait for that", function* (tools) {
    const { peer, reading, size } = yield* stalled(tools)
    yield* Fiber.interrupt(reading)
    expect((yield* received(peer)).length).toBeLessThan(size)
  })
})
