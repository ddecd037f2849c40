/** Every service, in memory: no thread, no disk, and one seed that decides every ordering. */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Path from "@effect/platform/Path"
import { type PalServices, servicesLayer } from "@effect-pal/core/backend/layers"
import type * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import type * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as TestAsyncFile from "./TestAsyncFile.js"
import * as TestConstBuffer from "./TestConstBuffer.js"
import * as TestExecutionEngine from "./TestExecutionEngine.js"
import * as TestFileSystem from "./TestFileSystem.js"
import * as TestThreadApi from "./TestThreadApi.js"

/** The options of the heap, the engine, the simulation and the pool. */
export interface Options extends ConstBuffer.Options, TestExecutionEngine.Options, Threadpool.Options {}

/** What `layer` provides. */
export type Services = PalServices | FileSystem | Path.Path

/** POSIX paths, resolved from the simulated working folder and not the process's. */
const pathLayer = Layer.effect(
  Path.Path,
  Effect.map(Path.Path, (path): Path.Path => {
    const resolve = (...segments: ReadonlyArray<string>) => path.resolve("/", ...segments)
    return { ...path, resolve, relative: (from, to) => path.relative(resolve(from), resolve(to)) }
  })
).pipe(Layer.provide(Path.layer))

/** One simulated machine, with every service and `@effect/platform`'s FileSystem and Path. */
export const layer = (options: Options = {}): Layer.Layer<Services, InvalidArgument> =>
  TestFileSystem.layer().pipe(
    Layer.provideMerge(
      servicesLayer(
        {
          buffers: TestConstBuffer.layer(options),
          engine: TestExecutionEngine.layer(options),
          threads: TestThreadApi.layer(),
          files: TestAsyncFile.layer()
        },
        options
      )
    ),
    Layer.provideMerge(pathLayer)
  )
