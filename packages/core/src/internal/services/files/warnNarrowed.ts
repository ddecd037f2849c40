import * as Effect from "effect/Effect"
import type { Narrowed } from "../../mechanisms/folders/access.js"

const octal = (mode: number): string => mode.toString(8).padStart(4, "0")

/** Says why a file that was replaced lost some of its permissions, if it did. */
export const warnNarrowed = (narrowed: Narrowed | undefined): Effect.Effect<void> => {
  if (narrowed === undefined) return Effect.void

  const { lost, newMode, oldMode, path } = narrowed
  const why = lost === "group" ? "its group could not be kept" : "an ACL could not be looked for or copied"
  return Effect.logWarning(`The mode of ${path} is now ${octal(newMode)} and not ${octal(oldMode)}, since ${why}`)
}
