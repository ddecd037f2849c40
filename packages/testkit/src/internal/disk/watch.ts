/** Changes on the simulated disk for FileSystem's `watch`. Paths are relative to what is watched. */

import { posix } from "node:path"
import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import type { Scope } from "effect/Scope"
import type { Disk } from "./Disk.js"
import { type Folder, isInside, type Node, pathOf } from "./nodes.js"
import { method } from "./platformErrors.js"
import { stat } from "./trees.js"
import type { Change } from "./Volume.js"

/** Linux's default for inotify. Like it, a full queue drops new events. */
export const MAX_QUEUED_EVENTS = 16_384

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

/** Reports each change until the Scope closes. `report` is called in the middle of the change, and must only queue it. */
export const subscribe = (
  disk: Disk,
  path: string,
  recursive: boolean,
  report: (kind: Change["kind"], path: string) => void
): Effect.Effect<unknown, PlatformError, Scope> =>
  Effect.flatMap(
    method("stat", [path], () => stat(disk, path, true)),
    (watched) => {
      const watcher = (change: Change) => {
        for (const name of pathsOf(change, watched, path, recursive)) report(change.kind, name)
      }
      const { watchers } = disk.volume
      return Effect.acquireRelease(
        Effect.sync(() => watchers.add(watcher)),
        () => Effect.sync(() => watchers.delete(watcher))
      )
    }
  )
