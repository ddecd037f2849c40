/**
 * Runs tasks on an engine's threads, one task on a thread at a time unless it has a `concurrency`.
 *
 * Interrupting a caller cancels its task in steps. A queued task is removed. A running one sees `context.cancelled`,
 * its `context.signal` is aborted, and its Effect is interrupted. The interruption returns when the task has stopped.
 * A task that has not stopped after the grace period is killed with its thread, which harms no other task.
 * A task's `onCancel` option lets its caller go on without waiting for any of that.
 */

import "#requirements"
import * as Context from "effect/Context"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { dual } from "effect/Function"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { PACKAGE } from "#twin/base/packageName.js"
import { type Settings, settingsOf } from "#twin/fibers.js"
import { instrumentsFor } from "#twin/metrics.js"
import { withFiber } from "#twin/suspension.js"
import type { ExecutionEngine } from "./ExecutionEngine.js"
import { checkChoice, checkInteger, checkOptions, invalid } from "./internal/mechanisms/base/check.js"
import { isTaskError } from "./internal/mechanisms/base/errorClasses.js"
import { DEFAULT_QUEUED_TASKS, MAX_POOLS, MAX_QUEUED_TASKS } from "./internal/mechanisms/base/limits.js"
import { watchedOrigin } from "./internal/mechanisms/base/origin.js"
import { attempt, checkDuration, suspend } from "./internal/services/base/attempt.js"
import { inChildScope } from "./internal/services/base/scopes.js"
import { currentEngine, type Engine } from "./internal/services/engine/service.js"
import { broadcast } from "./internal/services/pool/broadcast.js"
import { lease, type Tenancy } from "./internal/services/pool/Lease.js"
import { Meters } from "./internal/services/pool/Meters.js"
import { map } from "./internal/services/pool/map.js"
import { type Closing, Pool } from "./internal/services/pool/Pool.js"
import { reload } from "./internal/services/pool/reload.js"
import { close, run, schedule } from "./internal/services/pool/run.js"
import { mapStream, stream } from "./internal/services/pool/streams.js"
import { timer } from "./internal/services/pool/timer.js"
import { Warmth } from "./internal/services/pool/Warmth.js"
import type { Needs, StreamTask, Task } from "./internal/services/tasks/types.js"
import { type BroadcastError, type Closed, type InvalidArgument, LimitExceeded, type TaskError } from "./PalError.js"

/** What closing does with the work that was taken: lets it finish, or cancels it. */
export type CloseMode = "drain" | "cancel"

/** Options of a pool. */
export interface Options {
  /** How many tasks may be queued, beside those that the threads can have under way. Past that, callers wait. By default 65,536. */
  readonly maxQueued?: number | undefined
  /** How long a cancelled task has to stop before it is killed. By default one second. */
  readonly gracePeriod?: Duration.DurationInput | undefined
  /**
   * How the pool closes when its Scope ends. By default a Scope that succeeds first runs what was scheduled, and all
   * else is cancelled. `"drain"` lets all work finish, though an interrupted Scope cancels unless there is a
   * `drainTimeout`. `"cancel"` waits for none. Work that is cancelled is counted in one warning.
   */
  readonly closeMode?: CloseMode | undefined
  /** How long closing waits for work before it cancels the rest. By default 30 seconds, and for `"drain"` no limit. */
  readonly drainTimeout?: Duration.DurationInput | undefined
  /** Turns on the `pal_pool_*` Metrics, with this as their `pool` label. */
  readonly metrics?: string | undefined
}

/** Where a task goes in the queue. */
export interface RunOptions {
  /** Within a pool, a task starts before all that have a lower priority. By default `"normal"`. */
  readonly priority?: "high" | "normal" | "low" | undefined
  /**
   * Calls with the same key run on the same thread, and in order if their priority is the same, so they can keep state
   * there. If that thread ends, the key's next call and those queued behind it fail with a `ThreadError` of the reason
   * `StateLost`, and later ones start afresh. The pools of one engine share their keys.
   *
   * ```ts
   * const apply = (change: Change) => pool.run(edit, change, { key: change.documentId })
   * ```
   */
  readonly key?: string | number | undefined
  /** With `key`: only the order matters, so the call runs even if the key's earlier thread has ended. */
  readonly stateless?: boolean | undefined
}

