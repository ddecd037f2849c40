import type { posix } from "node:path"
import * as NodePath from "@effect/platform-node-shared/NodePath"
import * as Effect from "effect/Effect"
import * as Path from "effect/Path"

const { fromFileUrl, toFileUrl } = Effect.runSync(Effect.provide(Path.Path, NodePath.layerPosix))

/** Adds the members that Effect has and `node:path` has not. */
export const makePath = (paths: typeof posix): Path.Path =>
  Path.make({
    ...paths,
    fromFileUrl,
    // Only the working folder is resolved, since a URL keeps a trailing slash.
    toFileUrl: (name) => toFileUrl(paths.isAbsolute(name) ? name : paths.join(paths.resolve(), name))
  })
