import type { PlatformError } from "@effect/platform/Error"
import { waitFor } from "@effect-pal/core/backend/layers"
import * as Effect from "effect/Effect"
import { badArgument, isPlatformError, systemError } from "#twin/disk/errors.js"
import { checkPath, Refusal } from "./arguments.js"
import { Errno } from "./Errno.js"

/** These are built on `fs.promises`, which rejects a bad argument as it does any failure. */
const PROMISED = ["readDirectory", "readDirectoryEntries"]

/** A FileSystem method over the disk's calls. `subjects` are its paths or its descriptor; an error names the first. */
export const method = <A>(
  name: string,
  subjects: readonly [string | number, ...Array<string>],
  run: () => Promise<A>
): Effect.Effect<A, PlatformError> => {
  const checkAndRun = (): Promise<A> => {
    try {
      for (const subject of subjects) if (typeof subject !== "number") checkPath(subject)
      return run()
    } catch (cause) {
      return Promise.reject(cause)
    }
  }
  const explain = (cause: unknown) => {
    if (cause instanceof Refusal && !PROMISED.includes(name)) return Effect.fail(badArgument(name, cause))
    if (cause instanceof Refusal || cause instanceof Errno) return Effect.fail(systemError(name, subjects[0], cause))
    return isPlatformError(cause) ? Effect.fail(cause) : Effect.die(cause)
  }

  return waitFor<A, PlatformError>((resume) => {
    checkAndRun().then(
      (value) => resume(Effect.succeed(value)),
      (cause) => resume(explain(cause))
    )
  })
}