/** Options of `mapStream`. */
export interface MapStreamOptions extends RunOptions {
  /** How many inputs may be between being pulled and having their result pulled. By default enough to keep every thread busy. */
  readonly concurrency?: number | undefined
  /** Emits results as they are ready, and not in the order of the inputs. */
  readonly unordered?: boolean | undefined
}

/** When a timer fires. At least one of the two is needed. */
export interface Timing {
  /** The time to the first run. By default the period. */
  readonly delay?: Duration.DurationInput | undefined
  /** Without it, the timer fires once. A beat that falls inside a run is skipped. */
  readonly period?: Duration.DurationInput | undefined
}

/** A task that runs on a schedule. Its runs never overlap, and their failures are logged. */
export interface Timer {
  /** Cancels, and starts again with a new timing. */
  restart(timing: Timing): Effect.Effect<void, InvalidArgument | Closed>
  /** Stops the timer, and waits for a run that has started. That run is not cancelled, unless the Scope ends. */
  readonly cancel: Effect.Effect<void>
}

/** A task that needs no input, and so can be run with nothing after it. */
type NoInput = Task<undefined, unknown, unknown> | StreamTask<undefined, unknown, unknown>

type AnyTask = Task<never, unknown, unknown> | StreamTask<never, unknown, unknown>

/** What the tasks can fail with, which includes the errors of their layers. */
type ErrorOf<T> = T extends Task<never, unknown, infer E> | StreamTask<never, unknown, infer E> ? E : never

/** Options of `lease`. */
export interface LeaseOptions {
  /** Whether it is of a thread or of a child process. By default the engine's `isolation`. */
  readonly isolation?: "thread" | "process" | undefined
  /**
   * Gives the calls the thread's own layers, as other calls have them. That saves building a costly one for each lease,
   * but what the holder leaves in it stays for whoever comes next, and a `reload` replaces it between two calls.
   */
  readonly shareLayers?: boolean | undefined
}

/**
 * One thread for one holder. Its calls start in order. Once the thread has ended, each fails with a `ThreadError` of the
 * reason `StateLost`. Once the lease's Scope has, each fails with `Closed`.
 */
export interface Lease {
  /** As the pool's `run`. */
  run<I, A, E>(task: Task<I, A, E> & NoInput, ...none: Array<never>): Effect.Effect<A, E | TaskError, Needs<A | E>>
  run<I, A, E>(task: Task<I, A, E>, input: NoInfer<I>): Effect.Effect<A, E | TaskError, Needs<A | E>>
  /** As the pool's `map`, but the inputs run in order. */
  map<I, A, E>(task: Task<I, A, E>, inputs: Iterable<NoInfer<I>>): Effect.Effect<Array<A>, E | TaskError, Needs<A | E>>
  /** As the pool's `stream`. Unless the tasks have a `concurrency`, other calls of the lease wait for its end. */
  stream<I, A, E>(
    task: (StreamTask<I, A, E> | Task<I, A, E>) & NoInput,
    ...none: Array<never>
  ): Stream.Stream<A, E | TaskError>
  stream<I, A, E>(task: StreamTask<I, A, E> | Task<I, A, E>, input: NoInfer<I>): Stream.Stream<A, E | TaskError>
}

