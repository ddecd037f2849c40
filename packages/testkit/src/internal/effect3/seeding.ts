/** What a run of `TestSeeds.explore` has of its own. */
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as Random from "effect/Random"
import * as TestContext from "effect/TestContext"

const seedRef = FiberRef.unsafeMake<number | undefined>(undefined)

export const exploredSeed: Effect.Effect<number | undefined> = FiberRef.get(seedRef)

export const withSeed = <A, E, R>(test: Effect.Effect<A, E, R>, seed: number): Effect.Effect<A, E, R> =>
  test.pipe(Effect.locally(seedRef, seed), Effect.withRandom(Random.make(seed)))

export const withNewTestClock = <A, E, R>(test: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provide(test, TestContext.TestContext)

/** Under `it.effect` too, which has no logger. */
export const showUser = (message: string): Effect.Effect<void> => Console.error(message)
