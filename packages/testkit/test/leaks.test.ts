import { expect, it } from "@effect/vitest"
import {
  AsyncFile,
  ByteBuffer,
  ConstBuffer,
  Event,
  Mutex,
  RwLock,
  Shared,
  SharedMap,
  Task,
  ThreadApi,
  Threadpool
} from "@effect-pal/core"
import { TestPal } from "@effect-pal/testkit"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"

const idles = Task.make(import.meta.url, "idles", () => Effect.never)
const fills = Task.make(import.meta.url, "fills", (size: number, context) => context.createBuffer(size, () => {}))
const scribbles = Task.make(import.meta.url, "scribbles", ([chunk, view]) => void chunk[view][2]++)
const hoards = Task.make(import.meta.url, "hoards", ([mutex, event]) =>
  Effect.all([ByteBuffer.make(1), mutex.withLock(Effect.zipRight(event.set, Effect.never))])
)

const defectOf = (effect, options?) =>
  Effect.matchCause(Effect.provide(effect, TestPal.layer(options)), {
    onSuccess: () => undefined,
    onFailure: Cause.squash
  })
const inForgottenScope = (effect) => Effect.flatMap(Scope.make(), (scope) => Scope.extend(effect, scope))

/** The report's lines, with each place in this file as its line number, counted from `first`. */
const linesOf = (error, first) =>
  error.message
    .split("\n  ")
    .slice(1)
    .map((line) => line.replace(/\S*leaks\.test\.ts:(\d+):\d+/g, (_, at) => `line ${at - first}`).replace(/#\d+/g, "#"))
const thisLine = () => Number(/:(\d+):\d+\)?$/.exec(new Error().stack.split("\n")[2])[1])

const FIRST = thisLine()
const leaky = Effect.gen(function* () {
  yield* (yield* ConstBuffer.ConstBuffer).create(new Uint8Array(3))
  const file = yield* (yield* AsyncFile.AsyncFile).open("/log")
  yield* file.readUpTo(0, 9)
  yield* (yield* ThreadApi.ThreadApi).create(idles, undefined)
  yield* (yield* Threadpool.Threadpool).run(fills, 5)
  yield* ByteBuffer.make(1)
  const [mutex, held] = [yield* Mutex.make({ name: "books" }), yield* Event.make()]
  yield* Effect.forkDaemon(mutex.withLock(Effect.zipRight(held.set, Effect.never)))
  yield* held.wait
})

it.effect("each live buffer, file, thread and held lock is named, with where it was made", () =>
  Effect.map(defectOf(inForgottenScope(leaky)), (error) =>
    expect(linesOf(error, FIRST)).toEqual([
      "a ConstBuffer of 3 bytes, made at line 2",
      "the file /log, made at line 3",
      "a ConstBuffer of 0 bytes, made at line 4",
      'a thread that runs "idles", made at line 5',
      "a ConstBuffer of 5 bytes, made at line 6",
      "a ByteBuffer, made at line 7",
      'Mutex "books", held by fiber # on thread 0 since line 9'
    ])
  )
)

it.effect("the check can be turned off", () =>
  Effect.map(defectOf(inForgottenScope(leaky), { leakCheck: false }), (error) => expect(error).toBeUndefined())
)

it.scoped("what a Scope around the layer owns is no leak, nor is what a killed thread had", () =>
  Effect.gen(function* () {
    const program = Effect.gen(function* () {
      yield* (yield* AsyncFile.AsyncFile).open("/log")
      const input = [yield* Mutex.make(), yield* Event.make()]
      const thread = yield* (yield* ThreadApi.ThreadApi).create(hoards, input)
      yield* Effect.zipRight(input[1].wait, thread.kill)
    })
    expect(yield* defectOf(program)).toBeUndefined()
  })
)

it.effect.each(["bytes", "unsafeBytes"])("a write to a ConstBuffer's %s is reported, from any thread", (view) =>
  Effect.gen(function* () {
    const first = thisLine()
    const program = Effect.gen(function* () {
      const [buffers, pool] = [yield* ConstBuffer.ConstBuffer, yield* Threadpool.Threadpool]
      yield* buffers.use(new Uint8Array(4), (chunk) => pool.run(scribbles, [chunk, view]))
      const made = yield* pool.run(fills, 4)
      made[view][3] = 1
    })
    const lines = linesOf(yield* defectOf(Effect.scoped(program)), first)
    expect(lines).toEqual([
      "a write at byte 2 of a ConstBuffer made at line 3",
      expect.stringMatching(/^a write at byte 3 .* line -\d+$/)
    ])
  })
)

it.effect("unsafeBytes kept past its release shows poison", () =>
  Effect.gen(function* () {
    const view = yield* (yield* ConstBuffer.ConstBuffer).use(Uint8Array.of(1), (chunk) =>
      Effect.succeed(chunk.unsafeBytes)
    )
    expect(view[0]).toBe(0xdd)
  }).pipe(Effect.provide(TestPal.layer()))
)

it.effect("a deadlock is reported with its cycle, through threads and reader-writer locks", () =>
  Effect.gen(function* () {
    const crossing = Task.make(import.meta.url, "crossing", ([outer, inner, mine, all]) => {
      const hold = (lock) => lock.withLock ?? lock.withWriteLock
      return hold(outer)(Effect.all([mine.set, Event.waitAll(all), hold(inner)(Effect.void)]))
    })
    const program = Effect.gen(function* () {
      const pool = yield* Threadpool.Threadpool
      const locks = [
        yield* Mutex.make({ name: "a" }),
        yield* RwLock.make({ name: "b" }),
        yield* Mutex.make({ name: "c" })
      ]
      const ready = yield* Effect.replicateEffect(Event.make({ manualReset: true }), 3)
      yield* Effect.forEach(locks, (lock, at) => pool.run(crossing, [lock, locks[(at + 1) % 3], ready[at], ready]), {
        concurrency: 3
      })
    })
    const error = yield* defectOf(Effect.scoped(program))
    const cycle = linesOf(error, 0).map((line) =>
      /^fiber # on thread (\d) waits at line \d+ for \w+ "(.)", which fiber # on thread (\d) took at line \d+$/
        .exec(line)
        .slice(1)
    )
    expect([error.name, cycle.map(([, lock]) => lock).sort()]).toEqual(["Deadlock", ["a", "b", "c"]])
    expect(cycle.map(([, , holder]) => holder)).toEqual([1, 2, 0].map((at) => cycle[at][0]))
  })
)

it.effect("a fiber that waits for its own mutex is a deadlock too", () =>
  Effect.map(defectOf(Effect.scoped(Effect.flatMap(Mutex.make(), (mutex) => mutex.withLock(mutex.lock)))), (error) =>
    expect([error.name, linesOf(error, 0).length]).toEqual(["Deadlock", 1])
  )
)

const SHARING = thisLine()
const sharing = Effect.gen(function* () {
  yield* SharedMap.make([["a", 1]])
  const shared = yield* Shared.make({ weights: new Uint8Array(4) })
  yield* shared.retain
  shared.value.weights[2] = 1
})

it.effect("so is shared data, and a write into an array of a Shared", () =>
  Effect.map(defectOf(inForgottenScope(sharing)), (error) =>
    expect(linesOf(error, SHARING).map((line) => line.replace(/\d+ bytes/, "N bytes"))).toEqual([
      "a write at byte 2 of an array in the value of a Shared",
      "a SharedMap of N bytes, made at line 2",
      "a Shared of N bytes, made at line 3",
      "a Shared of N bytes, made at line 4"
    ])
  )
)

it.scoped("a ref that the test's own Scope owns is no leak", () =>
  Effect.map(defectOf(Shared.makeRef(Shared.make(1))), (error) => expect(error).toBeUndefined())
)
