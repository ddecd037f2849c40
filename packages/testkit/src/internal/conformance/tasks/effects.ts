/** Tasks that return Effects and Streams. */
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { present } from "@effect-pal/core/backend/base"
import { ConstBuffer, type Handle } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"
import { type Current, ThreadApi } from "@effect-pal/core/ThreadApi"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Context from "effect/Context"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { bump, EXTRA, FINISHED, type Gate, OPEN, reach, STARTED } from "./gate.js"
import { reversed, square } from "./plain.js"

const url = import.meta.url

export interface Declined extends Error {
  readonly _tag: "Declined"
  readonly amount: number
}

class DeclinedError extends Data.TaggedError("Declined")<{
  amount: number
  message: string
  cause: unknown
  retry?: () => void
}> {}

export const declines: Task.Task<number, never, Declined> = Task.make(
  url,
  "declines",
  function decline(amount: number) {
    return Effect.fail(
      new DeclinedError({ amount, message: "no funds", cause: new Error("bank", { cause: 42 }), retry: () => {} })
    )
  }
)

export const dies: Task.Task<void, never> = Task.make(url, "dies", () => Effect.die(new SyntaxError("broken")))

export const failsTwice: Task.Task<void, never, string> = Task.make(url, "failsTwice", () =>
  Effect.zipRight(
    Effect.addFinalizer(() => Effect.die("in the finalizer")),
    Effect.fail("first")
  )
)

export const failsWithBuffer: Task.Task<void, never, unknown> = Task.make(url, "failsWithBuffer", () =>
  Effect.flatMap(
    Effect.flatMap(ConstBuffer, (buffers) => buffers.create(Uint8Array.of(4, 2))),
    (evidence) => Effect.fail({ evidence })
  )
)

export const double: Task.Task<number, number> = Task.make(url, "double", (n: number) => Effect.succeed(n * 2))

/** Its finalizer takes a while, and counts FINISHED last. */
export const finalizes: Task.Task<Gate, never> = Task.make(url, "finalizes", (gate: Gate) =>
  Effect.sync(() => bump(gate, STARTED)).pipe(
    Effect.zipRight(Effect.never),
    Effect.ensuring(
      Effect.zipRight(
        Effect.sleep(20),
        Effect.sync(() => bump(gate, FINISHED))
      )
    )
  )
)

export const failsWhenCancelled: Task.Task<Gate, never> = Task.make(url, "failsWhenCancelled", (gate: Gate) =>
  Effect.sync(() => bump(gate, STARTED)).pipe(
    Effect.zipRight(Effect.never),
    Effect.ensuring(Effect.die(new Error("clean-up failed")))
  )
)

export const streamEndsBadly: Task.StreamTask<Gate, never> = Task.make(
  url,
  "streamEndsBadly",
  (gate: Gate) =>
    Effect.addFinalizer(() => Effect.die(new Error("clean-up failed"))).pipe(
      Effect.map(() => bump(gate, STARTED)),
      Effect.zipRight(Effect.never),
      (forEver) => Stream.fromEffect(forEver)
    ),
  { concurrency: 1000 }
)

export const whoAmI: Task.Task<
  void,
  Omit<Current, "osId" | "name"> & { osId?: number | undefined; name?: string | undefined }
> = Task.make(url, "whoAmI", () =>
  Effect.map(
    Effect.flatMap(ThreadApi, (threads) => threads.current),
    ({ id, name, osId }) => ({
      id,
      osId: Option.getOrUndefined(osId),
      name: Option.getOrUndefined(name)
    })
  )
)

export const copiesFile: Task.Task<[string, string], Handle, unknown> = Task.make(
  url,
  "copiesFile",
  ([from, to]: [string, string]) =>
    Effect.gen(function* () {
      const files = yield* AsyncFile
      const source = yield* files.open(from, { mode: "read" })
      const chunk = yield* source.read(0, yield* source.size)
      yield* (yield* files.open(to)).write(0, chunk)
      return yield* (yield* ConstBuffer).slice(chunk, 1, 2)
    })
)

/** Leaves reads and writes in flight for as long as it lives. */
export const churns: Task.Task<[Gate, string, boolean], never, unknown> = Task.make(
  url,
  "churns",
  ([gate, path, lock]: [Gate, string, boolean]) =>
    Effect.gen(function* () {
      const file = yield* (yield* AsyncFile).open(path, { lock })
      const round = (at: number) =>
        Effect.scoped(Effect.zipRight(file.write(at, new Uint8Array(1 << 19)), file.read(at, 1 << 19))).pipe(
          Effect.map(() => bump(gate, STARTED)),
          Effect.zipRight(Effect.sleep(1))
        )
      yield* Effect.forEach([0, 1, 2, 3], (lane) => Effect.forever(round(lane << 19)), { concurrency: 4 })
      return yield* Effect.never
    })
)

export const nests: Task.Task<Handle, Handle, unknown> = Task.make(url, "nests", (chunk: Handle) =>
  Effect.flatMap(
    Effect.flatMap(ThreadApi, (threads) => threads.create(reversed, chunk)),
    (thread) => thread.join
  )
)

/** The types forbid this, so it is cast. */
export const usesPool: Task.Task<void, number> = Task.make(
  url,
  "usesPool",
  () => Effect.flatMap(Threadpool, (pool) => pool.run(square, 2)) as unknown as Effect.Effect<number>
)

