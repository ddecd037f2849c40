/** Upstream's `watch` reports a new link that leads nowhere as removed, and a file's `Update` before its `Create`. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as FileSystem from "effect/FileSystem"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as PlatformError from "effect/PlatformError"
import * as Queue from "effect/Queue"
import * as Stream from "effect/Stream"
import { type ChangeKind, PathWatch } from "../watch.js"

const watch = (path: string, _: FileSystem.File.Info, options?: FileSystem.WatchOptions) =>
  Stream.callback<FileSystem.WatchEvent, PlatformError.PlatformError>((queue) => {
    const fail = (cause: unknown) => {
      const fields = { module: "FileSystem", _tag: "Unknown", method: "watch", pathOrDescriptor: path, cause } as const
      Queue.failCauseUnsafe(queue, Cause.fail(PlatformError.systemError(fields)))
    }
    const report = (_tag: ChangeKind, name: string) => Queue.offerUnsafe(queue, { _tag, path: name })
    const start = () => new PathWatch(path, options?.recursive ?? false, { report, fail })

    const watching = Effect.acquireRelease(Effect.sync(start), (watcher) => Effect.sync(() => watcher.close()))
    return Effect.map(watching, () => options?.onReady?.())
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
  // Fresh, or upstream's layer would be shared with a use of it that has no such backend.
  return Layer.provide(Layer.fresh(layer), Layer.effect(FileSystem.WatchBackend, backend))
}
