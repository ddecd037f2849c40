/** `Task.transfer`. */
import assert from "node:assert/strict"
import { once } from "node:events"
import { MessageChannel } from "node:worker_threads"
import { AsyncSocket } from "@effect-pal/core/AsyncSocket"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { fails, numbers, ONE, type Spec, spec, started, waiting } from "./harness.js"
import { bump, makeGate, OPEN } from "./tasks/gate.js"
import * as moves from "./tasks/moves.js"
import * as plain from "./tasks/plain.js"

const moved = <A extends Uint8Array>(bytes: A) => Task.transfer(bytes, [bytes.buffer])

export const specs: ReadonlyArray<Spec> = [
  spec("a transferred buffer moves, down and up, with its views as they were", ONE, function* ({ pool }) {
    const bytes = new Uint8Array(5000).fill(1).subarray(8, 12)
    const back = yield* pool.run(moves.increments, moved(bytes))
    assert.deepEqual([[...back], back.byteOffset, back.buffer.byteLength], [[2, 2, 2, 2], 8, 5000])
    assert.deepEqual([bytes.length, yield* pool.run(moves.sizeOfLastSent)], [0, 0])
    yield* fails(pool.run(moves.increments, bytes), { _tag: "TransferError", path: "input" })

    const own = Buffer.alloc(10, 3)
    assert.deepEqual([yield* pool.run(plain.echo, moved(own)), own.length], [Buffer.alloc(10, 3), 0])
    // Its memory is that of other Buffers too, except under Bun.
    const pooled = Buffer.from("abc")
    const left = process.versions.bun === undefined ? "abc" : ""
    assert.deepEqual([yield* pool.run(plain.echo, moved(pooled)), String(pooled)], [Buffer.from("abc"), left])

    // A batch that ends early is sent again, which these could not be.
    const inputs = numbers(60).map((n) =>
      n % 3 === 2 ? moved(new Uint8Array(4)) : new Uint8Array(4).fill(n > 30 ? 1 : 0)
    )
    assert.deepEqual(yield* pool.map(moves.slowSize, inputs), new Array(60).fill(4))
  }),

  spec("a call that is refused takes nothing that it was to move", { ...ONE, maxQueued: 0 }, function* ({ pool }) {
    const [bytes, gate] = [new Uint8Array(4), makeGate()]
    yield* fails(pool.run(plain.echo, [moved(bytes), () => {}]), { _tag: "TransferError", path: "input[1]" })
    yield* started(pool.run(plain.blocked, gate), gate)
    yield* fails(pool.tryRun(plain.echo, moved(bytes)), { _tag: "LimitExceeded" })
    bump(gate, OPEN)
    assert.equal(bytes.length, 4)
    for (const list of [[bytes], [new SharedArrayBuffer(1)], 5])
      assert.throws(() => Task.transfer(0, list as never), { _tag: "InvalidArgument" })
  }),

  spec("a buffer is not moved while a file or a socket is using it", {}, function* ({ files, pool, tempPath }) {
    const file = yield* files.open(yield* tempPath())
    const sockets = yield* AsyncSocket
    const listener = yield* sockets.listen({ host: "127.0.0.1", port: 0 })
    const [sender, receiver] = yield* Effect.all([sockets.connect(listener.address), listener.accept])
    const size = 16 * 1024 * 1024
    const drain = Effect.gen(function* () {
      for (let left = size; left > 0; ) left -= yield* Effect.scoped(Effect.map(receiver.receive, (part) => part.size))
    })

    const uses: Array<[(bytes: Uint8Array) => Effect.Effect<unknown, unknown>, Effect.Effect<unknown, unknown>]> = [
      [(bytes) => file.write(0, bytes), Effect.void],
      [(bytes) => file.readInto(0, bytes), Effect.void],
      [(bytes) => sender.send(bytes), drain]
    ]
    for (const [use, finish] of uses) {
      const bytes = new Uint8Array(size)
      const move = pool.run(moves.slowSize, moved(bytes))
      const refused = fails(move, { _tag: "TransferError", path: "input", message: /still using it/ })
      yield* Effect.all([use(bytes), Effect.zipRight(refused, finish)], { concurrency: "unbounded" })
      assert.deepEqual([yield* move, bytes.length], [size, 0])
    }
  }),

  spec("a transferred port moves, down and up, and is closed if its call never runs", ONE, function* ({ pool }) {
    const { port1, port2 } = new MessageChannel()
    yield* fails(pool.run(moves.greets, { port: port2 }), { _tag: "TransferError", message: /Task\.transfer/ })
    const port = yield* pool.run(moves.greets, Task.transfer({ port: port2 }, [port2]))
    const heard = yield* Effect.promise(() => Promise.all([once(port1, "message"), once(port, "message")]))
    for (const end of [port, port1]) end.close()
    assert.deepEqual(heard, [["down"], ["up"]])

    const [gate, unused] = [makeGate(), new MessageChannel()]
    const closed = once(
      unused.port1.on("message", () => {}),
      "close"
    )
    yield* started(pool.run(plain.blocked, gate), gate)
    yield* Fiber.interrupt(
      yield* waiting(pool.run(moves.greets, Task.transfer({ port: unused.port2 }, [unused.port2])))
    )
    yield* Effect.promise(() => closed)

    // Here it is the other end that closes while the call waits.
    const orphan = new MessageChannel()
    const call = yield* waiting(pool.run(moves.greets, Task.transfer({ port: orphan.port2 }, [orphan.port2])))
    const orphaned = once(orphan.port1, "close")
    orphan.port1.close()
    yield* Effect.promise(() => orphaned.then(() => new Promise((resolve) => setImmediate(resolve))))
    bump(gate, OPEN)
    ;(yield* Fiber.join(call)).close()
  })
]