/** A pool. Buffers in an input are held until the task ends, so the caller may release its handles once it is queued. */
export interface Threadpool {
  /** Runs a task and waits for its result. If the queue is full it first waits for room. */
  run<I, A, E>(task: Task<I, A, E> & NoInput, ...none: Array<never>): Effect.Effect<A, E | TaskError, Needs<A | E>>
  run<I, A, E>(
    task: Task<I, A, E>,
    input: NoInfer<I>,
    options?: RunOptions
  ): Effect.Effect<A, E | TaskError, Needs<A | E>>
  /** Like `run`, but fails with `LimitExceeded` if the queue is full. */
  tryRun<I, A, E>(task: Task<I, A, E> & NoInput, ...none: Array<never>): Effect.Effect<A, E | TaskError, Needs<A | E>>
  tryRun<I, A, E>(
    task: Task<I, A, E>,
    input: NoInfer<I>,
    options?: RunOptions
  ): Effect.Effect<A, E | TaskError, Needs<A | E>>
  /**
   * Runs a task on each input, in batches, and gives the results in order. The first failure cancels the rest, as does
   * an interruption. The inputs' buffers must stay alive until it returns.
   */
  map<I, A, E>(
    task: Task<I, A, E>,
    inputs: Iterable<NoInfer<I>>,
    options?: RunOptions
  ): Effect.Effect<Array<A>, E | TaskError, Needs<A | E>>
  /**
   * Queues a task and does not wait for it; its failure is logged. Interrupted while it waits for room, it queues
   * nothing. A Scope that succeeds waits for the task, unless the pool's `closeMode` is `"cancel"`.
   */
  schedule<I, A, E>(task: Task<I, A, E> & NoInput, ...none: Array<never>): Effect.Effect<void, TaskError>
  schedule<I, A, E>(task: Task<I, A, E>, input: NoInfer<I>, options?: RunOptions): Effect.Effect<void, TaskError>
  /** Like `schedule`, but fails with `LimitExceeded` if the queue is full. */
  trySchedule<I, A, E>(task: Task<I, A, E> & NoInput, ...none: Array<never>): Effect.Effect<void, TaskError>
  trySchedule<I, A, E>(task: Task<I, A, E>, input: NoInfer<I>, options?: RunOptions): Effect.Effect<void, TaskError>
  /**
   * Runs a task that returns a Stream. The task stays at most eight chunks ahead, and is cancelled if the consumer
   * stops early. A chunk's buffers are released when the next is pulled: `retain` those you keep.
   */
  stream<I, A, E>(
    task: (StreamTask<I, A, E> | Task<I, A, E>) & NoInput,
    ...none: Array<never>
  ): Stream.Stream<A, E | TaskError>
  stream<I, A, E>(
    task: StreamTask<I, A, E> | Task<I, A, E>,
    input: NoInfer<I>,
    options?: RunOptions
  ): Stream.Stream<A, E | TaskError>
  /** Runs a task on each element of a Stream. A result's buffers are released when the next is pulled. */
  mapStream<I, A, E, E2, R>(
    task: Task<I, A, E>,
    inputs: Stream.Stream<NoInfer<I>, E2, R>,
    options?: MapStreamOptions
  ): Stream.Stream<A, E | E2 | TaskError, R>
  /** Starts a timer that ends with the Scope or the pool. It follows Effect's Clock. */
  timer<I, A, E>(
    task: Task<I, A, E>,
    input: NoInfer<I>,
    options: Timing & RunOptions
  ): Effect.Effect<Timer, InvalidArgument | Closed, Scope.Scope>
  /**
   * Starts all `maxThreads` threads, and has each load the tasks' modules and build their layers, so that no request pays
   * for that. The threads stay until the pool closes, and one that replaces another is warm before it takes work. If a
   * layer fails, this fails with its error. Then, or if it is interrupted, the pool keeps no thread for it.
   *
   * ```ts
   * yield* pool.warm(search, suggest)
   * yield* listen
   * ```
   */
  warm<Tasks extends ReadonlyArray<AnyTask>>(
    ...tasks: Tasks
  ): Effect.Effect<void, ErrorOf<Tasks[number]> | TaskError, Needs<ErrorOf<Tasks[number]>>>
  /**
   * Runs a task once on each live thread, and gives the results. It waits its turn on a busy thread, and starts none.
   * If some fail it still waits for all, and its error says which. A thread that starts later has not run it, so keep
   * what every thread must have in a task's `layer`.
   *
   * ```ts
   * const sizes = yield* pool.broadcast(cacheSize)
   * yield* pool.broadcast(evict, userId)
   * ```
   */
  broadcast<I, A, E>(
    task: Task<I, A, E> & NoInput,
    ...none: Array<never>
  ): Effect.Effect<Array<A>, BroadcastError<E | TaskError> | TaskError, Needs<A | E>>
  broadcast<I, A, E>(
    task: Task<I, A, E>,
    input: NoInfer<I>
  ): Effect.Effect<Array<A>, BroadcastError<E | TaskError> | TaskError, Needs<A | E>>
  /**
   * Builds the tasks' layers anew, a thread at a time, while the old ones go on serving. Once all are built they take
   * over, so each call that starts after this returns has the new ones, and an old one closes after its last call. If one
   * fails on any thread, this fails with its error and every thread keeps the old. A lease keeps the layers that it has.
   *
   * ```ts
   * yield* pool.reload(classify).pipe(Effect.tapError((error) => Effect.logError("The old rules stay", error)))
   * ```
   */
  reload<Tasks extends readonly [AnyTask, ...Array<AnyTask>]>(
    ...tasks: Tasks
  ): Effect.Effect<void, ErrorOf<Tasks[number]> | TaskError, Needs<ErrorOf<Tasks[number]>>>
  /**
   * Takes one thread for the Scope, for calls that belong together, such as those of a transaction. Their layers are
   * built for this lease, and closed at its end. At most `maxThreads` leases are held at once, and others wait in
   * order. The pool's other calls never wait for a lease to end.
   *
   * ```ts
   * const transfer = Effect.scoped(
   *   Effect.flatMap(pool.lease(), (lease) => lease.map(sql, ["BEGIN", debit, credit, "COMMIT"]))
   * )
   * ```
   */
  lease(options?: LeaseOptions): Effect.Effect<Lease, TaskError, Scope.Scope>
  /**
   * Stops taking work. When it returns, every task has run or been cancelled, and none will run. Callers of cancelled
   * tasks fail with `Closed`. With no `mode` it closes as a Scope that succeeds would. Interrupting it cancels the rest.
   */
  close(mode?: CloseMode): Effect.Effect<void, InvalidArgument>
}

