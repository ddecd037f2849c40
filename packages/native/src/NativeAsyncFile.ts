/** Files with inline reads of cached data, io_uring for the rest, direct I/O and mapping. */
import "@effect-pal/core/backend/requirements"
import type { AsyncFile } from "@effect-pal/core/AsyncFile"
import { asyncFileLayer } from "@effect-pal/core/backend/layers"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { Closed, InvalidArgument, Unsupported } from "@effect-pal/core/PalError"
import type * as Layer from "effect/Layer"
import { FAMILY, platform } from "./internal/platform.js"

/** The file service. It uses a native engine's I/O backend, and on any other engine opens one of its own. */
export const layer = (): Layer.Layer<AsyncFile, Closed | InvalidArgument | Unsupported, ExecutionEngine> =>
  asyncFileLayer(FAMILY, platform({}))
