/**
 * Runs a test over many seeds. It is an Effect, so it fits `it.effect` and `it.live` of `@effect/vitest` as it is.
 *
 * ```ts
 * it.effect("no update is lost", () => TestSeeds.explore(program.pipe(Effect.provide(TestPal.layer()))))
 * ```
 */
import { attempt } from "@effect-pal/core/backend/layers"
import { checkInteger } from "@effect-pal/core/backend/thread"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as Random from "effect/Random"
import * as TestContext from "effect/TestContext"
import { defaultSeed } from "./internal/Simulation.js"

const OPERATION = "TestSeeds.explore"

/** Options of `explore`. */
export interface Options {
  /** How many seeds to try. By default 100. */
  readonly count?: number | undefined
  /** Tries only this seed. The environment variable `PAL_SEED` does the same. */
  readonly seed?: number | undefined
}

/** A test failed with this seed. Its `cause` is what the test failed or died with. */
export class SeedFailure extends Error {
  readonly _tag = "SeedFailure" as const
  override readonly name: string = "SeedFailure"
  readonly seed: number
  constructor(seed: number, cause: Cause.Cause<unknown>) {
    const replay = `To replay it, set PAL_SEED=${seed} in the environment, or pass { seed: ${seed} } to ${OPERATION}.`
    super(`The test failed with seed ${seed}. ${replay}\n\n${Cause.pretty(cause)}`, { cause: Cause.squash(cause) })
    this.seed = seed
  }
}

const chooseSeeds = ({ count = 100, seed }: Options): [first: number, last: number] => {
  const chosen = seed ?? (process.env.PAL_SEED ? Number(process.env.PAL_SEED) : undefined)
  if (chosen === undefined) return [1, checkInteger(OPERATION, "count", count, 1, 2 ** 32)]
  checkInteger(OPERATION, seed === undefined ? "PAL_SEED" : "seed", chosen, 0, Number.MAX_SAFE_INTEGER)
  return [chosen, chosen]
}

/** The seed of the run in progress, which is also that of each test layer that names none. Outside `explore` it is 1. */
export const current: Effect.Effect<number> = FiberRef.get(defaultSeed)

/**
 * Runs the test with the seeds from 1 up, until one fails. Provide the test layer inside it. Each run has Effect's
 * Random seeded alike, and under a TestClock a new one.
 */
export const explore = <R>(
  test: Effect.Effect<unknown, unknown, R>,
  options: Options = {}
): Effect.Effect<void, SeedFailure | InvalidArgument, R> =>
  Effect.gen(function* () {
    const [first, last] = yield* attempt<[number, number], InvalidArgument>(() => chooseSeeds(options))
    const hasTestClock = "adjust" in (yield* Effect.clock)
    for (let seed = first; seed <= last; seed++) {
      const seeded = test.pipe(Effect.locally(defaultSeed, seed), Effect.withRandom(Random.make(seed)))
      const exit = yield* (hasTestClock ? Effect.provide(seeded, TestContext.TestContext) : seeded).pipe(
        // A test that hangs is interrupted by its runner, which shows nothing of how it ended.
        Effect.onInterrupt(() =>
          Effect.logError(`The test was interrupted with seed ${seed}. To replay it, set PAL_SEED=${seed}.`)
        ),
        Effect.exit
      )
      if (exit._tag === "Failure") return yield* Effect.fail(new SeedFailure(seed, exit.cause))
    }
  })
