/** Shared libraries whose symbols are JavaScript stand-ins. Arguments are checked as they are for C. */
import "@effect-pal/core/backend/requirements"
import { sharedLibraryLayer } from "@effect-pal/core/backend/layers"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { Closed } from "@effect-pal/core/PalError"
import type { SharedLibrary } from "@effect-pal/core/SharedLibrary"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { type Libraries, makeLibraries } from "./internal/libraries.js"
import { sharedPlatform } from "./internal/Simulation.js"

export type { Libraries }

/** The library service, on an engine of any family. Tasks see the stand-ins of the engine's `libraries` option. */
export const layer = (libraries: Libraries): Layer.Layer<SharedLibrary, Closed, ExecutionEngine> =>
  sharedLibraryLayer(
    "stand-ins",
    Effect.map(sharedPlatform, (platform) => ({
      ...platform,
      libraries: makeLibraries(libraries, platform.simulation.steps)
    }))
  )
