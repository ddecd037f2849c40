/** What `explore` and `sweep` share: their options, and checking one run. */
import { setImmediate as nextTurn } from "node:timers/promises"
import { attempt, checkDuration } from "@effect-pal/core/backend/layers"
import { checkInteger, checkOptions } from "@effect-pal/core/backend/thread"
import { InvalidArgument } from "@effect-pal/core/PalError"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { showUser } from "../effect3/seeding.js"
import { listUnder } from "../trace/makeReport.js"
import { describe, type Explanation, explain } from "./explain.js"
import { type Plan, readPlan } from "./Plan.js"
import { Run } from "./Run.js"
import { type Failed, runOnce, type Test } from "./runOnce.js"

interface Options {
  readonly count?: unknown
  readonly seed?: unknown
  readonly replay?: unknown
  readonly shrinkTimeout?: unknown
}

export type Findings = Omit<Explanation, "failed"> & { readonly point: number | undefined }
type FailureClass<E> = new (seed: number, cause: Cause.Cause<unknown>, findings?: Findings) => E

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

export class Search<E extends Error, R> {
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
    defaultCount: number,
    private readonly Failure: FailureClass<E>
  ) {
    ;[this.firstSeed, this.lastSeed] = chooseSeeds(operation, options.count ?? defaultCount, options.seed)
    this.replay = chooseReplay(operation, options)
    this.shrinkMillis = checkDuration(operation, "shrinkTimeout", options.shrinkTimeout ?? "2 seconds")
  }

  static make<E extends Error, R>(
    operation: string,
    test: Test<R>,
    options: Options,
    defaultCount: number,
    Failure: FailureClass<E>
  ): Effect.Effect<Search<E, R>, InvalidArgument> {
    return attempt<Search<E, R>, InvalidArgument>(
      () => new Search(operation, test, checkOptions(operation, options), defaultCount, Failure)
    )
  }

  /** Gives the run if it passes. */
  check(plan: Plan): Effect.Effect<Run, E | InvalidArgument, R> {
    const run = new Run(plan, plan === this.replay ? "replay" : this.lastPassed === undefined ? "first" : "quick")
    const lastWords = () => interruptedIn(run, this.passes)
    const startMillis = performance.now()
    const outcome = runOnce(this.test, run, Number.POSITIVE_INFINITY, lastWords)

    return Effect.flatMap(outcome, (ended): Effect.Effect<Run, E | InvalidArgument, R> => {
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

  private fail(first: Failed, tookMillis: number): Effect.Effect<never, E, R> {
    const { Failure, shrinkMillis } = this
    const { plan, swept } = first.run
    const lastWords = () =>
      `${new Failure(plan.seed, first.cause).message}\n\nIt was interrupted while it was shrinking.`
    const explained =
      plan === this.replay
        ? Effect.succeed(describe(first))
        : explain(this.test, first, { shrinkMillis, tookMillis, lastWords, passed: this.lastPassed })

    return Effect.flatMap(explained, ({ failed, ...findings }) =>
      Effect.fail(new Failure(plan.seed, failed.cause, { ...findings, point: swept && plan.point }))
    )
  }
}
