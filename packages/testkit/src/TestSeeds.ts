/**
 * Runs a test over many seeds, and explains the one that fails. Each function gives an Effect, so it fits `it.effect`
 * and `it.live` of `@effect/vitest` as it is.
 *
 * ```ts
 * it.effect("no update is lost", () => TestSeeds.explore(program.pipe(Effect.provide(TestPal.layer()))))
 * ```
 */

import "@effect-pal/core/backend/requirements"
import { present } from "@effect-pal/core/backend/base"
import { attempt } from "@effect-pal/core/backend/layers"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import { InvalidArgument, LimitExceeded } from "@effect-pal/core/PalError"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Run } from "./internal/explore/Run.js"
import { Search } from "./internal/explore/Search.js"
import { SeedFailure } from "./internal/explore/SeedFailure.js"
import { type Armed, armSweep, type Rule } from "./internal/Faults.js"
import { defaultSeed, sharedPlatform } from "./internal/Simulation.js"
import type { Step } from "./internal/trace/Timeline.js"

export type { Step }
export { SeedFailure }

const MAX_POINTS = 10_000

/** Options of `explore` and `sweep`. */
export interface Options {
  /** How many seeds to try. By default 100, and for a sweep 10. */
  readonly count?: number | undefined
  /** Tries only this seed. The environment variable `PAL_SEED` does the same. */
  readonly seed?: number | undefined
  /** Makes only the small run that a `SeedFailure` named. The environment variable `PAL_REPLAY` does the same. */
  readonly replay?: string | undefined
  /** How much real time to spend on shrinking a failure. By default 2 seconds. It also stops after 1,000 runs. */
  readonly shrinkTimeout?: Duration.DurationInput | undefined
}

/** The seed of the run in progress, which is also that of each test layer that names none. Outside `explore` it is 1. */
export const current: Effect.Effect<number> = defaultSeed

/**
 * Runs the test with the seeds from 1 up, until one fails. Provide the test layer inside it. Each run has Effect's
 * Random seeded alike, and under a TestClock a new one. A run that fails is made again, to record and to shrink it.
 */
export const explore = <R>(
  test: Effect.Effect<unknown, unknown, R>,
  options: Options = {}
): Effect.Effect<void, SeedFailure | InvalidArgument, R> =>
  Effect.gen(function* () {
    const search = yield* Search.make("TestSeeds.explore", () => test, options, 100)
    if (search.replay !== undefined) return void (yield* search.check(search.replay))
    for (let seed = search.firstSeed; seed <= search.lastSeed; seed++) yield* search.check({ seed, point: 0 })
  })

/** Lets a sweep's fault strike while the Effect runs. */
export type WithFault = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R | ExecutionEngine>

const withArmed =
  (armed: Armed): WithFault =>
  (effect) =>
    Effect.flatMap(sharedPlatform, ({ simulation }) =>
      Effect.acquireUseRelease(
        Effect.sync(() => simulation.faults.addArmed(armed)),
        () => effect,
        (remove) => Effect.sync(remove)
      )
    )

/**
 * For each seed, runs the test once for each point at which the fault could strike inside `withFault`, and once with
 * no fault. Gives the most points that a seed had, and fails if there were none.
 *
 * ```ts
 * TestSeeds.sweep({ fault: "powerCut" }, (withFault) =>
 *   Effect.gen(function* () {
 *     yield* Effect.ignore(withFault(save))
 *     yield* TestDisk.powerCycle
 *     yield* checkWhole
 *   }).pipe(Effect.provide(TestPal.layer()))
 * )
 * ```
 */
export const sweep = <R>(
  rule: Omit<Rule, "nth" | "chance">,
  test: (withFault: WithFault) => Effect.Effect<unknown, unknown, R>,
  options: Options = {}
): Effect.Effect<number, SeedFailure | InvalidArgument | LimitExceeded, R> =>
  Effect.gen(function* () {
    const operation = "TestSeeds.sweep"
    yield* attempt<Armed, InvalidArgument>(() => armSweep(rule, 1))
    const atPoint = (run: Run) => {
      run.swept = armSweep(rule, run.plan.point)
      return test(withArmed(run.swept))
    }
    const pointsOf = (run: Run) => present(run.swept, "each run of a sweep arms its fault").matched
    const search = yield* Search.make(operation, atPoint, options, 10)
    if (search.replay !== undefined) return pointsOf(yield* search.check(search.replay))

    let most = 0
    for (let seed = search.firstSeed; seed <= search.lastSeed; seed++) {
      // A run is the same as the one with no fault up to its point, so that one counts them all.
      const points = pointsOf(yield* search.check({ seed, point: 0 }))
      if (points > MAX_POINTS)
        return yield* Effect.fail(new LimitExceeded({ resource: "points of one sweep", limit: MAX_POINTS }))

      for (let point = 1; point <= points; point++) yield* search.check({ seed, point })
      most = Math.max(most, points)
    }
    if (most > 0) return most

    const problem = "matches no operation inside `withFault`, so nothing was tested"
    return yield* Effect.fail(new InvalidArgument({ operation, argument: "rule", problem }))
  })
