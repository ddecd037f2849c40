import type { Platform } from "@effect-pal/core/backend/layers"
import * as Effect from "effect/Effect"
import { files } from "./files.js"
import { processors } from "./processors.js"
import { makeThreads, type ThreadOptions } from "./threads.js"

export const FAMILY = "node"

export const platform = (options: ThreadOptions): Effect.Effect<Platform> =>
  Effect.sync(() => ({
    family: FAMILY,
    processors: processors(),
    threads: makeThreads(() => new URL("./effect-pal-thread.js", import.meta.url), options, undefined),
    files
  }))
