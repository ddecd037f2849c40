/** Threads with OS ids, names that the OS shows, priorities and affinities. */
import "@effect-pal/core/backend/requirements"
import { threadApiLayer } from "@effect-pal/core/backend/layers"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { Closed, InvalidArgument, Unsupported } from "@effect-pal/core/PalError"
import type { ThreadApi } from "@effect-pal/core/ThreadApi"
import type * as Layer from "effect/Layer"
import { FAMILY, platform } from "./internal/platform.js"

/** The thread service, on an engine of any family. */
export const layer = (): Layer.Layer<ThreadApi, Closed | InvalidArgument | Unsupported, ExecutionEngine> =>
  threadApiLayer(FAMILY, platform({}))
