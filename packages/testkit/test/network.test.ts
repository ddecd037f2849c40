import * as FileSystem from "@effect/platform/FileSystem"
import { expect, it } from "@effect/vitest"
import { AsyncSocket, SharedLibrary, Task, Threadpool } from "@effect-pal/core"
import {
  TestAsyncSocket,
  TestConstBuffer,
  TestDisk,
  TestExecutionEngine,
  TestPal,
  TestSharedLibrary
} from "@effect-pal/testkit"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import * as TestClock from "effect/TestClock"

const simulate = (options, body) =>
  Effect.gen(function* () {
    const sockets = yield* AsyncSocket.AsyncSocket
    const listener = yield* sockets.listen({ port: 80 })
    return yield* body(Effect.all([sockets.connect({ port: 80 }), listener.accept]), sockets)
  }).pipe(Effect.scoped, Effect.provide(TestPal.layer(options)))

it.effect("the seed splits and joins what is sent, and replays it", () =>
  Effect.gen(function* () {
    const piecesOf = (seed) =>
      simulate({ seed }, function* (pair) {
        const [client, server] = yield* pair
        yield* Effect.all([client.send(Buffer.from("ab")), client.send(Buffer.from("c")), client.end])
        return yield* Stream.mkString(Stream.map(server.stream, ({ bytes }) => `${Buffer.from(bytes)}|`))
      })
    const runs = Effect.forEach([...Array(100).keys()], piecesOf)
    const pieces = yield* runs
    expect([[...new Set(pieces)].sort(), yield* runs]).toEqual([["abc|", "ab|c|", "a|bc|", "a|b|c|"], pieces])
  })
)

it.effect("latency delays delivery, and a connect can time out", () =>
  simulate(
    {
      faults: [
        { fault: "latency", operation: "send", delay: 300 },
        { fault: "latency", operation: "connect", port: 81, delay: "1 hour" }
      ]
    },
    function* (pair, sockets) {
      const [client, server] = yield* pair
      yield* client.send(Uint8Array.of(1))
      const timed = (effect) => Effect.fork(Effect.zip(effect, Clock.currentTimeMillis))
      const fibers = [
        yield* timed(Effect.map(server.receive, ({ size }) => size)),
        yield* timed(Effect.map(Effect.flip(sockets.connect({ port: 81, timeout: 500 })), ({ reason }) => reason))
      ]
      yield* TestClock.adjust(1000)
      expect(yield* Fiber.joinAll(fibers)).toEqual([
        [1, 300],
        ["TimedOut", 500]
      ])
    }
  )
)

it.effect("rules refuse and reset connections", () =>
  simulate(
    {
      faults: [
        { fault: "connectionRefused", nth: 1 },
        { fault: "connectionReset", port: 80 }
      ]
    },
    function* (pair) {
      expect((yield* Effect.flip(pair)).reason).toBe("Refused")
      const [client, server] = yield* pair
      yield* Effect.ignore(client.send(Uint8Array.of(1)))
      const errors = yield* Effect.forEach([client, server], ({ stream }) => Effect.flip(Stream.runDrain(stream)))
      expect(errors.map(({ reason }) => reason)).toEqual(["Reset", "Reset"])
    }
  )
)

it.effect("loopback and wildcard addresses are told apart, and any other host is the whole machine", () =>
  simulate({}, function* (_, sockets) {
    const reach = (bound, host) =>
      Effect.gen(function* () {
        const listener = yield* sockets.listen({ host: bound, port: 81 })
        yield* sockets.connect({ host, port: 81 })
        return (yield* listener.accept).remoteAddress.host
      }).pipe(
        Effect.catchAll(({ reason }) => Effect.succeed(reason)),
        Effect.scoped
      )
    const expected = [
      ["127.0.0.1", "::1", "Refused"],
      ["0.0.0.0", "::1", "Refused"],
      ["0.0.0.0", "127.0.0.2", "127.0.0.1"],
      ["::", "127.0.0.1", "::ffff:127.0.0.1"],
      ["::1", "localhost", "::1"],
      ["127.0.0.1", "db.internal", "127.0.0.1"],
      ["10.0.0.5", "127.0.0.1", "127.0.0.1"]
    ]
    for (const [bound, host, seen] of expected)
      expect([bound, host, yield* reach(bound, host)]).toEqual([bound, host, seen])
    expect((yield* Effect.flip(sockets.listen({ host: "0.0.0.0", port: 80 }))).reason).toBe("AddressInUse")
  })
)

