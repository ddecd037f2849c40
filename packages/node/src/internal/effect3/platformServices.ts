/**
 * `@effect/platform`'s FileSystem and Path for Node, loaded when first used. Importing them loads Schema, which takes as
 * long as Effect itself does. A tag is only its key, so the tags can be made here.
 */

import * as paths from "node:path"
import type { File, FileSystem } from "@effect/platform/FileSystem"
import type { Path } from "@effect/platform/Path"
import { keepContext } from "@effect-pal/core/backend/fibers"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"

const FileSystemTag = Context.GenericTag<FileSystem>("@effect/platform/FileSystem")
const PathTag = Context.GenericTag<Path>("@effect/platform/Path")

const EFFECTS = [
  ...["access", "chmod", "chown", "copy", "copyFile", "exists", "link", "makeDirectory", "makeTempDirectory"],
  ...["makeTempDirectoryScoped", "makeTempFile", "makeTempFileScoped", "open", "readDirectory", "readFile"],
  ...["readFileString", "readLink", "realPath", "remove", "rename", "stat", "symlink", "truncate", "utimes"],
  ...["writeFile", "writeFileString"]
]

type Methods = Record<string, (...args: Array<unknown>) => never>

/** Methods that load the real service, and pass the call on. `unwrap` makes their kind of result from an Effect of one. */
const forwarder = <A>(
  tag: Context.Tag<A, A>,
  load: () => Promise<{ layer: Layer.Layer<A> }>,
  context: Context.Context<never>
) => {
  let loaded: Methods | undefined
  const loading = Effect.flatMap(Effect.promise(load), ({ layer }) =>
    Effect.provide(Effect.provide(tag, layer), context)
  )
  const service = Effect.map(loading, (real) => {
    loaded = real as Methods
    return loaded
  })
  return (names: ReadonlyArray<string>, unwrap: (effect: Effect.Effect<never>) => unknown) =>
    Object.fromEntries(
      names.map((name) => [
        name,
        (...args: Array<unknown>) =>
          loaded?.[name](...args) ?? unwrap(Effect.map(service, (real) => real[name](...args)))
      ])
    )
}

/** A File's calls take turns on a Semaphore, after which each would go on in the async context of the one before. */
const keepingContext = (file: File): File => {
  const inTurn: Pick<File, "read" | "readAlloc" | "seek" | "truncate" | "write" | "writeAll"> = {
    read: (buffer) => keepContext(file.read(buffer)),
    readAlloc: (size) => keepContext(file.readAlloc(size)),
    seek: (offset, from) => keepContext(file.seek(offset, from)),
    truncate: (length) => keepContext(file.truncate(length)),
    write: (buffer) => keepContext(file.write(buffer)),
    writeAll: (buffer) => keepContext(file.writeAll(buffer))
  }
  return Object.assign(Object.create(file), inTurn)
}

export type FileSystemSource = () => Promise<{ layer: Layer.Layer<FileSystem> }>

export const nodeFileSystem: FileSystemSource = () => import("@effect/platform-node/NodeFileSystem")

const makeFileSystem = (source: FileSystemSource, context: Context.Context<never>): FileSystem => {
  const load = async () => {
    const [{ layer }, { withWatchBackend }] = await Promise.all([source(), import("./watchBackend.js")])
    return { layer: withWatchBackend(layer) }
  }
  const toFiles = forwarder(FileSystemTag, load, context)
  const effects = toFiles(EFFECTS, Effect.flatten)
  return {
    ...effects,
    open: (...args: Array<unknown>) => Effect.map(effects.open(...args) as Effect.Effect<File>, keepingContext),
    ...toFiles(["stream", "watch"], Stream.unwrap),
    ...toFiles(["sink"], Sink.unwrap)
  } as never
}

export const fileSystemLayer = (source: FileSystemSource): Layer.Layer<FileSystem> =>
  Layer.effect(
    FileSystemTag,
    Effect.map(Effect.context<never>(), (context) => makeFileSystem(source, context))
  )

export const withPlatformServices = <R>(
  services: Context.Context<R>,
  source: FileSystemSource = nodeFileSystem
): Effect.Effect<Context.Context<R | FileSystem | Path>> =>
  Effect.map(Effect.context<never>(), (context) => {
    const toPath = forwarder(PathTag, () => import("@effect/platform-node/NodePath"), context)
    const typeId = Symbol.for(PathTag.key)
    const path = { ...paths, [typeId]: typeId, ...toPath(["fromFileUrl", "toFileUrl"], Effect.flatten) }
    return services.pipe(
      Context.add(FileSystemTag, makeFileSystem(source, context)),
      Context.add(PathTag, path as never)
    )
  })
