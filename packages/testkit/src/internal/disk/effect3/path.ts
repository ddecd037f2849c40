import type { posix } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import { BadArgument } from "@effect/platform/Error"
import * as Path from "@effect/platform/Path"
import * as Effect from "effect/Effect"

const converting = <A>(method: string, description: string, convert: () => A): Effect.Effect<A, BadArgument> =>
  Effect.try({ try: convert, catch: (cause) => new BadArgument({ module: "Path", method, description, cause }) })

/** Adds the members that Effect has and `node:path` has not. */
export const makePath = (paths: typeof posix): Path.Path => ({
  ...paths,
  [Path.TypeId]: Path.TypeId,
  fromFileUrl: (url) =>
    converting("fromFileUrl", `Invalid file URL: ${url}`, () => fileURLToPath(url, { windows: false })),
  // Only the working folder is resolved, since a URL keeps a trailing slash.
  toFileUrl: (name) =>
    converting("toFileUrl", `Invalid path: ${name}`, () =>
      pathToFileURL(paths.isAbsolute(name) ? name : paths.join(paths.resolve(), name), { windows: false })
    )
})
