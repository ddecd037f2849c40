import { makeHeap, type Platform } from "@effect-pal/core/backend/layers"
import type { ConstBuffer, Options } from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { entryBeside, type ThreadOptions } from "./entry.js"
import { files } from "./files.js"
import { memory, usableMemoryBytes } from "./memory.js"
import { osThreads } from "./osThreads.js"
import { processors } from "./processors.js"
import { checkNotRestarted } from "./serve.js"
import { sockets } from "./sockets.js"
import { makeWorkers } from "./workers.js"

export const FAMILY = "node"

export const platform = (options: ThreadOptions): Effect.Effect<Platform> =>
  Effect.sync(() => ({
    family: FAMILY,
    processors: processors(),
    ...makeWorkers(() => entryBeside(import.meta.url), options, osThreads),
    files,
    sockets,
    libraries: undefined
  }))

/** For an engine that the user's code makes. */
export const enginePlatform = (options: ThreadOptions): Effect.Effect<Platform> =>
  Effect.zipRight(Effect.sync(checkNotRestarted), platform(options))

export const heap = (options: Options | undefined): Effect.Effect<ConstBuffer, InvalidArgument, Scope.Scope> =>
  makeHeap(memory, usableMemoryBytes(), options)
