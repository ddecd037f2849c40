/** Effect's FileSystem on the simulated disk, with Linux's rules and errors. */
import "@effect-pal/core/backend/requirements"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { FileSystem } from "./internal/disk/effectTags.js"
import { makeFileSystem } from "./internal/disk/fileSystem.js"
import { sharedPlatform } from "./internal/Simulation.js"

/** It sees the same files as `TestAsyncFile.layer` on the same engine. The working folder is `/`. */
export const layer = (): Layer.Layer<FileSystem, never, ExecutionEngine> =>
  Layer.effect(
    FileSystem,
    Effect.map(sharedPlatform, ({ simulation }) => makeFileSystem(simulation.disk))
  )
