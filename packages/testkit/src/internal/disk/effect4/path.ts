import * as NodePath from "@effect/platform-node-shared/NodePath"
import * as Effect from "effect/Effect"
import * as Path from "effect/Path"

export const plainPath: Path.Path = Effect.runSync(Effect.provide(Path.Path, NodePath.layerPosix))

/** Renews the members that are built on `resolve`. */
export const makePath = (path: Path.Path): Path.Path =>
  Path.make({
    ...path,
    // Only the working folder is resolved, since a URL keeps a trailing slash.
    toFileUrl: (name) => path.toFileUrl(path.isAbsolute(name) ? name : path.join(path.resolve(), name))
  })
