/** Sockets on the simulated network. */
import "@effect-pal/core/backend/requirements"
import type { AsyncSocket } from "@effect-pal/core/AsyncSocket"
import { asyncSocketLayer } from "@effect-pal/core/backend/layers"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { Closed } from "@effect-pal/core/PalError"
import type * as Layer from "effect/Layer"
import { FAMILY, sharedPlatform } from "./internal/Simulation.js"

/** The socket service, on an engine of any family. Tasks on real threads still see the real network. */
export const layer = (): Layer.Layer<AsyncSocket, Closed, ExecutionEngine> => asyncSocketLayer(FAMILY, sharedPlatform)
