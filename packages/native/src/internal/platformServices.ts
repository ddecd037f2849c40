import type { FileSystem } from "@effect/platform/FileSystem"
import type { Path } from "@effect/platform/Path"
import { withPlatformServices } from "@effect-pal/node/backend/layers"
import type * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import { nativeFileSystem } from "#twin/fileSystemSource.js"

/** Adds Effect's Path, and this family's FileSystem. */
export const withNativeFileSystem = <R>(
  services: Context.Context<R>
): Effect.Effect<Context.Context<R | FileSystem | Path>> => withPlatformServices(services, nativeFileSystem)
