/** Every service, in memory: no thread, no disk, and one seed that decides every ordering. */

import "@effect-pal/core/backend/requirements"
import { engineSlot, makeServices, type PalServices, withOptions } from "@effect-pal/core/backend/layers"
import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import type * as Threadpool from "@effect-pal/core/Threadpool"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { layerInScope } from "#twin/runtime.js"
import type { FileSystem, Path } from "./internal/disk/effectTags.js"
import { makeWatchedHeap } from "./internal/heap.js"
import { platform, type SimulatedPlatform } from "./internal/Simulation.js"
import { withTime } from "./internal/time/withTime.js"
import type * as TestConstBuffer from "./TestConstBuffer.js"
import type * as TestExecutionEngine from "./TestExecutionEngine.js"

/** The options of the heap, the engine, the simulation and the pool. */
export interface Options extends TestConstBuffer.Options, TestExecutionEngine.Options, Threadpool.Options {}

/** What `layer` provides. */
export type Services = PalServices | FileSystem | Path

/** One simulated machine, with every service and Effect's FileSystem and Path. */
export const layer = (options: Options = {}): Layer.Layer<Services, InvalidArgument> =>
  withOptions(options, () =>
    layerInScope((enclosing) =>
      withTime(
        options.clock,
        Effect.map(makeServices(makeWatchedHeap(options, enclosing), platform(options), options), (context) => {
          const { simulation } = engineSlot.of(Context.get(context, ExecutionEngine)).platform as SimulatedPlatform
          return simulation.withFileSystem(context)
        })
      )
    )
  )
