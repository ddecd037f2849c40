/** What every conformance case is built from. */

import assert from "node:assert/strict"
import { FileSystem } from "@effect/platform/FileSystem"
import { Path } from "@effect/platform/Path"
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import type { PalServices } from "@effect-pal/core/backend/layers"
import * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import * as ExecutionEngine from "@effect-pal/core/ExecutionEngine"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { defectsOf, failuresOf, interruptNow, loggerLayer, watchFork, type Yielded } from "#twin/conformance/inspect.js"
import type { Log } from "./Log.js"
import { type Gate, makeGate, reach, STARTED } from "./tasks/gate.js"
import { blocked } from "./tasks/plain.js"

/** The options that every family's aggregate layer takes. */
export interface LayerOptions extends ConstBuffer.Options, ExecutionEngine.Options, Threadpool.Options {}

/** A layer family to check. */
export interface Subject {
  /** Builds all of its services afresh. */
  readonly layer: (options: LayerOptions) => Layer.Layer<PalServices | FileSystem | Path, unknown>
  /** Whether tasks run on real threads. If not, the cases that spin, block or exit a thread are left out. */
  readonly realThreads: boolean
}

export interface Tools {
  readonly subject: Subject
  readonly buffers: ConstBuffer.ConstBuffer
  readonly engine: ExecutionEngine.ExecutionEngine
  readonly threads: ThreadApi
  readonly pool: Threadpool.Threadpool
  readonly files: AsyncFile
  readonly fs: FileSystem
  /** A path in a new temporary folder. */
  tempPath(name?: string): Effect.Effect<string, unknown, Scope.Scope>
  readonly liveBuffers: Effect.Effect<number>
  /** With the child processes. */
  readonly threadCount: Effect.Effect<number>
  /** What was logged. A case must take out the errors that it expects, or it fails. */
  readonly logs: Array<Log>
}

export interface Spec {
  readonly name: string
  readonly realThreads: boolean
  run(subject: Subject): Effect.Effect<void, unknown>
}

type Body = (tools: Tools) => Generator<Yielded<PalServices | Scope.Scope>, void, never>

export const ONE: LayerOptions = { maxThreads: 1 }
export const PATIENT: LayerOptions = { ...ONE, gracePeriod: "1 hour" }

/** Waits for something that happens in the background and that nothing signals. */
export const eventually = <A, E, R>(effect: Effect.Effect<A, E, R>, wanted: A): Effect.Effect<void, E, R> =>
  Effect.flatMap(effect, (value) =>
    value === wanted ? Effect.void : Effect.zipRight(Effect.sleep(2), eventually(effect, wanted))
  )

const toolsFor = (subject: Subject, logs: Array<Log>) =>
  Effect.gen(function* () {
    const [buffers, engine, fs, path] = yield* Effect.all([
      ConstBuffer.ConstBuffer,
      ExecutionEngine.ExecutionEngine,
      FileSystem,
      Path
    ])
    return {
      subject,
      buffers,
      engine,
      fs,
      logs,
      threads: yield* ThreadApi,
      pool: yield* Threadpool.Threadpool,
      files: yield* AsyncFile,
      tempPath: (name = "file") => Effect.map(fs.makeTempDirectoryScoped(), (folder) => path.join(folder, name)),
      liveBuffers: Effect.map(buffers.stats, (stats) => stats.liveBuffers),
      threadCount: Effect.map(engine.info, (info) => info.threads + info.processes)
    } satisfies Tools
  })

/** A case. After its body, the layers must close with no buffer, no thread and no logged error left. */
export const spec = (name: string, options: LayerOptions & { readonly realThreads?: true }, body: Body): Spec => ({
  name,
  realThreads: options.realThreads ?? false,
  run: (subject) =>
    Effect.suspend(() => {
      const logs: Array<Log> = []
      return toolsFor(subject, logs).pipe(
        Effect.tap((tools) => Effect.scoped(Effect.gen(() => body(tools)))),
        Effect.provide(
          subject.layer({ maxThreads: 2, ...options }).pipe(Layer.provideMerge(loggerLayer((log) => logs.push(log))))
        ),
        Effect.flatMap((tools) => Effect.all({ liveBuffers: tools.liveBuffers, threads: tools.threadCount })),
        Effect.flatMap((left) => {
          const errors = logs
            .filter(({ level }) => level === "Error")
            .map(({ cause, message }) => `${message} ${Cause.pretty(cause)}`)
          return Effect.sync(() => assert.deepEqual({ ...left, errors }, { liveBuffers: 0, threads: 0, errors: [] }))
        })
      )
    })
})

/** Asserts that an Effect fails, in its error channel, with these fields. A RegExp matches text. */
export const fails = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  fields: Record<string, unknown>
): Effect.Effect<E, never, R> =>
  Effect.map(Effect.exit(effect), (exit) => {
    assert.ok(Exit.isFailure(exit), `expected a failure with ${JSON.stringify(fields)}`)
    const [error] = failuresOf(exit.cause)
    assert.ok(error !== undefined, `expected a failure, got ${Cause.pretty(exit.cause)}`)
    assert.throws(() => {
      throw error
    }, fields)
    return error
  })

export const isInvalid = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<E, never, R> =>
  fails(effect, { _tag: "InvalidArgument" })
