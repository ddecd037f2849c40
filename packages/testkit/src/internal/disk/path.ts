import { posix } from "node:path"
import type * as Path from "@effect/platform/Path"
import { makePath } from "#twin/disk/path.js"

const resolve = (...segments: ReadonlyArray<string>): string => posix.resolve("/", ...segments)

/** `node:path` for POSIX, resolved from the simulated working folder and not the process's. */
const paths: typeof posix = {
  ...posix,
  resolve,
  relative: (from, to) => posix.relative(resolve(from), resolve(to))
}

// The real Path is the module's namespace, in which `posix` and `default` lead back to the same functions.
Object.assign(paths, { posix: paths })

export const posixPath: Path.Path = makePath(Object.assign({ default: paths }, paths))
