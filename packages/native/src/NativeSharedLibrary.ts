/** Shared libraries through `koffi`, which is loaded when the first library is. */
import "@effect-pal/core/backend/requirements"
import { sharedLibraryLayer } from "@effect-pal/core/backend/layers"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { Closed, InvalidArgument, Unsupported } from "@effect-pal/core/PalError"
import type { SharedLibrary } from "@effect-pal/core/SharedLibrary"
import type * as Layer from "effect/Layer"
import { FAMILY, platform } from "./internal/platform.js"

/** The library service, on an engine of any family. Tasks have it only on a native engine. */
export const layer = (): Layer.Layer<SharedLibrary, Closed | InvalidArgument | Unsupported, ExecutionEngine> =>
  sharedLibraryLayer(FAMILY, platform({}))
