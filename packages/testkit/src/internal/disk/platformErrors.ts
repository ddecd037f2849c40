import { BadArgument, type PlatformError, SystemError, type SystemErrorReason } from "@effect/platform/Error"
import { waitFor } from "@effect-pal/core/backend/layers"
import * as Effect from "effect/Effect"
import { Errno } from "./Errno.js"

/** The reasons that `@effect/platform-node` gives. Every other code is `Unknown`, with the code on the cause. */
const REASONS: Readonly<Record<string, SystemErrorReason>> = {
  ENOENT: "NotFound",
  EACCES: "PermissionDenied",
  EEXIST: "AlreadyExists",
  EISDIR: "BadResource",
  ENOTDIR: "BadResource",
  ELOOP: "BadResource",
  EBUSY: "Busy"
}

export const badArgument = (method: string, description: string): BadArgument =>
  new BadArgument({ module: "FileSystem", method, description })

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
      if (!(cause instanceof Errno)) return cause instanceof BadArgument ? Effect.fail(cause) : Effect.die(cause)
      const { code, message: description, syscall } = cause
      const reason = REASONS[code] ?? "Unknown"
      return Effect.fail(
        new SystemError({
          reason,
          module: "FileSystem",
          method: name,
          pathOrDescriptor: subjects[0],
          syscall,
          description,
          cause
        })
      )
    }
    run().then(
      (value) => resume(Effect.succeed(value)),
      (cause) => resume(explain(cause))
    )
  })
