/** The ExecutionEngine service over a layer family's backends. */

import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { effectTypes } from "#twin/effectTypes.js"
import { settingsOf } from "#twin/fibers.js"
import { withFiber } from "#twin/suspension.js"
import { ConstBuffer } from "../../../ConstBuffer.js"
import { ExecutionEngine, type Options } from "../../../ExecutionEngine.js"
import type { Closed, InvalidArgument } from "../../../PalError.js"
import type { Platform } from "../../backends/Platform.js"
import type { Launch, ThreadSettings } from "../../backends/ThreadBackend.js"
import { type AsyncContext, neutralContext } from "../../mechanisms/base/asyncContext.js"
import { checkInteger } from "../../mechanisms/base/check.js"
import { InternalSlot } from "../../mechanisms/base/InternalSlot.js"
import { MAX_ENGINE_THREADS, MAX_SEATS } from "../../mechanisms/base/limits.js"
import type { Heap } from "../../mechanisms/memory/Heap.js"
import type { Executor } from "../../mechanisms/scheduler/Executor.js"
import { Scheduler, type SchedulerOptions } from "../../mechanisms/scheduler/Scheduler.js"
import type { Sizing } from "../../mechanisms/scheduler/Supervisor.js"
import { Sync } from "../../mechanisms/sync/Sync.js"
import { type RingOptions, RingTransport } from "../../mechanisms/transport/rings/RingTransport.js"
import { attempt, checkDuration, waitFor } from "../base/attempt.js"
import { RefCount } from "../base/RefCount.js"
import { buffersSlot } from "../buffers/service.js"
import { Responder } from "../tasks/Responder.js"
import { checkLaunch, checkPriority, checkRecycling, checkResources } from "./threadOptions.js"

export interface Engine {
  readonly platform: Platform
  readonly heap: Heap
  readonly sync: Sync
  readonly executor: Executor
  /** What its threads are started with. */
  readonly launch: Launch
  readonly refCount: RefCount
  /** The ids of its open pools. */
  readonly pools: Set<number>
}

export const engineSlot: InternalSlot<Engine> = new InternalSlot("ExecutionEngine")

export const currentEngine: Effect.Effect<Engine, never, ExecutionEngine> = Effect.map(ExecutionEngine, (service) =>
  engineSlot.of(service)
)

/** A service of one family on the current engine. It shares the engine's platform if that is of the same family. */
export const serviceOn = <A, E>(
  family: string,
  own: Effect.Effect<Platform, E, Scope.Scope | ExecutionEngine>,
  make: (engine: Engine, platform: Platform) => A
): Effect.Effect<A, E | Closed, Scope.Scope | ExecutionEngine> =>
  Effect.gen(function* () {
    const engine = yield* currentEngine
    yield* engine.refCount.retain
    return make(engine, engine.platform.family === family ? engine.platform : yield* own)
  })

const checkSizing = (options: Options, processors: number): Sizing => {
  const operation = "ExecutionEngine"
  const minThreads = checkInteger(operation, "minThreads", options.minThreads ?? 0, 0, MAX_ENGINE_THREADS)
  const maxThreads = options.maxThreads ?? Math.max(minThreads, Math.min(processors, MAX_ENGINE_THREADS))
  return {
    minThreads,
    maxThreads: checkInteger(operation, "maxThreads", maxThreads, Math.max(1, minThreads), MAX_ENGINE_THREADS),
    idleMillis: Math.max(1, checkDuration(operation, "idleTimeout", options.idleTimeout ?? 10_000)),
    startAttempts: 3
  }
}

const checkSettings = (options: Options): ThreadSettings => {
  const operation = "ExecutionEngine"
  return {
    ...checkResources(operation, options),
    name: "pal-pool",
    priority: checkPriority(operation, options.priority),
    recycleAfter: checkRecycling(operation, options.recycleAfter)
  }
}

const NO_PRIORITIES = "The option `priority` has no effect: it needs Linux, or the native layer on Windows"

/** A scheduler of threads that lives in the Scope, and whose stray logs and errors go to the current loggers, in `context`. */
export const makeScheduler = (
  { onReady, sizing, ...rings }: Omit<RingOptions, "dataTypes"> & Pick<SchedulerOptions, "sizing" | "onReady">,
  context: AsyncContext
): Effect.Effect<Scheduler, never, Scope.Scope> =>
  withFiber((fiber) => {
    const { backend, heap } = rings
    const responder = new Responder(settingsOf(fiber), context)
    return Effect.acquireRelease(
      Effect.sync(
        () =>
          new Scheduler({
            connect: (host) => new RingTransport({ ...rings, dataTypes: effectTypes }, host),
            driver: backend.driver,
            watcher: heap.watcher,
            dataTypes: effectTypes,
            sizing,
            onReady,
            print: (name, chunk) => backend.print(name, chunk),
            serve: (request, reply) => responder.serve(request, reply),
            onFault: (error) => responder.run(Effect.logError("A thread died outside any task", Cause.fail(error)))
          })
      ),
      (scheduler) => waitFor((resume) => scheduler.close(() => resume(Effect.void)))
    )
  })

export const makeEngine = <E>(
  acquire: Effect.Effect<Platform, E, ConstBuffer | Scope.Scope>,
  options: Options
): Effect.Effect<ExecutionEngine, E | InvalidArgument, ConstBuffer | Scope.Scope> =>
  Effect.gen(function* () {
    const heap = buffersSlot.of(yield* ConstBuffer)
    // Not a child of the layer's Scope: a pool or a file may outlive that.
    const scope = yield* Scope.make()
    const refCount = new RefCount("ExecutionEngine", Scope.close(scope, Exit.void))
    yield* Effect.orDie(refCount.retain)

    const platform = yield* Scope.extend(acquire, scope)
    const { files, processors, threads: backend } = platform
    const [sizing, settings, launch] = yield* attempt<[Sizing, ThreadSettings, Launch], InvalidArgument>(() => [
      checkSizing(options, processors),
      checkSettings(options),
      checkLaunch("ExecutionEngine", options)
    ])
    if ((settings.priority?.name ?? "normal") !== "normal" && !backend.setsPriority)
      yield* Effect.logWarning(NO_PRIORITIES)

    const sync = Sync.of(heap, backend.driver, backend.current.id)
    const scheduler = yield* Scope.extend(
      makeScheduler({ backend, heap, sync, sizing, seats: MAX_SEATS, settings, launch }, neutralContext()),
      scope
    )
    scheduler.supervisor.balance()

    const features = {
      directIo: files.direct && heap.backend.pageAligned,
      fileLocks: files.locks,
      mappedFiles: files.maps,
      sharedLibraries: platform.libraries !== undefined,
      osThreadIds: backend.current.osId !== undefined,
      threadPriority: backend.setsPriority,
      threadAffinity: backend.setsAffinity
    }
    const { maxThreads, minThreads } = sizing
    const info = Effect.sync(() => ({
      family: platform.family,
      io: files.name,
      threads: scheduler.workerCount,
      minThreads,
      maxThreads,
      processors,
      features
    }))
    return engineSlot.attach(
      { info },
      { platform, heap, sync, executor: scheduler, launch, refCount, pools: new Set() }
    )
  })

export const engineLayer = <E>(
  platform: Effect.Effect<Platform, E, ConstBuffer | Scope.Scope>,
  options: Options = {}
): Layer.Layer<ExecutionEngine, E | InvalidArgument, ConstBuffer> =>
  Layer.scoped(ExecutionEngine, makeEngine(platform, options))