interface Store {
  readonly scope: Scope.Scope
  uses: number
  kept: Handle | undefined
}
const Store = Context.GenericTag<Store>("conformance/Store")
const storeLayer = Layer.scoped(
  Store,
  Effect.map(Effect.scope, (scope) => ({ scope, uses: 0, kept: undefined }))
)

/** Counts its runs on this thread, and at the first has the thread's tear-down count FINISHED. */
export const counts: Task.Task<Gate, number> = Task.make(
  url,
  "counts",
  (gate: Gate) =>
    Effect.gen(function* () {
      const store = yield* Store
      if (store.uses === 0)
        yield* Scope.addFinalizer(
          store.scope,
          Effect.sync(() => bump(gate, FINISHED))
        )
      return ++store.uses
    }),
  { layer: storeLayer }
)

/** Keeps a buffer past the task. Given none, it hands back the one it kept. */
export const keeps: Task.Task<Handle | undefined, Handle | undefined, unknown> = Task.make(
  url,
  "keeps",
  (chunk: Handle | undefined) =>
    Effect.gen(function* () {
      const store = yield* Store
      const buffers = yield* ConstBuffer
      if (chunk !== undefined) {
        store.kept = yield* Scope.extend(buffers.retain(chunk), store.scope)
        return undefined
      }
      const kept = present(store.kept, "a buffer is kept before it is asked for")
      return yield* Effect.tap(buffers.retain(kept), () => kept.release)
    }),
  { layer: storeLayer }
)

export const badLayer: Task.Task<void, number, string> = Task.make(
  url,
  "badLayer",
  () => Effect.map(Store, ({ uses }) => uses),
  {
    layer: Layer.effect(Store, Effect.fail("no database"))
  }
)

class Point extends Schema.Class<Point>("Point")({ x: Schema.Int, at: Schema.Date }) {}
class TooFar extends Schema.TaggedError<TooFar>()("TooFar", { x: Schema.Number }) {}

export interface PointLike {
  readonly x: number
  readonly at: Date
}
export const makePoint = (x: number): PointLike => Object.assign(new Point({ x: 0, at: new Date(5) }), { x })
export const isPoint = (value: unknown): boolean => value instanceof Point
export const isTooFar = (value: unknown): boolean => value instanceof TooFar

/** Halves x, which gives an invalid point for an odd one. */
export const halves: Task.Task<PointLike, PointLike, unknown> = Task.make(
  url,
  "halves",
  (point: Point) => {
    if (!isPoint(point)) return Effect.die("the input's class was not restored")
    return point.x > 100 ? Effect.fail(new TooFar({ x: point.x })) : Effect.succeed(makePoint(point.x / 2) as Point)
  },
  { input: Point, result: Point, error: TooFar }
)

export const range: Task.StreamTask<number, number, string> = Task.make(url, "range", (count: number) =>
  Stream.range(1, Math.abs(count), 7).pipe(Stream.concat(count < 0 ? Stream.fail("ran dry") : Stream.empty))
)

/** Endless buffers, one to a chunk. EXTRA counts those made. */
export const pours: Task.StreamTask<Gate, Handle, unknown> = Task.make(url, "pours", (gate: Gate) =>
  Stream.repeatEffect(
    Effect.flatMap(ConstBuffer, (buffers) => buffers.create(Uint8Array.of(bump(gate, EXTRA) % 256)))
  ).pipe(Stream.ensuring(Effect.sync(() => bump(gate, FINISHED))))
)

/** The input 0 waits for the gate. */
export const firstWaits: Task.Task<[Gate, number], number> = Task.make(url, "firstWaits", ([gate, n]: [Gate, number]) =>
  Effect.as(n === 0 ? Effect.promise(() => reach(gate, OPEN)) : Effect.void, n)
)

export const talks: Task.Task<void, string> = Task.make(url, "talks", () =>
  Effect.gen(function* () {
    yield* Effect.logDebug("quiet")
    yield* Effect.logWarning("loud", { n: 1 }).pipe(Effect.annotateLogs("inner", 2))
    yield* Effect.withSpan(Effect.annotateCurrentSpan("late", true), "leaf", { attributes: { early: 1 } })
    return (yield* Effect.orDie(Effect.currentSpan)).traceId
  }).pipe(Effect.withSpan("branch"))
)

export const chatters: Task.Task<Gate, never> = Task.make(url, "chatters", (gate: Gate) =>
  Effect.forever(
    Effect.zipRight(
      Effect.log("again"),
      Effect.sync(() => bump(gate, STARTED))
    )
  )
)

/** FINISHED counts the release. */
export const wraps: Task.Task<Gate, Handle, unknown> = Task.make(url, "wraps", (gate: Gate) =>
  Effect.flatMap(ConstBuffer, (buffers) =>
    buffers.wrap(
      Uint8Array.of(9),
      Effect.sync(() => bump(gate, FINISHED))
    )
  )
)

export const tearsDownSlowly: Task.Task<Gate, void> = Task.make(
  url,
  "tearsDownSlowly",
  (gate: Gate) =>
    Effect.flatMap(Store, ({ scope }) =>
      Scope.addFinalizer(
        scope,
        Effect.zipRight(
          Effect.sync(() => bump(gate, STARTED)),
          Effect.zipRight(
            Effect.sleep(2000),
            Effect.sync(() => bump(gate, FINISHED))
          )
        )
      )
    ),
  { layer: storeLayer }
)
