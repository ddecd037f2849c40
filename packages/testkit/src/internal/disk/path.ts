import type * as Path from "@effect/platform/Path"
import { makePath, plainPath } from "./effect3/path.js"

const resolve = (...segments: ReadonlyArray<string>): string => plainPath.resolve("/", ...segments)

/** POSIX paths, resolved from the simulated working folder and not the process's. */
export const posixPath: Path.Path = makePath({
  ...plainPath,
  resolve,
  relative: (from, to) => plainPath.relative(resolve(from), resolve(to))
})
