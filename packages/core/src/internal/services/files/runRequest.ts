import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { asyncWith } from "#twin/suspension.js"
import { FileError } from "../../../PalError.js"
import type { AsyncContext } from "../../mechanisms/base/asyncContext.js"
import type { Requests, Settle } from "../../mechanisms/files/Requests.js"
import { failWith, waitFor } from "../base/attempt.js"

/**
 * One request on a file as an Effect, which is good for one run. `start` can ask whether its caller was interrupted.
 * If `awaited`, the interruption returns only when the request has settled.
 */
export const runRequest = <A, E>(
  requests: Requests,
  awaited: boolean,
  start: (settle: Settle<A>, abandoned: () => boolean) => void
): Effect.Effect<A, E> => {
  let state: "new" | "running" | "abandoned" | "settled" = "new"
  let failure: unknown
  let onSettled: (() => void) | undefined
  let callerContext: AsyncContext

  const reportFailure = () => {
    const error = failure
    if (error instanceof FileError) callerContext.runInAsyncScope(() => requests.onFault(error))
  }

  return asyncWith<A, E>(
    (resume) => {
      const settle: Settle<A> = (error, value) => {
        failure = error
        if (state === "abandoned") reportFailure()
        state = "settled"
        onSettled?.()
        resume(error === undefined ? Effect.succeed(value) : failWith(error))
      }
      state = "running"
      requests.start((counted) => start(counted, () => state === "abandoned"), settle)
    },
    (cause, context) => {
      callerContext = context
      // It may have failed just as its caller was interrupted, who then never sees that.
      if (state !== "running") return Cause.isInterruptedOnly(cause) ? Effect.sync(reportFailure) : Effect.void

      state = "abandoned"
      if (!awaited) return Effect.void
      return waitFor((resume) => {
        onSettled = () => resume(Effect.void)
        if (state === "settled") onSettled()
      })
    }
  )
}
