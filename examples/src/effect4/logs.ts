import * as Effect from "effect/Effect"
import * as References from "effect/References"

/** Logs only warnings and errors. */
export const quietly = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provideService(effect, References.MinimumLogLevel, "Warn")
