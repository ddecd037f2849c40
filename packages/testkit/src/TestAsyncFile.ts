/** Files on the simulated disk. */
import "@effect-pal/core/backend/requirements"
import type { AsyncFile } from "@effect-pal/core/AsyncFile"
import { asyncFileLayer } from "@effect-pal/core/backend/layers"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { Closed } from "@effect-pal/core/PalError"
import type * as Layer from "effect/Layer"
import { FAMILY, sharedPlatform } from "./internal/Simulation.js"

/** The file service, on an engine of any family. Tasks on real threads still see the real disk. */
export const layer = (): Layer.Layer<AsyncFile, Closed, ExecutionEngine> => asyncFileLayer(FAMILY, sharedPlatform)
