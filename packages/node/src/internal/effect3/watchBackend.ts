/** Upstream's `watch` looks for a changed name in the working folder, and so reports a new file as removed. */
import { type PlatformError, SystemError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { watchPath } from "../watch.js"

const EVENTS = {
  Create: FileSystem.WatchEventCreate,
  Update: FileSystem.WatchEventUpdate,
  Remove: FileSystem.WatchEventRemove
}

const watch = (path: string, info: FileSystem.File.Info, options?: FileSystem.WatchOptions) =>
  Stream.asyncScoped<FileSystem.WatchEvent, PlatformError>((emit) => {
    const fail = (cause: unknown) =>
      emit.fail(
        new SystemError({ module: "FileSystem", reason: "Unknown", method: "watch", pathOrDescriptor: path, cause })
      )
    const watched = { isFolder: info.type === "Directory", recursive: options?.recursive ?? false }
    const start = () =>
      watchPath(path, watched, (kind, name) => emit.single(EVENTS[kind]({ path: name })))
        .on("error", fail)
        .on("close", () => emit.end())

    return Effect.acquireRelease(Effect.sync(start), (watcher) => Effect.sync(() => watcher.close()))
  })

/** Watches whatever the program's own `WatchBackend`, if it has one, does not. */
export const withWatchBackend = (layer: Layer.Layer<FileSystem.FileSystem>): Layer.Layer<FileSystem.FileSystem> => {
  const backend = Effect.map(Effect.serviceOption(FileSystem.WatchBackend), (given) =>
    FileSystem.WatchBackend.of({
      register: (...args) =>
        Option.orElseSome(
          Option.flatMap(given, (first) => first.register(...args)),
          () => watch(...args)
        )
    })
  )
  return Layer.provide(layer, Layer.effect(FileSystem.WatchBackend, backend))
}
