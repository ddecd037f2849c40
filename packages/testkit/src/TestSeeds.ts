/**
 * Runs a test over many seeds. It is an Effect, so it fits `it.effect` and `it.live` of `@effect/vitest` as it is.
 *
 * ```ts
 * it.effect("no update is lost", () => TestSeeds.explore(program.pipe(Effect.provide(TestPal.layer()))))
 * ```
 */

import "@effect-pal/core/backend/requirements"
import { setImmediate as nextTurn } from "node:timers/promises"
import { attempt } from "@effect-pal/core/backend/layers"
import { checkInteger } from "@effect-pal/core/backend/thread"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { showUser, withNewTestClock, withSeed } from "./internal/effect3/seeding.js"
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
  const text = process.env.PAL_SEED || undefined
  const chosen = seed ?? (Number.isNaN(Number(text)) ? text : Number(text))
  if (chosen === undefined) return [1, checkInteger(OPERATION, "count", count, 1, 2 ** 32)]
  const only = checkInteger(OPERATION, seed === undefined ? "PAL_SEED" : "seed", chosen, 0, Number.MAX_SAFE_INTEGER)
  return [only, only]
}

/** The seed of the run in progress, which is also that of each test layer that names none. Outside `explore` it is 1. */
export const current: Effect.Effect<number> = defaultSeed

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
      const seeded = withSeed(test, seed)
      const run = yield* Effect.fork(hasTestClock ? withNewTestClock(seeded) : seeded)
      // A test that hangs is interrupted by its runner. Its finalizers may hang too, so the seed is given before them.
      const exit = yield* Effect.onInterrupt(Fiber.await(run), () =>
        showUser(`The test was interrupted with seed ${seed}. To replay it, set PAL_SEED=${seed}.`).pipe(
          Effect.zipRight(Fiber.interrupt(run))
        )
      )
      if (exit._tag === "Failure") return yield* Effect.fail(new SeedFailure(seed, exit.cause))

      // A short simulation never lets the real event loop turn, and a runner needs it to report and to time out.
      if (seed < last) yield* Effect.promise(() => nextTurn())
    }
  })
