/** Upstream's `watch` looks for a changed name in the working folder, and so reports a new file as removed. */
import { type PlatformError, SystemError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { type ChangeKind, PathWatch } from "../watch.js"

const EVENTS = {
  Create: FileSystem.WatchEventCreate,
  Update: FileSystem.WatchEventUpdate,
  Remove: FileSystem.WatchEventRemove
}

const watch = (path: string, _: FileSystem.File.Info, options?: FileSystem.WatchOptions) =>
  Stream.asyncScoped<FileSystem.WatchEvent, PlatformError>((emit) => {
    const fail = (cause: unknown) =>
      emit.fail(
        new SystemError({ module: "FileSystem", reason: "Unknown", method: "watch", pathOrDescriptor: path, cause })
      )
    const report = (kind: ChangeKind, name: string) => emit.single(EVENTS[kind]({ path: name }))
    const start = () => new PathWatch(path, options?.recursive ?? false, { report, fail })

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
