/** Every service, on the addon. Where the addon cannot load, the layer fails as `Unsupported`. */
import "@effect-pal/core/backend/requirements"
import type { FileSystem } from "@effect/platform/FileSystem"
import type { Path } from "@effect/platform/Path"
import { makeServices, type PalServices, withOptions } from "@effect-pal/core/backend/layers"
import type * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument, Unsupported } from "@effect-pal/core/PalError"
import type * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { enginePlatform, heap } from "./internal/platform.js"
import { withNativeFileSystem } from "./internal/platformServices.js"
import type * as NativeExecutionEngine from "./NativeExecutionEngine.js"

/** The options of the heap, the engine and the pool. */
export interface Options extends ConstBuffer.Options, NativeExecutionEngine.Options, Threadpool.Options {}

/** What `layer` provides. */
export type Services = PalServices | FileSystem | Path

/** One heap, one engine and one pool, with every other service, `NativeFileSystem`'s FileSystem and Effect's Path. */
export const layer = (options: Options = {}): Layer.Layer<Services, InvalidArgument | Unsupported> =>
  withOptions(options, () =>
    Layer.scopedContext(
      Effect.flatMap(makeServices(heap(options), enginePlatform(options), options), withNativeFileSystem)
    )
  )
