/** The members of FileSystem that differ between the versions of Effect, as `@effect/platform-node-shared` has them. */
import * as Effect from "effect/Effect"
import type * as FileSystem from "effect/FileSystem"
import * as Queue from "effect/Queue"
import * as Stream from "effect/Stream"
import type { Disk } from "../Disk.js"
import { method } from "../platformErrors.js"
import { typeOf } from "../platformFile.js"
import type { Rules } from "../Rules.js"
import * as trees from "../trees.js"
import { MAX_QUEUED_EVENTS, subscribe } from "../watch.js"
import { infoOf } from "./file.js"

export type OwnMembers = Pick<FileSystem.FileSystem, "lstat" | "readDirectoryEntries" | "remove" | "watch">

export const rules: Rules = {
  copiesLinksVerbatim: true,
  toleratesMissingTemp: true,
  followsLink: (options) => options?.noFollow !== true
}

/** An empty folder is removed without `recursive`. */
const remove = async (disk: Disk, path: string, recursive: boolean, force: boolean): Promise<void> => {
  try {
    await trees.remove(disk, path, recursive, force)
  } catch (error) {
    if (!trees.hasCode(error, "ERR_FS_EISDIR")) throw error
    await trees.removeFolder(disk, path).catch((cause) => {
      if (!force || !trees.hasCode(cause, "ENOENT")) throw cause
    })
  }
}

export const ownMembers = (disk: Disk): OwnMembers => ({
  lstat: (path) =>
    method("lstat", [path], () =>
      disk.call("stat", "lstat", [path], () => infoOf(disk.volume.find("lstat", path, false)))
    ),
  readDirectoryEntries: (path) =>
    method("readDirectoryEntries", [path], async () =>
      (await trees.list(disk, path)).map(([name, node]) => ({ name, type: typeOf(node) }))
    ),
  remove: (path, options) =>
    method("remove", [path], () => remove(disk, path, options?.recursive ?? false, options?.force ?? false)),
  watch: (path, options) =>
    Stream.unwrap(
      Effect.gen(function* () {
        const events = yield* Queue.dropping<FileSystem.WatchEvent>(MAX_QUEUED_EVENTS)
        yield* subscribe(disk, path, options?.recursive ?? false, (_tag, name) =>
          Queue.offerUnsafe(events, { _tag, path: name })
        )
        options?.onReady?.()
        return Stream.fromQueue(events)
      })
    )
})
