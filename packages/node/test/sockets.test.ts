// Sockets against plain node:net peers, on loopback.
import { randomBytes } from "node:crypto"
import { once } from "node:events"
import * as net from "node:net"
import { buffer } from "node:stream/consumers"
import * as tls from "node:tls"
import { expect, it, vi } from "@effect/vitest"
import { AsyncSocket } from "@effect-pal/core"
import { NodeAsyncSocket, NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { start } from "../../../test-support/process.js"

const HOST = "127.0.0.1"
const data = randomBytes(3 << 20)

const test = (name, body) =>
  it.live(name, () =>
    Effect.flatMap(AsyncSocket.AsyncSocket, (sockets) => Effect.gen(() => body(sockets))).pipe(
      Effect.scoped,
      Effect.provide(NodePal.layer())
    )
  )

const echoOn = (server) =>
  Effect.acquireRelease(
    Effect.promise(() => {
      const event = server instanceof tls.Server ? "secureConnection" : "connection"
      server.on(event, (socket) => socket.on("error", () => {}).pipe(socket))
      return once(server.listen(0, HOST), "listening").then(() => server.address().port)
    }),
    () => Effect.sync(() => server.close())
  )
const plainEcho = Effect.suspend(() => echoOn(net.createServer()))

const roundTrip = function* (socket) {
  const chunks = Stream.runCollect(Stream.map(socket.stream, (chunk) => chunk.toUint8Array()))
  const back = yield* Effect.zipRight(Effect.zipRight(socket.send(data), socket.end), chunks, { concurrent: true })
  expect(Buffer.concat([...back]).equals(data)).toBe(true)
}

test("it is the client of a plain server", function* (sockets) {
  yield* roundTrip(yield* sockets.connect({ host: HOST, port: yield* plainEcho }))
})

test("an adopted socket gives what Node had buffered when a send fails", function* (sockets) {
  const listener = yield* sockets.listen({ host: HOST, port: 0 })
  const plain = net.connect(listener.address)
  yield* Effect.promise(() => once(plain, "connect"))
  const [client, server] = [yield* NodeAsyncSocket.adopt(plain), yield* listener.accept]
  const sent = []
  while (plain.readableLength < 3) {
    const count = plain.bytesRead
    sent.push(sent.length % 256)
    yield* server.send(Uint8Array.of(sent.at(-1)))
    while (plain.bytesRead === count) yield* Effect.promise(() => new Promise(setImmediate))
  }
  yield* Effect.zipRight(server.close, Effect.flip(Effect.forever(client.send(Uint8Array.of(1)))))

  const read = []
  yield* Effect.flip(Effect.forever(Effect.map(client.receive, (chunk) => read.push(...chunk.toUint8Array()))))
  expect(read).toEqual(sent)
})

test("it is the server of a plain client", function* (sockets) {
  const listener = yield* sockets.listen({ host: HOST, port: 0 })
  yield* Effect.forkScoped(listener.serve((socket) => Stream.run(socket.stream, socket.sink)))
  const back = yield* Effect.promise(() => buffer(net.connect(listener.address).end(data)))
  expect(back.equals(data)).toBe(true)
})

test("it adopts a connected socket, and no other", function* () {
  const plain = net.connect(yield* plainEcho, HOST)
  expect((yield* Effect.flip(NodeAsyncSocket.adopt(plain)))._tag).toBe("InvalidArgument")
  yield* Effect.promise(() => once(plain, "connect"))
  yield* roundTrip(yield* NodeAsyncSocket.adopt(plain))
})

test("an adopted TLS socket carries bytes, and a reset closes it", function* () {
  const [options, psk] = [{ ciphers: "PSK-AES128-GCM-SHA256", maxVersion: "TLSv1.2" }, randomBytes(32)]
  const port = yield* echoOn(tls.createServer({ ...options, pskCallback: () => psk }))
  const dial = async () => {
    const socket = tls.connect({
      ...options,
      host: HOST,
      port,
      checkServerIdentity() {},
      pskCallback: () => ({ psk, identity: "a" })
    })
    return once(socket, "secureConnect").then(() => socket)
  }
  const [first, second] = yield* Effect.replicateEffect(Effect.promise(dial), 2)
  yield* roundTrip(yield* NodeAsyncSocket.adopt(first))
  yield* (yield* NodeAsyncSocket.adopt(second)).reset
  expect(second.destroyed).toBe(true)
})

test("a connection that is reset while it waits to be accepted still names its peer", function* (sockets) {
  const listener = yield* sockets.listen({ host: HOST, port: 0, backlog: 1 })
  const client = yield* sockets.connect(listener.address)
  // The second is refused, which shows that the first is waiting.
  yield* Effect.flip(Effect.flatMap(sockets.connect(listener.address), ({ receive }) => receive))
  yield* client.reset
  expect((yield* listener.accept).remoteAddress).toEqual(client.localAddress)
})

test("a path too long for a Unix socket is refused, not cut short", function* (sockets) {
  expect((yield* Effect.flip(sockets.listen({ path: `/tmp/${"x".repeat(120)}` }))).code).toBe("ENAMETOOLONG")
})

test("connecting to a server whose queue is full times out", function* (sockets) {
  const stuck = `const server = require("net").createServer().listen({ host: "${HOST}", port: 0, backlog: 1 }, () => {
    require("fs").writeSync(1, String(server.address().port))
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20000)
    process.exit()
  })`
  const { output } = start(process.execPath, ["-e", stuck])
  const port = yield* Effect.promise(() => vi.waitUntil(() => Number(output.stdout), { timeout: 15_000 }))
  const error = yield* Effect.flip(Effect.repeat(sockets.connect({ host: HOST, port, timeout: 200 }), { times: 10 }))
  expect(error).toMatchObject({ _tag: "NetworkError", reason: "TimedOut", code: "ETIMEDOUT" })
})
