/** Files through `node:fs`, which runs each request on libuv's thread pool. */
import "@effect-pal/core/backend/requirements"
import type { AsyncFile } from "@effect-pal/core/AsyncFile"
import { asyncFileLayer } from "@effect-pal/core/backend/layers"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { Closed } from "@effect-pal/core/PalError"
import type * as Layer from "effect/Layer"
import { FAMILY, platform } from "./internal/platform.js"

/** The file service, on an engine of any family. */
export const layer = (): Layer.Layer<AsyncFile, Closed, ExecutionEngine> => asyncFileLayer(FAMILY, platform({}))
