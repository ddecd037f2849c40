/** An engine with simulated threads and a simulated disk, on Effect's Clock and ordered by a seed. */

import "@effect-pal/core/backend/requirements"
import { engineLayer, withOptions } from "@effect-pal/core/backend/layers"
import type { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import type * as ExecutionEngine from "@effect-pal/core/ExecutionEngine"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import * as Layer from "effect/Layer"
import { platform, type Options as SimulationOptions } from "./internal/Simulation.js"
import { withTime } from "./internal/time/withTime.js"

/** Options of the engine and of its simulation. */
export interface Options extends ExecutionEngine.Options, SimulationOptions {}

/** A new simulation. The other test layers on this engine share it. */
export const layer = (
  options: Options = {}
): Layer.Layer<ExecutionEngine.ExecutionEngine, InvalidArgument, ConstBuffer> =>
  withOptions(options, () =>
    Layer.scopedContext(withTime(options.clock, Layer.build(engineLayer(platform(options), options))))
  )
