/** What fibers need in order to run in a simulation. Effect 3 runs them in microtasks, which is what `Steps` needs. */

import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"

/** Lets the event loop turn in the middle of a simulation's work. */
export const pause = (goOn: () => void): void => void setImmediate(goOn)

/** For the fibers of the test. */
export const simulatedRuntime: Effect.Effect<Context.Context<never>> = Effect.succeed(Context.empty())

/** For the fibers of a simulated thread. */
export const onSimulatedThread = <A, E>(effect: Effect.Effect<A, E>, clock: Clock.Clock): Effect.Effect<A, E> =>
  Effect.withClock(effect, clock)

/** A scoped layer that knows of the Scope around it. */
export const layerInScope = <A, E>(
  build: (enclosing: Scope.Scope | undefined) => Effect.Effect<Context.Context<A>, E, Scope.Scope>
): Layer.Layer<A, E> =>
  Layer.unwrapEffect(
    Effect.map(Effect.serviceOption(Scope.Scope), (scope) => Layer.scopedContext(build(Option.getOrUndefined(scope))))
  )
