import * as Effect from "effect/Effect"
import type { Narrowed } from "../../mechanisms/folders/access.js"

const REASONS: Record<Narrowed["lost"], string> = {
  owner: "its owner could not be kept",
  group: "its group could not be kept",
  ACL: "its ACL could not be copied",
  "unknown ACL":
    "it may have had an ACL, and none could be looked for. To keep the mode, install GNU coreutils or use the native layers"
}

const octal = (mode: number): string => mode.toString(8).padStart(4, "0")

/** Says why fewer may use a file that was replaced, if that is so. */
export const warnNarrowed = (narrowed: Narrowed | undefined): Effect.Effect<void> => {
  if (narrowed === undefined) return Effect.void

  const { lost, newMode, oldMode, path } = narrowed
  const change =
    newMode === oldMode
      ? `${path} now belongs to this process's user`
      : `The mode of ${path} is now ${octal(newMode)} and not ${octal(oldMode)}`
  return Effect.logWarning(`${change}, since ${REASONS[lost]}`)
}