export const isClosed = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<E, never, R> =>
  fails(effect, { _tag: "Closed" })

export const defectOf = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<unknown, never, R> =>
  Effect.map(Effect.exit(effect), (exit) => {
    assert.ok(Exit.isFailure(exit) && Cause.isDie(exit.cause) && !Cause.isFailure(exit.cause), "expected a defect")
    return defectsOf(exit.cause)[0]
  })

/** Takes the one logged error out, and gives it as text. */
export const takeError = (logs: Array<Log>): string => {
  assert.equal(logs.filter(({ level }) => level === "Error").length, 1)
  const [{ cause, message }] = logs.splice(
    logs.findIndex(({ level }) => level === "Error"),
    1
  )
  return `${message} ${Cause.pretty(cause)}`
}

export const reached = (gate: Gate, counter: number, count = 1): Effect.Effect<void> =>
  Effect.promise(() => reach(gate, counter, count))

/** Forks a call, and returns once `count` tasks have started at the gate. */
export const started = <A, E, R>(
  call: Effect.Effect<A, E, R>,
  gate: Gate,
  count = 1
): Effect.Effect<Fiber.RuntimeFiber<A, E>, never, R> =>
  Effect.tap(Effect.fork(call), () => reached(gate, STARTED, count))

/** Holds a thread with a task that ignores cancellation. Gives the way to have it killed. */
export const occupy = (
  { logs, pool }: { readonly logs: Array<Log>; readonly pool: Pick<Threadpool.Threadpool, "run"> },
  options?: Threadpool.RunOptions
): Effect.Effect<Effect.Effect<void>> =>
  Effect.suspend(() => {
    const gate = makeGate()
    // A scheduled call's failure may have been logged by then, and is left for the case.
    const takeKill = () => {
      const index = logs.findIndex(({ message }) => /gracePeriod/.test(`${message}`))
      assert.ok(index >= 0)
      logs.splice(index, 1)
    }
    return Effect.map(started(pool.run(blocked, gate, options), gate), (fiber) =>
      Effect.map(Fiber.interrupt(fiber), takeKill)
    )
  })

/** Forks a call, and returns once it is waiting. */
export const waiting = <A, E, R>(call: Effect.Effect<A, E, R>): Effect.Effect<Fiber.RuntimeFiber<A, E>, never, R> =>
  Effect.flatMap(watchFork(Effect.fork(call)), ({ fiber, isWaiting }) =>
    Effect.as(eventually(Effect.zipRight(Effect.yieldNow(), isWaiting), true), fiber)
  )

/** Interrupts a fiber, and does not wait for it. */
export const interruptFork = (fiber: Fiber.RuntimeFiber<unknown, unknown>): Effect.Effect<void> =>
  Effect.sync(() => interruptNow(fiber))

/** Interrupts a fiber, and gives its outcome. */
export const interruptAndWait = <A, E>(fiber: Fiber.RuntimeFiber<A, E>): Effect.Effect<Exit.Exit<A, E>> =>
  Effect.zipRight(Fiber.interrupt(fiber), Fiber.await(fiber))

export const bytes = (...values: ReadonlyArray<number>): Uint8Array => Uint8Array.from(values)
export const list = (source: { readonly bytes: Uint8Array }): Array<number> => [...source.bytes]
export const numbers = (count: number): Array<number> => Array.from({ length: count }, (_, index) => index)

/** Bytes with no short period, so that a misplaced run of them shows. */
export const pattern = (size: number, seed = 0): Uint8Array => {
  const result = new Uint8Array(size)
  for (let index = 0; index < size; index++) result[index] = Math.imul(index + seed, 0x9e3779b1) >>> 24
  return result
}

export const assertSameBytes = (actual: Uint8Array, expected: Uint8Array): void =>
  assert.ok(
    Buffer.compare(actual, expected) === 0,
    `${actual.length} bytes differ from the ${expected.length} expected`
  )

/** Forks a wait, and returns once it has joined the object's queue. */
export const queued = <A, E, R>(
  object: { readonly waiters: Effect.Effect<number, unknown> },
  wait: Effect.Effect<A, E, R>
): Effect.Effect<Fiber.RuntimeFiber<A, E>, unknown, R> =>
  Effect.flatMap(object.waiters, (before) =>
    Effect.tap(Effect.fork(wait), () => eventually(object.waiters, before + 1))
  )

/** Forks something that holds a lock around its argument. Gives the way to end the hold. */
export const holding = <E, R>(
  hold: (body: Effect.Effect<void>) => Effect.Effect<unknown, E, R>
): Effect.Effect<Effect.Effect<unknown, E>, never, R> =>
  Effect.gen(function* () {
    const [entered, done] = [yield* Effect.makeLatch(), yield* Effect.makeLatch()]
    const fiber = yield* Effect.fork(hold(Effect.zipRight(entered.open, done.await)))
    yield* entered.await
    return Effect.zipRight(done.open, Fiber.join(fiber))
  })

export const timesOut = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<E, never, R> =>
  fails(effect, { _tag: "TimedOut" })

/** The synchronous forms throw their errors, so in a task they are defects. */
export const throws = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  fields: Record<string, unknown>
): Effect.Effect<unknown, never, R> => fails(Effect.flip(defectOf(effect)), fields)
