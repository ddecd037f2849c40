import * as Effect from "effect/Effect"
import * as Queue from "effect/Queue"
import type * as Scope from "effect/Scope"

/**
 * Gives an Effect that waits for a SIGHUP. One that comes while nobody waits is kept, and several such count as one, since
 * a single reload will read the newest files.
 */
export const watchHangups: Effect.Effect<Effect.Effect<void>, never, Scope.Scope> = Effect.gen(function* () {
  const hangups = yield* Queue.dropping<void>(1)
  const note = () => Effect.runFork(Queue.offer(hangups, undefined))
  yield* Effect.acquireRelease(
    Effect.sync(() => process.on("SIGHUP", note)),
    () => Effect.sync(() => process.off("SIGHUP", note))
  )
  return Queue.take(hangups)
})