/** The tag of the pool service. */
export const Threadpool: Context.Tag<Threadpool, Threadpool> = Context.GenericTag(`${PACKAGE}/Threadpool`)

const CLOSE_MODES = ["drain", "cancel"] as const

/** Throws `InvalidArgument`. */
const closingOf = (operation: string, argument: string, mode: CloseMode | undefined): Closing => {
  if (mode === undefined) return "finishing"
  return checkChoice(operation, argument, mode, CLOSE_MODES) === "drain" ? "draining" : "cancelling"
}

const closingAfter = (exit: Exit.Exit<unknown, unknown>, { closeMode, drainTimeout }: Options): Closing => {
  if (closeMode === undefined) return Exit.isSuccess(exit) ? "finishing" : "cancelling"
  return closeMode === "drain" && (drainTimeout !== undefined || !Exit.isInterrupted(exit)) ? "draining" : "cancelling"
}

const open = ({ executor, pools }: Engine, options: Options, settings: Settings): [Pool, group: number] => {
  const operation = "Threadpool"
  const { drainTimeout, metrics } = options
  const maxQueued = checkInteger(operation, "maxQueued", options.maxQueued ?? DEFAULT_QUEUED_TASKS, 0, MAX_QUEUED_TASKS)
  const graceMillis = checkDuration(operation, "gracePeriod", options.gracePeriod ?? 1000)
  const drainMillis = drainTimeout === undefined ? undefined : checkDuration(operation, "drainTimeout", drainTimeout)
  closingOf(operation, "closeMode", options.closeMode)
  if (metrics !== undefined && typeof metrics !== "string") throw invalid(operation, "metrics", "a name", metrics)
  if (pools.size === MAX_POOLS) throw new LimitExceeded({ resource: "pools on one engine", limit: MAX_POOLS })

  let group = 1
  while (pools.has(group)) group++
  pools.add(group)

  const meters = metrics === undefined ? undefined : new Meters(instrumentsFor(metrics, settings), executor)
  return [new Pool(executor, group, { maxQueued, graceMillis, drainMillis }, meters), group]
}

const leaseOf = ({ address, calls }: Tenancy): Record<keyof Lease, (...args: Array<never>) => unknown> => ({
  run: (task, input) => run(calls, "wait", task, input, address),
  map: (task, inputs) => map(calls, task, inputs, address),
  stream: (task, input) => stream(calls, task, input, address)
})

