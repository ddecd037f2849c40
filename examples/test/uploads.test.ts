import { createHash } from "node:crypto"
import { connect } from "node:net"
import { text } from "node:stream/consumers"
import { expect, it, vi } from "@effect/vitest"
import { AsyncSocket, KvStore } from "@effect-pal/core"
import { TestFaults, TestPal, TestSeeds } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import * as TestClock from "effect/TestClock"
import { folderWith, root, start } from "../../test-support/process.js"
import { serveUploads } from "../dist/uploads/server.js"

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex")

const withServer = (body) =>
  Effect.gen(function* () {
    const sockets = yield* AsyncSocket.AsyncSocket
    yield* Effect.forkScoped(serveUploads(yield* sockets.listen({ port: 7000 })))
    const upload = (bytes, ends = true) =>
      Effect.gen(function* () {
        const socket = yield* sockets.connect({ port: 7000 })
        yield* Effect.all([socket.send(bytes), ends ? socket.end : Effect.void])
        return yield* Stream.mkString(Stream.map(socket.stream, (chunk) => String(Buffer.from(chunk.bytes))))
      })
    yield* body(upload, yield* KvStore.KvStore)
  }).pipe(Effect.scoped, Effect.provide(Layer.provideMerge(KvStore.layerFile("/store"), TestPal.layer())))

it.effect("uploads that arrive together are each hashed and stored, with any seed", () =>
  TestSeeds.explore(
    withServer(function* (upload, store) {
      const files = ["", "small", "large ".repeat(10_000)].map((contents) => Buffer.from(contents))
      expect(yield* Effect.forEach(files, (file) => upload(file), { concurrency: 3 })).toEqual(
        files.map((file) => `${sha256(file)}\n`)
      )
      for (const file of files) expect(sha256((yield* store.get(`uploads ${sha256(file)}`)).value)).toBe(sha256(file))
    }),
    { count: 25 }
  )
)

it.effect("a client is told of a full disk or of its own silence, and nothing is stored", () =>
  withServer(function* (upload, store) {
    const silent = yield* Effect.fork(upload(Buffer.from("half"), false))
    yield* TestFaults.add({ fault: "diskFull" })
    expect(yield* upload(Buffer.from("whole"))).toMatch(/^error: .*ENOSPC/)
    yield* TestClock.adjust("1 minute")
    expect([yield* Fiber.join(silent), yield* store.list("*")]).toEqual([
      expect.stringMatching(/^error: .*timed out/),
      []
    ])
  })
)

it("the command listens on loopback", async () => {
  const { output } = start(process.execPath, [`${root}/examples/dist/uploads/main.js`, folderWith()])
  const [, port] = await vi.waitUntil(() => /^Listening on 127\.0\.0\.1:(\d+)\n/.exec(output.stdout), {
    timeout: 30_000
  })
  expect(await text(connect(Number(port), "127.0.0.1").end("hello"))).toBe(`${sha256("hello")}\n`)
})
