/** What the soak uses of Effect that is not the same in both versions. */
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Random from "effect/Random"

/** A source of whole numbers from 0 to just below a bound. */
export const seededBelow = (seed: string): ((bound: number) => Effect.Effect<number>) => {
  const random = Effect.runSync(Random.withSeed(Effect.service(Random.Random), seed))
  return (bound) => Effect.sync(() => Math.floor(random.nextDoubleUnsafe() * bound))
}

/** Does not wait for the fiber to end. */
export const interruptFork = (fiber: Fiber.Fiber<unknown, unknown>): Effect.Effect<void> =>
  Effect.sync(() => fiber.interruptUnsafe())

export const asDefaultLogger = (logger: Logger.Logger<unknown, void>): Layer.Layer<never> => Logger.layer([logger])
