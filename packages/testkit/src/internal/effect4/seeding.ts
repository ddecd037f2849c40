/** What a run of `TestSeeds.explore` has of its own. */
import * as Console from "effect/Console"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Random from "effect/Random"
import * as TestClock from "effect/testing/TestClock"
import type { Run } from "../explore/Run.js"
import { simulatedRuntime } from "./runtime.js"

const CurrentRun = Context.Reference<Run | undefined>("effect-pal/testkit/CurrentRun", {
  defaultValue: () => undefined
})

export const currentRun: Effect.Effect<Run | undefined> = CurrentRun

export const inRun = <A, E, R>(test: Effect.Effect<A, E, R>, run: Run): Effect.Effect<A, E, R> =>
  Effect.flatMap(simulatedRuntime, (runtime) =>
    test.pipe(
      Effect.provide(runtime),
      Effect.provideService(CurrentRun, run),
      // Or a layer that is also provided outside would not be built again, with this seed.
      Effect.provideService(Layer.CurrentMemoMap, Layer.makeMemoMapUnsafe()),
      Random.withSeed(run.plan.seed)
    )
  )

export const withNewTestClock = <A, E, R>(test: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provide(test, TestClock.layer())

/** Under `it.effect` too, whose Console only records. */
export const showUser = (message: string): Effect.Effect<void> =>
  Console.consoleWith((current) => Effect.sync(() => ("errorLines" in current ? console : current).error(message)))
