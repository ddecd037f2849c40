/** Effect's FileSystem and Path for Node. They add little to the time that the layers take to load, so they load with them. */
import * as NodeFileSystem from "@effect/platform-node-shared/NodeFileSystem"
import * as NodePath from "@effect/platform-node-shared/NodePath"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { FileSystem } from "effect/FileSystem"
import * as Layer from "effect/Layer"
import type { Path } from "effect/Path"
import { withWatchBackend } from "./watchBackend.js"

export type FileSystemSource = Layer.Layer<FileSystem>

export const nodeFileSystem: FileSystemSource = NodeFileSystem.layer

export const fileSystemLayer = (source: FileSystemSource): Layer.Layer<FileSystem> => withWatchBackend(source)

/** Neither service holds a resource, so they outlive the Scope that they are built in. */
export const withPlatformServices = <R>(
  services: Context.Context<R>,
  source: FileSystemSource = nodeFileSystem
): Effect.Effect<Context.Context<R | FileSystem | Path>> =>
  Effect.map(
    Effect.scoped(Layer.build(Layer.fresh(Layer.merge(fileSystemLayer(source), NodePath.layer)))),
    (platform) => Context.merge(services, platform)
  )