/** Opens another pool on the engine. Pools that share an engine take turns on its threads. */
export const make = (
  options: Options = {}
): Effect.Effect<Threadpool, InvalidArgument | LimitExceeded | Closed, ExecutionEngine | Scope.Scope> =>
  inChildScope((detach, watch, origin) =>
    Effect.gen(function* () {
      yield* attempt<Options, InvalidArgument>(() => checkOptions("Threadpool.make", options))
      const engine = yield* currentEngine
      yield* engine.refCount.retain
      const [pool] = yield* Effect.acquireRelease(
        withFiber((fiber) =>
          attempt<[Pool, number], InvalidArgument | LimitExceeded>(() => open(engine, options, settingsOf(fiber)))
        ),
        ([pool, group], exit) =>
          Effect.map(close(pool, closingAfter(exit, options), origin), () => engine.pools.delete(group))
      )
      watch(engine.heap, "a Threadpool")
      const warmth = new Warmth(pool, engine.heap)
      const untyped: Record<keyof Threadpool, (...args: Array<never>) => unknown> = {
        run: (task, input, placement) => run(pool, "wait", task, input, placement),
        tryRun: (task, input, placement) => run(pool, "refuse", task, input, placement),
        map: (task, inputs, placement) => map(pool, task, inputs, placement),
        schedule: (task, input, placement) => schedule(pool, "wait", task, input, placement),
        trySchedule: (task, input, placement) => schedule(pool, "refuse", task, input, placement),
        stream: (task, input, placement) => stream(pool, task, input, placement),
        mapStream: (task, inputs, mapOptions) => mapStream(pool, task, inputs, mapOptions),
        timer: (task, input, timing) => timer(pool, task, input, timing),
        warm: (...tasks) => warmth.warm(tasks),
        broadcast: (task, input) => broadcast(pool, task, input),
        reload: (...tasks) => reload(pool, tasks),
        lease: (leaseOptions) => Effect.map(lease(pool, engine.heap, leaseOptions), leaseOf),
        close: (mode) => {
          const caller = watchedOrigin()
          return suspend<void, InvalidArgument, never>(() =>
            close(pool, closingOf("Threadpool.close", "mode", mode ?? options.closeMode), caller).pipe(
              Effect.onInterrupt(() => close(pool, "cancelling", caller)),
              Effect.ensuring(detach)
            )
          )
        }
      }
      return untyped as Threadpool
    })
  )

/** The pool service, on whichever engine is provided. It is the same for every layer family. */
export const layer = (
  options?: Options
): Layer.Layer<Threadpool, InvalidArgument | LimitExceeded | Closed, ExecutionEngine> =>
  Layer.scoped(Threadpool, make(options))

/**
 * Turns the pool's own failures, those of `TaskError`, into one error of yours. All others stay as they are.
 *
 * ```ts
 * pool.run(resize, image).pipe(Threadpool.mapError((cause) => new Unavailable({ cause })))
 * ```
 */
export const mapError: {
  <E2>(
    f: (error: TaskError) => E2
  ): <A, E, R>(self: Effect.Effect<A, E, R>) => Effect.Effect<A, Exclude<E, TaskError> | E2, R>
  <A, E, R, E2>(
    self: Effect.Effect<A, E, R>,
    f: (error: TaskError) => E2
  ): Effect.Effect<A, Exclude<E, TaskError> | E2, R>
} = dual(2, <A, E, R>(self: Effect.Effect<A, E, R>, f: (error: TaskError) => unknown) =>
  Effect.mapError(self, (error) => (isTaskError(error) ? f(error) : error))
)

/** Turns the pool's own failures, those of `TaskError`, into defects. All others stay as they are. */
export const orDie = <A, E, R>(self: Effect.Effect<A, E, R>): Effect.Effect<A, Exclude<E, TaskError>, R> =>
  Effect.catchIf(self, (error) => isTaskError(error), Effect.die) as Effect.Effect<A, Exclude<E, TaskError>, R>
