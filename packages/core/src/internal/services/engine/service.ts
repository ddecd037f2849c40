/** The ExecutionEngine service over a layer family's backends. */

import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { ConstBuffer } from "../../../ConstBuffer.js"
import { ExecutionEngine, type Options } from "../../../ExecutionEngine.js"
import type { Closed, InvalidArgument } from "../../../PalError.js"
import type { Isolation } from "../../backends/Definition.js"
import type { Platform } from "../../backends/Platform.js"
import type { Launch, ThreadSettings } from "../../backends/ThreadBackend.js"
import { checkInteger, checkIsolation } from "../../mechanisms/base/check.js"
import { InternalSlot } from "../../mechanisms/base/InternalSlot.js"
import { MAX_ENGINE_THREADS, MAX_SEATS } from "../../mechanisms/base/limits.js"
import type { Heap } from "../../mechanisms/memory/Heap.js"
import type { Executor } from "../../mechanisms/scheduler/Executor.js"
import type { Sizing } from "../../mechanisms/scheduler/Supervisor.js"
import { Sync } from "../../mechanisms/sync/Sync.js"
import { attempt, checkDuration } from "../base/attempt.js"
import { RefCount } from "../base/RefCount.js"
import { buffersSlot } from "../buffers/service.js"
import { makeExecutor } from "./makeScheduler.js"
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
    startAttempts: 3,
    maxWarming: Math.max(2, processors)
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
    const [isolation, sizing, settings, launch] = yield* attempt<
      [Isolation, Sizing, ThreadSettings, Launch],
      InvalidArgument
    >(() => [
      checkIsolation("ExecutionEngine", options.isolation) ?? "thread",
      checkSizing(options, processors),
      checkSettings(options),
      checkLaunch("ExecutionEngine", options)
    ])
    if ((settings.priority?.name ?? "normal") !== "normal" && !backend.setsPriority)
      yield* Effect.logWarning(NO_PRIORITIES)

    const sync = Sync.of(heap, backend.driver, backend.current.id)
    const common = { heap, sync, sizing, seats: MAX_SEATS, settings, launch }
    const executor = yield* Scope.extend(makeExecutor(platform, isolation, common), scope)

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
      threads: executor.countOf("thread"),
      processes: executor.countOf("process"),
      minThreads,
      maxThreads,
      processors,
      features
    }))
    return engineSlot.attach({ info }, { platform, heap, sync, executor, launch, refCount, pools: new Set() })
  })

export const engineLayer = <E>(
  platform: Effect.Effect<Platform, E, ConstBuffer | Scope.Scope>,
  options: Options = {}
): Layer.Layer<ExecutionEngine, E | InvalidArgument, ConstBuffer> =>
  Layer.scoped(ExecutionEngine, makeEngine(platform, options))
