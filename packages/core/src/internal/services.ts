/** The five services on one engine, as each family's aggregate layer provides them. */
import * as Layer from "effect/Layer"
import type { AsyncFile } from "../AsyncFile.js"
import type { ConstBuffer } from "../ConstBuffer.js"
import type { ExecutionEngine } from "../ExecutionEngine.js"
import type { InvalidArgument } from "../PalError.js"
import type { ThreadApi } from "../ThreadApi.js"
import * as Threadpool from "../Threadpool.js"

export type PalServices = ConstBuffer | ExecutionEngine | ThreadApi | Threadpool.Threadpool | AsyncFile

/** The engine is new, so the layers on it can find it neither closed nor full of pools. */
export const servicesLayer = <E, E2>(
  layers: {
    readonly buffers: Layer.Layer<ConstBuffer, E>
    readonly engine: Layer.Layer<ExecutionEngine, E, ConstBuffer>
    readonly threads: Layer.Layer<ThreadApi, E2, ExecutionEngine>
    readonly files: Layer.Layer<AsyncFile, E2, ExecutionEngine>
  },
  options: Threadpool.Options
): Layer.Layer<PalServices, E | InvalidArgument> =>
  Layer.catchAll(Threadpool.layer(options), (error) =>
    error._tag === "InvalidArgument" ? Layer.fail(error) : Layer.die(error)
  ).pipe(
    Layer.provideMerge(Layer.orDie(layers.threads)),
    Layer.provideMerge(Layer.orDie(layers.files)),
    Layer.provideMerge(layers.engine),
    Layer.provideMerge(layers.buffers)
  ) as Layer.Layer<PalServices, E | InvalidArgument>
