/** What fibers need in order to run in a simulation. Effect 3 runs them in microtasks, which is what `Steps` needs. */
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"

/** For the fibers of the test. */
export const simulatedRuntime: Effect.Effect<Context.Context<never>> = Effect.succeed(Context.empty())

/** For the fibers of a simulated thread. */
export const onSimulatedThread = <A, E>(effect: Effect.Effect<A, E>, clock: Clock.Clock): Effect.Effect<A, E> =>
  Effect.withClock(effect, clock)
