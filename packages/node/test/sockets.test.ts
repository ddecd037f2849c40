// Sockets against plain node:net peers, on loopback.
import { randomBytes } from "node:crypto"
import { once } from "node:events"
import * as net from "node:net"
import { buffer } from "node:stream/consumers"
import { expect, it, vi } from "@effect/vitest"
import { AsyncSocket } from "@effect-pal/core"
import { NodeAsyncSocket, NodePal } from "@effect-pal/node"
import { Effect, Stream } from "effect"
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

const plainEcho = Effect.acquireRelease(
  Effect.promise(async () => {
    const server = net.createServer((socket) => socket.pipe(socket)).listen(0, HOST)
    await once(server, "listening")
    return server
  }),
  (server) => Effect.sync(() => server.close())
).pipe(Effect.map((server) => server.address().port))

const roundTrip = function* (socket) {
  const chunks = Stream.runCollect(Stream.map(socket.stream, (chunk) => chunk.toUint8Array()))
  const back = yield* Effect.zipRight(Effect.zipRight(socket.send(data), socket.end), chunks, { concurrent: true })
  expect(Buffer.concat([...back]).equals(data)).toBe(true)
}

test("it is the client of a plain server", function* (sockets) {
  yield* roundTrip(yield* sockets.connect({ host: HOST, port: yield* plainEcho }))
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
  const error = yield* Effect.flip(Effect.repeatN(sockets.connect({ host: HOST, port, timeout: 200 }), 10))
  expect(error).toMatchObject({ _tag: "NetworkError", reason: "TimedOut", code: "ETIMEDOUT" })
})
