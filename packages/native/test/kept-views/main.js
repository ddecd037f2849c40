// `node --expose-gc main.js FAMILY FILE SEED...` keeps views at random while it releases, reuses, kills and collects.
// It fails as soon as one shows other bytes. Otherwise it prints the kinds of step that it never took.
import { setImmediate as nextTurn } from "node:timers/promises"
import { AsyncFile, AsyncSocket, ByteBuffer, ConstBuffer, ThreadApi, Threadpool } from "@effect-pal/core"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as TestPal from "@effect-pal/testkit/TestPal"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Logger from "effect/Logger"
import { Random } from "../../../testkit/dist/internal/Random.js"
import * as tasks from "./tasks.js"
import { DATA, Views } from "./Views.js"

const STEPS = 600
const MAX_HANDLES = 6
/** Few sizes, so that memory is soon reused. The last two are large enough to be shared. */
const SIZES = [40, 5000, 256 * 1024, 300_000, 300_000, 1 << 20]
/** More than may wait for the collector. While a released view of this size is kept, nothing new is shared. */
const HOARD_BYTES = 33 << 20

const [family, path, ...seeds] = process.argv.slice(2)
const LAYERS = { node: NodePal.layer, native: NativePal.layer, testkit: TestPal.layer }
const taken = new Set()
let untaken

const collect = Effect.promise(async () => {
  globalThis.gc()
  await nextTurn()
})

const program = (random, views) =>
  Effect.gen(function* () {
    const [buffers, threads, sockets] = yield* Effect.all([
      ConstBuffer.ConstBuffer,
      ThreadApi.ThreadApi,
      AsyncSocket.AsyncSocket
    ])
    const file = yield* (yield* AsyncFile.AsyncFile).open(path)
    yield* file.write(0, DATA)
    const listener = yield* sockets.listen({ host: "127.0.0.1", port: 0 })
    const [client, server] = yield* Effect.all([sockets.connect(listener.address), listener.accept])
    const openPool = Threadpool.make({ gracePeriod: 0 })
    let pool = yield* openPool

    const pick = (list) => list[random.below(list.length)]
    const onAnyThread = () => ({ key: random.below(2), stateless: true })
    const held = []

    /** Each gives a handle of the data from `start` on. */
    const sources = {
      create: ({ data }) => buffers.create(data),
      adopt: ({ data }) => buffers.adopt(data.slice()),
      wrap: ({ data }) => {
        const memory = new Uint8Array(new SharedArrayBuffer(data.length))
        memory.set(data)
        return buffers.wrap(
          memory,
          Effect.sync(() => memory.fill(0))
        )
      },
      freeze: ({ data }) => Effect.flatMap(ByteBuffer.make(data), (buffer) => buffer.freeze),
      file: ({ size, start }) => file.read(start, size),
      task: ({ size, start }) => pool.run(pick([tasks.copies, tasks.fills]), { size, start }, onAnyThread()),
      socket: ({ data }) =>
        Effect.gen(function* () {
          const part = data.subarray(0, 5000)
          yield* client.send(part)
          const first = yield* server.receive
          for (let left = part.length - first.size; left > 0; ) {
            left -= yield* Effect.scoped(Effect.map(server.receive, ({ size }) => size))
          }
          return first
        })
    }
    const make = (source) =>
      Effect.gen(function* () {
        const size = pick(SIZES)
        const start = random.below(DATA.length - size)
        held.push({ start, handle: yield* source({ size, start, data: DATA.subarray(start, start + size) }) })
      })

    /** A handle remembers its view, so each read is through a new one. */
    const read = ({ handle, start }) =>
      Effect.gen(function* () {
        for (let count = 1 + random.below(6); count > 0; count--) {
          const offset = random.below(4) === 0 ? random.below(handle.size >> 3) : 0
          const slice = yield* buffers.slice(handle, offset, handle.size - offset)
          views.keep(slice, start + offset, random.below(1 << 20))
        }
      }).pipe(Effect.scoped)

    const killWith = (start, kill) =>
      Effect.gen(function* () {
        const hasStarted = new Int32Array(new SharedArrayBuffer(4))
        const running = yield* start({ ...pick(held), hasStarted })
        while (Atomics.load(hasStarted, 0) === 0) yield* Effect.sleep(1)
        yield* kill(running)
      }).pipe(Effect.scoped)

    const release = () => held.splice(random.below(held.length), 1)[0].handle.release

    /** The weight of each, and how to take it. */
    const steps = {
      ...Object.fromEntries(Object.entries(sources).map(([name, source]) => [name, [8, () => make(source)]])),
      "from a thread that ends": [
        2,
        () =>
          make(({ size, start }) =>
            Effect.flatMap(threads.create(tasks.copies, { size, start }), (thread) => thread.join)
          ).pipe(Effect.andThen(() => read(held.at(-1))))
      ],
      read: [60, () => read(pick(held))],
      "read in a task": [
        30,
        () => pool.run(tasks.keeps, { ...pick(held), choice: random.below(1 << 20) }, onAnyThread())
      ],
      release: [10, release],
      collect: [1, () => collect],
      "collect in a task": [1, () => pool.run(tasks.collects, undefined, onAnyThread())],
      "kill a task": [
        1,
        () => killWith((input) => Effect.fork(pool.run(tasks.hangs, input, onAnyThread())), Fiber.interrupt)
      ],
      "kill a thread": [
        1,
        () =>
          killWith(
            (input) => threads.create(tasks.hangs, input),
            (thread) => thread.kill
          )
      ],
      "close the pool": [
        1,
        () =>
          Effect.map(Effect.zipRight(pool.close("drain"), openPool), (opened) => {
            pool = opened
          })
      ]
    }
    const names = Object.entries(steps).flatMap(([name, [weight]]) => Array(weight).fill(name))

    const hoard = []
    for (let step = 0; step < STEPS; step++) {
      if (step === STEPS * 0.6) {
        hoard.push(yield* buffers.use(new Uint8Array(HOARD_BYTES), ({ bytes }) => Effect.succeed(bytes)))
      }
      if (step === STEPS * 0.9) hoard.pop()

      const name = held.length === 0 ? "create" : pick(names)
      taken.add(name)
      yield* steps[name][1]()
      if (held.length > MAX_HANDLES) yield* release()
      views.check()
    }

    for (const { handle } of held) yield* handle.release
    const { liveBuffers } = yield* buffers.stats
    untaken = Object.keys(steps).filter((name) => !taken.has(name))
    if (liveBuffers > 0) throw new Error(`${liveBuffers} buffers are live after the last release`)
  }).pipe(Effect.scoped)

for (const seed of seeds.map(Number)) {
  const views = new Views()
  await program(new Random(seed, 0), views).pipe(
    Effect.provide(LAYERS[family]({ seed, maxThreads: 2 })),
    // Each kill is logged.
    Effect.provide(Logger.remove(Logger.defaultLogger)),
    Effect.zipRight(collect),
    Effect.map(() => views.check()),
    Effect.tapErrorCause(() => Effect.sync(() => console.error(`With seed ${seed}:`))),
    Effect.runPromise
  )
}
console.log(JSON.stringify({ untaken }))
