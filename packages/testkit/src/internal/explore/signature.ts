/** When two runs failed in the same way. */
import { describeOrigin } from "@effect-pal/core/backend/thread"
import * as Cause from "effect/Cause"

const PACKAGE_FRAMES = /^ +at .*[\\/]node_modules[\\/].*$/gm

const tagOf = (value: unknown): unknown =>
  typeof value === "object" && value !== null ? (value as { _tag?: unknown })._tag : value

/** The kind of error and where it was made. Its words are left out, since a smaller run has other values in them. */
export const signatureOf = (cause: Cause.Cause<unknown>): string => {
  const error = Cause.squash(cause)
  if (typeof error !== "object" || error === null) return String(error).replace(/\d+/g, "")

  const { name, reason, stack } = error as { name?: unknown; reason?: unknown; stack?: unknown }
  // The first frames of a failed assertion are the same for every one.
  const place = typeof stack === "string" ? describeOrigin({ stack: stack.replace(PACKAGE_FRAMES, "") }) : ""
  return [name, tagOf(error), tagOf(reason), place].map(String).join(" ")
}
