/** The services on one engine, as each family's aggregate layer provides them. One Effect costs less than many Layers. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { AsyncFile } from "../../../AsyncFile.js"
import { AsyncSocket } from "../../../AsyncSocket.js"
import { ConstBuffer } from "../../../ConstBuffer.js"
import { type Options as EngineOptions, ExecutionEngine } from "../../../ExecutionEngine.js"
import type { InvalidArgument } from "../../../PalError.js"
import { SharedLibrary } from "../../../SharedLibrary.js"
import { ThreadApi } from "../../../ThreadApi.js"
import * as Threadpool from "../../../Threadpool.js"
import type { Platform } from "../../backends/Platform.js"
import { makeAsyncFile } from "../files/service.js"
import { makeSharedLibrary } from "../libraries/service.js"
import { makeAsyncSocket } from "../sockets/service.js"
import { makeThreadApi } from "../threads/service.js"
import { engineSlot, makeEngine } from "./service.js"

export type PalServices =
  ConstBuffer | ExecutionEngine | ThreadApi | Threadpool.Threadpool | AsyncFile | AsyncSocket | SharedLibrary

/** All but the pool, which a task must not have. */
export const makeEngineServices = <E>(
  buffers: ConstBuffer,
  platform: Effect.Effect<Platform, E, ConstBuffer | Scope.Scope>,
  options: EngineOptions
): Effect.Effect<Context.Context<Exclude<PalServices, Threadpool.Threadpool>>, E | InvalidArgument, Scope.Scope> =>
  Effect.map(Effect.provideService(makeEngine(platform, options), ConstBuffer, buffers), (service) => {
    const engine = engineSlot.of(service)
    return Context.make(ConstBuffer, buffers).pipe(
      Context.add(ExecutionEngine, service),
      Context.add(AsyncFile, makeAsyncFile(engine, engine.platform)),
      Context.add(AsyncSocket, makeAsyncSocket(engine, engine.platform)),
      Context.add(SharedLibrary, makeSharedLibrary(engine, engine.platform)),
      Context.add(ThreadApi, makeThreadApi(engine, engine.platform))
    )
  })

export const makeServices = <E>(
  heap: Effect.Effect<ConstBuffer, E, Scope.Scope>,
  platform: Effect.Effect<Platform, E, ConstBuffer | Scope.Scope>,
  options: EngineOptions & Threadpool.Options
): Effect.Effect<Context.Context<PalServices>, E | InvalidArgument, Scope.Scope> =>
  Effect.gen(function* () {
    const context = yield* makeEngineServices(yield* heap, platform, options)
    const pool = yield* Threadpool.make(options).pipe(
      Effect.provideService(ExecutionEngine, Context.get(context, ExecutionEngine)),
      // The engine is new, so it is neither closed nor full of pools.
      Effect.catchAll((error) => (error._tag === "InvalidArgument" ? Effect.fail(error) : Effect.die(error)))
    )
    return Context.add(context, Threadpool.Threadpool, pool)
  })
