/** What a run of `TestSeeds.explore` has of its own. */
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as Random from "effect/Random"
import * as TestContext from "effect/TestContext"
import type { Run } from "../explore/Run.js"

const runRef = FiberRef.unsafeMake<Run | undefined>(undefined)

export const currentRun: Effect.Effect<Run | undefined> = FiberRef.get(runRef)

export const inRun = <A, E, R>(test: Effect.Effect<A, E, R>, run: Run): Effect.Effect<A, E, R> =>
  test.pipe(Effect.locally(runRef, run), Effect.withRandom(Random.make(run.plan.seed)))

export const withNewTestClock = <A, E, R>(test: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provide(test, TestContext.TestContext)

/** Under `it.effect` too, which has no logger. */
export const showUser = (message: string): Effect.Effect<void> => Console.error(message)
