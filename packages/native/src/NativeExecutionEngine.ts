/** An engine whose I/O goes to io_uring or a completion port, or to threads of its own where there is neither. */
import "@effect-pal/core/backend/requirements"
import { engineLayer, withOptions } from "@effect-pal/core/backend/layers"
import type { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import type * as ExecutionEngine from "@effect-pal/core/ExecutionEngine"
import type { InvalidArgument, Unsupported } from "@effect-pal/core/PalError"
import type * as Layer from "effect/Layer"
import { enginePlatform } from "./internal/platform.js"

/** Options of the engine. */
export interface Options extends ExecutionEngine.Options {
  /** By default `"auto"`: io_uring on Linux and iocp on Windows if they work, and otherwise threads. `info.io` says which. */
  readonly io?: "auto" | "io_uring" | "iocp" | "threads" | undefined
  /** For a bundled program: the file URL or path of the bundle that calls `NativeWorker.run`. */
  readonly worker?: string | URL | undefined
}

/** A new engine, whose threads share the provided heap. */
export const layer = (
  options: Options = {}
): Layer.Layer<ExecutionEngine.ExecutionEngine, InvalidArgument | Unsupported, ConstBuffer> =>
  withOptions(options, () => engineLayer(enginePlatform(options), options))
