/** What a run of `TestSeeds.explore` has of its own. */
import * as Console from "effect/Console"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Random from "effect/Random"
import * as TestClock from "effect/testing/TestClock"
import { simulatedRuntime } from "./runtime.js"

const ExploredSeed = Context.Reference<number | undefined>("effect-pal/testkit/ExploredSeed", {
  defaultValue: () => undefined
})

export const exploredSeed: Effect.Effect<number | undefined> = ExploredSeed

export const withSeed = <A, E, R>(test: Effect.Effect<A, E, R>, seed: number): Effect.Effect<A, E, R> =>
  Effect.flatMap(simulatedRuntime, (runtime) =>
    test.pipe(
      Effect.provide(runtime),
      Effect.provideService(ExploredSeed, seed),
      // Or a layer that is also provided outside would not be built again, with this seed.
      Effect.provideService(Layer.CurrentMemoMap, Layer.makeMemoMapUnsafe()),
      Random.withSeed(seed)
    )
  )

export const withNewTestClock = <A, E, R>(test: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provide(test, TestClock.layer())

/** Under `it.effect` too, whose Console only records. */
export const showUser = (message: string): Effect.Effect<void> =>
  Console.consoleWith((current) => Effect.sync(() => ("errorLines" in current ? console : current).error(message)))
