/** An engine on `worker_threads` and `node:fs`. */
import "@effect-pal/core/backend/requirements"
import { engineLayer, withOptions } from "@effect-pal/core/backend/layers"
import type { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import type * as ExecutionEngine from "@effect-pal/core/ExecutionEngine"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import type * as Layer from "effect/Layer"
import { enginePlatform } from "./internal/platform.js"

/** Options of the engine. */
export interface Options extends ExecutionEngine.Options {
  /** For a bundled program: the file URL or path of the bundle that calls `NodeWorker.run`. */
  readonly worker?: string | URL | undefined
}

/** A new engine, whose threads share the provided heap. */
export const layer = (
  options: Options = {}
): Layer.Layer<ExecutionEngine.ExecutionEngine, InvalidArgument, ConstBuffer> =>
  withOptions(options, () => engineLayer(enginePlatform(options), options))
