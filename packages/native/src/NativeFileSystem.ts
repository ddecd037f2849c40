/** Effect's FileSystem for Node, which reads and inspects what the kernel has cached without a trip to another thread. */
import "@effect-pal/core/backend/requirements"
import type { FileSystem } from "@effect/platform/FileSystem"
import type { Unsupported } from "@effect-pal/core/PalError"
import { fileSystemLayer, nodeFileSystem } from "@effect-pal/node/backend/layers"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { nativeFileSystem } from "#twin/fileSystemSource.js"
import { loadAddon } from "./internal/addon.js"
import { whyNoCache } from "./internal/cachedFiles.js"

const fallBack = (log: typeof Effect.logInfo, reason: string) =>
  Effect.as(log(`NativeFileSystem is Node's own FileSystem here. ${reason}`), fileSystemLayer(nodeFileSystem))

/**
 * Takes the place of `NodeFileSystem.layer`, with the same results and errors. It starts no thread and no pool.
 *
 * It is that layer itself if the addon does not load, which it logs at the level Info, or if this system has no way to
 * ask the cache, which it logs at Debug.
 */
export const layer: Layer.Layer<FileSystem> = Layer.unwrapEffect(
  Effect.matchEffect(Effect.try({ try: loadAddon, catch: (error) => error as Unsupported }), {
    onFailure: ({ message }) => fallBack(Effect.logInfo, message),
    onSuccess: () => {
      const reason = whyNoCache()
      return reason === undefined
        ? Effect.succeed(fileSystemLayer(nativeFileSystem))
        : fallBack(Effect.logDebug, reason)
    }
  })
)
