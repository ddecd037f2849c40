/** When two runs failed in the same way. */
import { describeOrigin } from "@effect-pal/core/backend/thread"
import * as Cause from "effect/Cause"

/** The first frames of a failed assertion are its library's, and the same for every one. */
export const withoutPackageFrames = (stack: string): string => stack.replace(/\n +at .*[\\/]node_modules[\\/].*/g, "")

const tagOf = (value: unknown): unknown =>
  typeof value === "object" && value !== null ? (value as { _tag?: unknown })._tag : value

/** The kind of error and where it was made. Its words are left out, since a smaller run has other values in them. */
export const signatureOf = (cause: Cause.Cause<unknown>): string => {
  const error = Cause.squash(cause)
  if (typeof error !== "object" || error === null) return String(error).replace(/\d+/g, "")

  const { name, reason, stack } = error as { name?: unknown; reason?: unknown; stack?: unknown }
  const place = typeof stack === "string" ? describeOrigin({ stack: withoutPackageFrames(stack) }) : ""
  return [name, tagOf(error), tagOf(reason), place].map(String).join(" ")
}
