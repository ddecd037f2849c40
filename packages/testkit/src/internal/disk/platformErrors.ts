import type { PlatformError } from "@effect/platform/Error"
import { waitFor } from "@effect-pal/core/backend/layers"
import * as Effect from "effect/Effect"
import { Errno } from "./Errno.js"
import { badArgument, isPlatformError, systemError } from "./effect3/errors.js"

/** A FileSystem method over the disk's calls. `subjects` are its paths or its descriptor; an error names the first. */
export const method = <A>(
  name: string,
  subjects: readonly [string | number, ...Array<string>],
  run: () => Promise<A>
): Effect.Effect<A, PlatformError> =>
  waitFor<A, PlatformError>((resume) => {
    if (
      subjects.some((subject) => typeof subject !== "number" && (typeof subject !== "string" || subject.includes("\0")))
    ) {
      return resume(Effect.fail(badArgument(name, "a path must be a string with no NUL")))
    }

    const explain = (cause: unknown) => {
      if (cause instanceof Errno) return Effect.fail(systemError(name, subjects[0], cause))
      return isPlatformError(cause) ? Effect.fail(cause) : Effect.die(cause)
    }
    run().then(
      (value) => resume(Effect.succeed(value)),
      (cause) => resume(explain(cause))
    )
  })
