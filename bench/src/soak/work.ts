/** The things that the soak does at random. Each checks what it reads back, and releases its handles early. */
import { join } from "node:path"
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { AsyncSocket } from "@effect-pal/core/AsyncSocket"
import { ConstBuffer, type Handle } from "@effect-pal/core/ConstBuffer"
import * as Event from "@effect-pal/core/Event"
import * as KvStore from "@effect-pal/core/KvStore"
import * as Mutex from "@effect-pal/core/Mutex"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import { Threadpool } from "@effect-pal/core/Threadpool"
import type * as NativePal from "@effect-pal/native/NativePal"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import * as tasks from "./tasks.js"

type Needs = NativePal.Services | Scope.Scope

/** `caller` is below the number of callers, and each makes one call at a time. */
export type Work = (caller: number, data: Uint8Array) => Effect.Effect<unknown, unknown, Needs>

export interface Kind {
  readonly weight: number
  readonly work: Work
}

const same = (actual: Uint8Array, expected: Uint8Array) =>
  Buffer.compare(actual, expected) === 0
    ? Effect.void
    : Effect.die(new Error(`${expected.length} bytes came back wrong`))

/** Uses a handle that the long-lived Scope owns, and releases it. The wait for it cannot be interrupted. */
const briefly = <A>(
  open: Effect.Effect<A, unknown, Needs>,
  release: (handle: A) => Effect.Effect<unknown, unknown>,
  use: (handle: A) => Effect.Effect<unknown, unknown, Needs>
) => Effect.acquireUseRelease(open, use, (handle) => Effect.orDie(release(handle)))

export const makeKinds = (folder: string): Effect.Effect<Record<string, Kind>, unknown, Needs> =>
  Effect.gen(function* () {
    const [buffers, files, pool, sockets, threads] = yield* Effect.all([
      ConstBuffer,
      AsyncFile,
      Threadpool,
      AsyncSocket,
      ThreadApi
    ])
    const store = Context.get(yield* Layer.build(KvStore.layerFile(join(folder, "store"))), KvStore.KvStore)
    const [mutex, pair] = [yield* Mutex.make(), new Int32Array(new SharedArrayBuffer(8))]
    const listener = yield* sockets.listen({ host: "127.0.0.1", port: 0 })
    yield* Effect.forkScoped(listener.serve((socket) => Effect.ignore(Stream.run(socket.stream, socket.sink))))

    // With all threads leased the engine would add one, which would look like a leak.
    const oneLease = (yield* Effect.makeSemaphore(1)).withPermits(1)
    const release = (chunk: Handle) => chunk.release
    const withChunk = (data: Uint8Array, use: (chunk: Handle) => Effect.Effect<unknown, unknown, Needs>) =>
      briefly(buffers.create(data), release, use)
    const isInverse = (data: Uint8Array) => (result: Handle) =>
      same(
        result.bytes,
        data.map((byte) => ~byte)
      )
    const dies = (effect: Effect.Effect<unknown, { readonly _tag: string }, Needs>) =>
      Effect.catchIf(
        effect,
        ({ _tag }) => _tag === "ThreadError",
        () => Effect.void
      )
    const repair = Effect.sync(() => tasks.bumpBoth(pair, true))

    const work: Record<string, [weight: number, Work]> = {
      task: [
        300,
        (_, data) =>
          withChunk(data, (chunk) => Effect.scoped(Effect.flatMap(pool.run(tasks.invert, chunk), isInverse(data))))
      ],
      "task, released early": [
        100,
        (_, data) => withChunk(data, (chunk) => briefly(pool.run(tasks.invert, chunk), release, isInverse(data)))
      ],
      stream: [
        50,
        (_, data) =>
          withChunk(data, (chunk) =>
            Stream.runForEach(pool.mapStream(tasks.invert, Stream.make(chunk, chunk, chunk)), isInverse(data))
          )
      ],
      file: [
        200,
        (caller, data) =>
          briefly(
            files.open(join(folder, String(caller))),
            ({ close }) => close,
            (file) =>
              Effect.zipRight(
                file.write(data[0] ?? 0, data),
                briefly(file.read(data[0] ?? 0, data.length), release, ({ bytes }) => same(bytes, data))
              )
          )
      ],
      socket: [
        100,
        (_, data) =>
          briefly(
            sockets.connect(listener.address),
            ({ reset }) => reset,
            (socket) => {
              const back = Stream.runCollect(Stream.map(socket.stream, (chunk) => chunk.toUint8Array()))
              return Effect.flatMap(
                Effect.zipWith(Effect.zipRight(socket.send(data), socket.end), back, (_, chunks) => chunks, {
                  concurrent: true
                }),
                (chunks) => same(Buffer.concat([...chunks]), data)
              )
            }
          )
      ],
      store: [
        20,
        (caller, data) =>
          Effect.flatMap(Effect.zipRight(store.set(`a ${caller}`, data), store.get(`a ${caller}`)), (value) =>
            same(Option.getOrThrow(value), data)
          )
      ],
      lock: [
        100,
        () =>
          mutex.withLock(
            Effect.zipRight(
              Effect.yieldNow(),
              Effect.sync(() => tasks.bumpBoth(pair, false))
            ),
            { onAbandoned: repair }
          )
      ],
      "lock in a task": [
        100,
        (_, data) => withChunk(data, (chunk) => pool.run(tasks.contend, [mutex, pair, chunk, 20]))
      ],
      event: [
        50,
        () =>
          Effect.scoped(
            Effect.flatMap(Event.make(), (event) => Effect.zip(event.wait, event.set, { concurrent: true }))
          )
      ],
      lease: [
        20,
        (_, data) =>
          withChunk(data, (chunk) =>
            oneLease(
              Effect.scoped(
                Effect.flatMap(pool.lease(), (lease) => Effect.flatMap(lease.run(tasks.invert, chunk), isInverse(data)))
              )
            )
          )
      ],
      broadcast: [
        20,
        (_, data) =>
          withChunk(data, (chunk) =>
            Effect.scoped(
              Effect.flatMap(pool.broadcast(tasks.invert, chunk), (all) => Effect.forEach(all, isInverse(data)))
            )
          )
      ],
      crash: [1, (_, data) => withChunk(data, (chunk) => dies(pool.run(tasks.exit, chunk)))],
      kill: [
        1,
        (_, data) =>
          withChunk(data, (chunk) =>
            briefly(
              threads.create(tasks.contend, [mutex, pair, chunk, 2 ** 30]),
              ({ kill }) => kill,
              (thread) => dies(thread.joinOrKill(30))
            )
          )
      ]
    }
    return Object.fromEntries(Object.entries(work).map(([name, [weight, each]]) => [name, { weight, work: each }]))
  })
