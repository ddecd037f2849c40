import * as Path from "@effect/platform/Path"
import * as Effect from "effect/Effect"

const plain = Effect.runSync(Effect.provide(Path.Path, Path.layer))
const resolve = (...segments: ReadonlyArray<string>): string => plain.resolve("/", ...segments)

/** POSIX paths, resolved from the simulated working folder and not the process's. */
export const posixPath: Path.Path = {
  ...plain,
  resolve,
  relative: (from, to) => plain.relative(resolve(from), resolve(to))
}
