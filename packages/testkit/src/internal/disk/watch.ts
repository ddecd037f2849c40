/** Changes on the simulated disk for FileSystem's `watch`. Paths are relative to what is watched. */

import { posix } from "node:path"
import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import type { Scope } from "effect/Scope"
import type { Disk } from "./Disk.js"
import { type Folder, isInside, type Node, pathOf } from "./nodes.js"
import { method } from "./platformErrors.js"
import { hasCode, stat } from "./trees.js"
import type { Change, Volume } from "./Volume.js"

/** Linux's default for inotify. Like it, a full queue drops new events. */
export const MAX_QUEUED_EVENTS = 16_384

type Report = (kind: Change["kind"], path: string) => void

/** What it holds, with each folder before its contents. */
const entriesIn = (node: Node | undefined, name: string, recursive: boolean): Array<[string, Node]> =>
  node?.kind !== "folder"
    ? []
    : [...node.entries].flatMap(([childName, child]) => {
        const path = posix.join(name, childName)
        return [[path, child], ...(recursive ? entriesIn(child, path, true) : [])]
      })

const watcherOf = (volume: Volume, path: string, first: Node, recursive: boolean, report: Report) => {
  let watched: Node | undefined = first
  const ownName = (node: Node) => (node.kind === "folder" ? "." : posix.basename(path))

  const find = (): Node | undefined => {
    try {
      return volume.find("stat", path, true)
    } catch (error) {
      return hasCode(error, "EACCES") ? watched : undefined
    }
  }

  /** A folder that comes or goes takes along what it holds, if that is watched. */
  const reportMove = (kind: "Create" | "Remove", name: string, node: Node, isEntered: boolean) => {
    const names = [name, ...(isEntered ? entriesIn(node, name, recursive) : []).map(([below]) => below)]
    for (const each of kind === "Create" ? names : names.reverse()) report(kind, each)
  }

  const reportIn = (folder: Folder, change: Change) => {
    if (change.kind === "Update") {
      for (const [name, node] of entriesIn(folder, ".", recursive)) if (node === change.node) report("Update", name)
    } else if (recursive ? isInside(change.folder, folder) : change.folder === folder) {
      const name = posix.join(posix.relative(pathOf(folder), pathOf(change.folder)), change.name)
      reportMove(change.kind, name, change.node, recursive)
    }
  }

  return (change: Change) => {
    const before = watched
    if (change.kind !== "Update") watched = find()

    if (watched === undefined) {
      if (before !== undefined) reportMove("Remove", ownName(before), before, true)
    } else if (watched !== before) {
      for (const [name] of entriesIn(before, ".", recursive).reverse()) report("Remove", name)
      reportMove("Create", ownName(watched), watched, true)
    } else if (change.kind === "Update" && change.node === watched) {
      report("Update", ownName(watched))
    } else if (watched.kind === "folder") {
      reportIn(watched, change)
    }
  }
}

/** Reports each change until the Scope closes. `report` is called in the middle of the change, and must only queue it. */
export const subscribe = (
  disk: Disk,
  path: string,
  recursive: boolean,
  report: Report
): Effect.Effect<unknown, PlatformError, Scope> =>
  Effect.flatMap(
    method("stat", [path], () => stat(disk, path, true)),
    (watched) => {
      const watcher = watcherOf(disk.volume, path, watched, recursive, report)
      const { watchers } = disk.volume
      return Effect.acquireRelease(
        Effect.sync(() => watchers.add(watcher)),
        () => Effect.sync(() => watchers.delete(watcher))
      )
    }
  )
