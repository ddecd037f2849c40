/** Changes on the simulated disk as `@effect/platform`'s watch events. Paths are relative to what is watched. */

import { posix } from "node:path"
import type { PlatformError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import { keepContext } from "@effect-pal/core/backend/layers"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Disk } from "./Disk.js"
import { type Folder, isInside, type Node, pathOf } from "./nodes.js"
import { method } from "./platformErrors.js"
import { stat } from "./trees.js"
import type { Change } from "./Volume.js"

/** Linux's default for inotify. Like it, a full queue drops new events. */
const MAX_QUEUED_EVENTS = 16_384

const EVENTS = {
  Create: FileSystem.WatchEventCreate,
  Update: FileSystem.WatchEventUpdate,
  Remove: FileSystem.WatchEventRemove
}

const namesOf = (folder: Folder, wanted: Node, recursive: boolean): Array<string> =>
  [...folder.entries].flatMap(([name, node]) => {
    if (node === wanted) return [name]
    return recursive && node.kind === "folder" ? namesOf(node, wanted, true).map((below) => `${name}/${below}`) : []
  })

const pathsOf = (change: Change, watched: Node, path: string, recursive: boolean): Array<string> => {
  if (change.node === watched) return change.kind === "Create" ? [] : [posix.basename(path)]
  if (watched.kind !== "folder") return []
  if (change.kind === "Update") return namesOf(watched, change.node, recursive)
  if (!(recursive ? isInside(change.folder, watched) : change.folder === watched)) return []
  return [posix.join(posix.relative(pathOf(watched), pathOf(change.folder)), change.name)]
}

export const watch = (
  disk: Disk,
  path: string,
  recursive: boolean
): Stream.Stream<FileSystem.WatchEvent, PlatformError> =>
  Stream.asyncPush<FileSystem.WatchEvent, PlatformError>(
    (emit) =>
      Effect.flatMap(
        method("stat", [path], () => stat(disk, path, true)),
        (watched) => {
          const watcher = (change: Change) => {
            for (const name of pathsOf(change, watched, path, recursive))
              emit.single(EVENTS[change.kind]({ path: name }))
          }
          const { watchers } = disk.volume
          return Effect.acquireRelease(
            Effect.sync(() => watchers.add(watcher)),
            () => Effect.sync(() => watchers.delete(watcher))
          )
        }
      ),
    { bufferSize: MAX_QUEUED_EVENTS, strategy: "dropping" }
  ).pipe(
    Stream.toPull,
    Effect.map((pull) => Stream.repeatEffectChunkOption(keepContext(pull))),
    Stream.unwrapScoped
  )
