/** The members of FileSystem that differ between the versions of Effect, as `@effect/platform-node` has them. */
import type { PlatformError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import { keepContext } from "@effect-pal/core/backend/layers"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Disk } from "../Disk.js"
import { method } from "../platformErrors.js"
import type { Rules } from "../Rules.js"
import * as trees from "../trees.js"
import { MAX_QUEUED_EVENTS, subscribe } from "../watch.js"

export type OwnMembers = Pick<FileSystem.FileSystem, "remove" | "watch">

export const rules: Rules = { copiesLinksVerbatim: false, toleratesMissingTemp: false, followsLink: () => true }

const EVENTS = {
  Create: FileSystem.WatchEventCreate,
  Update: FileSystem.WatchEventUpdate,
  Remove: FileSystem.WatchEventRemove
}

export const ownMembers = (disk: Disk): OwnMembers => ({
  remove: (path, options) =>
    method("remove", [path], () => trees.remove(disk, path, options?.recursive ?? false, options?.force ?? false)),
  watch: (path, options) =>
    Stream.asyncPush<FileSystem.WatchEvent, PlatformError>(
      (emit) =>
        subscribe(disk, path, options?.recursive ?? false, (kind, name) => emit.single(EVENTS[kind]({ path: name }))),
      { bufferSize: MAX_QUEUED_EVENTS, strategy: "dropping" }
    ).pipe(
      Stream.toPull,
      Effect.map((pull) => Stream.repeatEffectChunkOption(keepContext(pull))),
      Stream.unwrapScoped
    )
})