it.effect("the port that is chosen is a free one", () =>
  simulate({}, function* (_, sockets) {
    const { address } = yield* sockets.listen({ port: 0 })
    yield* sockets.listen({ port: address.port + 1 })
    expect((yield* sockets.listen({ port: 0 })).address.port).toBe(address.port + 2)
  })
)

it.effect("a power cut leaves a socket's file in the way of the next listener", () =>
  simulate({}, function* (_, sockets) {
    const fs = yield* FileSystem.FileSystem
    const listener = yield* sockets.listen({ path: "/app.sock" })
    yield* Effect.scoped(Effect.flatMap(fs.open("/"), (folder) => folder.sync))
    yield* Effect.zipRight(TestDisk.powerCycle, listener.close)

    expect((yield* Effect.flip(sockets.connect(listener.address))).code).toBe("ECONNREFUSED")
    expect((yield* Effect.flip(sockets.listen(listener.address))).code).toBe("EADDRINUSE")
    yield* Effect.zipRight(fs.remove("/app.sock"), sockets.listen(listener.address))
  })
)

it.effect("with no simulated FileSystem, a socket's folder need not be on the simulated disk", () =>
  Effect.gen(function* () {
    const sockets = yield* AsyncSocket.AsyncSocket
    const { address } = yield* sockets.listen({ path: "/made/elsewhere/s" })
    expect((yield* sockets.connect(address)).remoteAddress).toEqual(address)
  }).pipe(
    Effect.scoped,
    Effect.provide(
      TestAsyncSocket.layer().pipe(Layer.provide(TestExecutionEngine.layer()), Layer.provide(TestConstBuffer.layer()))
    )
  )
)

const cosine = Effect.gen(function* () {
  const library = yield* (yield* SharedLibrary.SharedLibrary).load("libm.so.6")
  return yield* (yield* library.function("cos", { parameters: ["double"], result: "double" })).callAsync(0)
})

it.effect("stand-ins take the place of a library, in tasks too", () =>
  Effect.gen(function* () {
    const libraries = yield* SharedLibrary.SharedLibrary
    expect(
      yield* (yield* Threadpool.Threadpool).run(
        Task.make(import.meta.url, "cosine", () => cosine),
        undefined
      )
    ).toBe(1)
    expect(yield* Effect.provide(cosine, Layer.fresh(TestSharedLibrary.layer({ "libm.so.6": { cos: () => 9 } })))).toBe(
      9
    )
    const signgam = Effect.flatMap(libraries.load("libm.so.6"), (library) => library.variable("signgam", "int32"))
    const whileLoaded = Effect.zipRight(
      Effect.flatMap(signgam, (first) => first.set(5)),
      Effect.flatMap(signgam, ({ get }) => get)
    )
    const first = yield* libraries.load("libm.so.6")
    expect(yield* Effect.scoped(whileLoaded)).toBe(5)
    const errors = yield* Effect.all([
      Effect.flip(libraries.load("other")),
      Effect.flip(first.variable("cos", "int32"))
    ])
    expect(errors.map(({ _tag, symbol }) => [_tag, symbol])).toEqual([
      ["LibraryError", undefined],
      ["LibraryError", "cos"]
    ])
  }).pipe(Effect.scoped, Effect.provide(TestPal.layer({ libraries: { "libm.so.6": { cos: Math.cos, signgam: 0 } } })))
)

it.effect("receiveAny leaves no waiter on a quiet socket, however it ends", () =>
  Effect.gen(function* () {
    const sockets = yield* AsyncSocket.AsyncSocket
    const listener = yield* sockets.listen({ port: 1 })
    const [quiet, busy, peer] = yield* Effect.all([
      Effect.tap(sockets.connect({ port: 1 }), () => listener.accept),
      sockets.connect({ port: 1 }),
      listener.accept
    ])
    const endings = [() => peer.send(Uint8Array.of(1)), Fiber.interrupt, () => TestClock.adjust(10), () => busy.close]

    for (const end of endings) {
      const fiber = yield* Effect.fork(AsyncSocket.receiveAny([quiet, busy], { timeout: 10 }))
      yield* TestClock.adjust(1)
      expect(quiet.notify.waiters.size).toBe(1)
      yield* Effect.zipRight(end(fiber), Fiber.await(fiber))
      expect(quiet.notify.waiters.size).toBe(0)
    }
  }).pipe(Effect.scoped, Effect.provide(TestPal.layer()))
)
