/** Every service, on what Node itself has. It needs no addon and no compiler. */
import "@effect-pal/core/backend/requirements"
import type { FileSystem } from "@effect/platform/FileSystem"
import type { Path } from "@effect/platform/Path"
import { makeServices, type PalServices, withOptions } from "@effect-pal/core/backend/layers"
import type * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import type * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { withPlatformServices } from "#twin/platformServices.js"
import { enginePlatform, heap } from "./internal/platform.js"
import type * as NodeExecutionEngine from "./NodeExecutionEngine.js"

/** The options of the heap, the engine and the pool. */
export interface Options extends ConstBuffer.Options, NodeExecutionEngine.Options, Threadpool.Options {}

/** What `layer` provides. */
export type Services = PalServices | FileSystem | Path

/** One heap, one engine and one pool, with every other service and Effect's FileSystem and Path. */
export const layer = (options: Options = {}): Layer.Layer<Services, InvalidArgument> =>
  withOptions(options, () =>
    Layer.scopedContext(
      Effect.flatMap(makeServices(heap(options), enginePlatform(options), options), withPlatformServices)
    )
  )
