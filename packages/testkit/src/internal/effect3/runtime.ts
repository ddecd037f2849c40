/** What fibers need in order to run in a simulation. Effect 3 runs them in microtasks, which is what `Steps` needs. */

import type { AnyFiber } from "@effect-pal/core/backend/layers"
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"

/** Lets the event loop turn in the middle of a simulation's work. */
export const pause = (goOn: () => void): void => void setImmediate(goOn)

/** For the fibers of the test. */
export const simulatedRuntime: Effect.Effect<Context.Context<never>> = Effect.succeed(Context.empty())

const threadRef = FiberRef.unsafeMake(0, { join: (own) => own })

/** For the fibers of a simulated thread. */
export const onSimulatedThread = <A, E>(
  effect: Effect.Effect<A, E>,
  clock: Clock.Clock,
  thread: number
): Effect.Effect<A, E> => effect.pipe(Effect.withClock(clock), Effect.locally(threadRef, thread))

export const threadOf = (fiber: AnyFiber): number => fiber.getFiberRef(threadRef)

export const runningFiber = (): AnyFiber | undefined => Option.getOrUndefined(Fiber.getCurrentFiber())

/** A scoped layer that knows of the Scope around it. */
export const layerInScope = <A, E>(
  build: (enclosing: Scope.Scope | undefined) => Effect.Effect<Context.Context<A>, E, Scope.Scope>
): Layer.Layer<A, E> =>
  Layer.unwrapEffect(
    Effect.map(Effect.serviceOption(Scope.Scope), (scope) => Layer.scopedContext(build(Option.getOrUndefined(scope))))
  )
