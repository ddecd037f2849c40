import * as Path from "@effect/platform/Path"
import * as Effect from "effect/Effect"

export const plainPath: Path.Path = Effect.runSync(Effect.provide(Path.Path, Path.layer))

/** Renews the members that are built on `resolve`. Here there are none to renew. */
export const makePath = (path: Path.Path): Path.Path => path
