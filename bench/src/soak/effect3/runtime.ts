/** What the soak uses of Effect that is not the same in both versions. */
import type * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Random from "effect/Random"

/** A source of whole numbers from 0 to just below a bound. */
export const seededBelow = (seed: string): ((bound: number) => Effect.Effect<number>) => {
  const random = Random.make(seed)
  return (bound) => random.nextIntBetween(0, bound)
}

/** Does not wait for the fiber to end. */
export const interruptFork = (fiber: Fiber.Fiber<unknown, unknown>): Effect.Effect<void> => Fiber.interruptFork(fiber)

export const asDefaultLogger = (logger: Logger.Logger<unknown, void>): Layer.Layer<never> =>
  Logger.replace(Logger.defaultLogger, logger)
