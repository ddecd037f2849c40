import * as FileSystem from "@effect/platform/FileSystem"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"

/** Upstream's `stat` cannot be run synchronously. The first call loads the service. */
export const statsInline = Task.make(import.meta.url, "statsInline", (path) =>
  Effect.gen(function* () {
    const fs = yield* FileSystem.FileSystem
    yield* fs.stat(path)
    return Effect.runSyncExit(fs.stat(path))._tag === "Success"
  })
)
