/** What `explore` and `sweep` share: their options, and checking one run. */
import { setImmediate as nextTurn } from "node:timers/promises"
import { attempt, checkDuration } from "@effect-pal/core/backend/layers"
import { checkInteger, checkOptions } from "@effect-pal/core/backend/thread"
import { InvalidArgument } from "@effect-pal/core/PalError"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { showUser } from "#twin/seeding.js"
import { listUnder } from "../trace/makeReport.js"
import { describe, explain } from "./explain.js"
import { type Plan, readPlan } from "./Plan.js"
import { Run } from "./Run.js"
import { type Failed, runOnce, type Test } from "./runOnce.js"
import { SeedFailure } from "./SeedFailure.js"
import { withoutPackageFrames } from "./signature.js"

interface Options {
  readonly count?: unknown
  readonly seed?: unknown
  readonly replay?: unknown
  readonly shrinkTimeout?: unknown
}

const chooseSeeds = (operation: string, count: unknown, seed: unknown): [first: number, last: number] => {
  const text = process.env.PAL_SEED || undefined
  const chosen = seed ?? (Number.isNaN(Number(text)) ? text : Number(text))
  if (chosen === undefined) return [1, checkInteger(operation, "count", count, 1, 2 ** 32)]

  const only = checkInteger(operation, seed === undefined ? "PAL_SEED" : "seed", chosen, 0, Number.MAX_SAFE_INTEGER)
  return [only, only]
}

/** An option comes before either variable. */
const chooseReplay = (operation: string, { replay, seed }: Options): Plan | undefined => {
  if (replay !== undefined) return readPlan(operation, "replay", replay)
  const text = process.env.PAL_REPLAY
  return text && seed === undefined ? readPlan(operation, "PAL_REPLAY", text) : undefined
}

const interruptedIn = ({ numbers, plan: { point, seed }, waits }: Run, passes: number): string => {
  const where = point === 0 ? "" : ` at point ${point} of the sweep`
  const before = passes === 0 ? "" : ` ${passes} runs had passed, so it may only need a longer timeout.`
  const heading = `The test was interrupted with seed ${seed}${where}.${before} To replay it, set PAL_SEED=${seed}.`
  return listUnder(heading, waits.describe(numbers))
}

const failedWith = (operation: string, seed: number, point: number | undefined): string => {
  const where =
    point === undefined ? "" : point === 0 ? ", in the sweep's run with no fault" : ` at point ${point} of the sweep`
  const how = `To replay it, set PAL_SEED=${seed} in the environment, or pass { seed: ${seed} } to ${operation}.`
  return `The test failed with seed ${seed}${where}. ${how}`
}

export class Search<R> {
  readonly firstSeed: number
  readonly lastSeed: number
  readonly replay: Plan | undefined
  private readonly shrinkMillis: number
  private passes = 0
  private lastPassed: Run | undefined = undefined

  private constructor(
    private readonly operation: string,
    private readonly test: Test<R>,
    options: Options,
    defaultCount: number
  ) {
    ;[this.firstSeed, this.lastSeed] = chooseSeeds(operation, options.count ?? defaultCount, options.seed)
    this.replay = chooseReplay(operation, options)
    this.shrinkMillis = checkDuration(operation, "shrinkTimeout", options.shrinkTimeout ?? "2 seconds")
  }

  static make<R>(
    operation: string,
    test: Test<R>,
    options: Options,
    defaultCount: number
  ): Effect.Effect<Search<R>, InvalidArgument> {
    return attempt<Search<R>, InvalidArgument>(
      () => new Search(operation, test, checkOptions(operation, options), defaultCount)
    )
  }

  /** Gives the run if it passes. */
  check(plan: Plan): Effect.Effect<Run, SeedFailure | InvalidArgument, R> {
    const run = new Run(plan, plan === this.replay ? "replay" : this.lastPassed === undefined ? "first" : "quick")
    const lastWords = () => interruptedIn(run, this.passes)
    const startMillis = performance.now()
    const outcome = runOnce(this.test, run, Number.POSITIVE_INFINITY, lastWords)

    return Effect.flatMap(outcome, (ended): Effect.Effect<Run, SeedFailure | InvalidArgument, R> => {
      if (typeof ended === "object") return this.fail(ended, performance.now() - startMillis)
      if (!run.followedPlan) return Effect.fail(this.refuseUntested(plan))

      this.passes++
      this.lastPassed = run
      // A short simulation never lets the real event loop turn, and a runner needs it to report and to time out.
      return Effect.onInterrupt(
        Effect.promise(() => nextTurn(run)),
        () => showUser(lastWords())
      )
    })
  }

  /** A run that passed without its faults has shown nothing. */
  private refuseUntested(plan: Plan): InvalidArgument {
    const [argument, problem] =
      plan === this.replay
        ? [
            "replay",
            "does not fit this test: a fault that it names did not strike. The code or a path may have changed"
          ]
        : [
            "test",
            `is not deterministic: with seed ${plan.seed} it did not reach point ${plan.point} again. Provide the layer inside it`
          ]
    return new InvalidArgument({ operation: this.operation, argument, problem })
  }

  private fail(first: Failed, tookMillis: number): Effect.Effect<never, SeedFailure, R> {
    const { operation, shrinkMillis } = this
    const { plan, swept } = first.run
    const { seed } = plan
    const point = swept && plan.point
    const tell = ({ cause }: Failed, more: string) =>
      [failedWith(operation, seed, point), withoutPackageFrames(Cause.pretty(cause)), more].join("\n\n")
    const lastWords = () => tell(first, "It was interrupted while it was shrinking.")
    const explained =
      plan === this.replay
        ? Effect.succeed(describe(first))
        : explain(this.test, first, { shrinkMillis, tookMillis, lastWords, passed: this.lastPassed })

    return Effect.flatMap(explained, ({ failed, text, ...findings }) =>
      Effect.fail(
        new SeedFailure({ ...findings, message: tell(failed, text), cause: Cause.squash(failed.cause), seed, point })
      )
    )
  }
}
