/** Replays a run that failed, shrinks it, and puts what was found into words. */
import { setImmediate as nextTurn } from "node:timers/promises"
import * as Effect from "effect/Effect"
import type { Strike } from "../Faults.js"
import { listUnder } from "../trace/makeReport.js"
import type { Step } from "../trace/Timeline.js"
import { type Plan, writePlan } from "./Plan.js"
import { Run } from "./Run.js"
import { type Failed, type Outcome, runOnce, type Test } from "./runOnce.js"
import { planOf, shrink } from "./shrink.js"
import { signatureOf } from "./signature.js"

const MAX_ATTEMPTS = 1000
/** A run with fewer faults may wait for ever, so each has a time limit: so many times that of the first, and a margin. */
const SLOWER_BY = 4
const ATTEMPT_MARGIN_MILLIS = 250
const REPLAY_MARGIN_MILLIS = 10_000
/** More would not fit a command line. */
const MAX_PLAN_LENGTH = 2000

const NOT_DETERMINISTIC = `The test is not deterministic: a replay of the same seed %s, so there are no steps to show. The usual causes:
  state that outlives a run, such as a counter or a cache outside the Effect, or a layer that is provided outside
  Math.random, Date.now or crypto in place of Effect's Random and Clock
  a real timer, file or socket, or latency on the real clock, which { clock: "auto" } replaces`

export interface Explanation {
  /** The run that is described: the smallest that failed. */
  readonly failed: Failed
  readonly text: string
  readonly timeline: ReadonlyArray<Step>
  readonly strikes: ReadonlyArray<Strike>
  readonly replay: string | undefined
}

export interface Settings {
  readonly shrinkMillis: number
  /** How long the first run took. */
  readonly tookMillis: number
  /** The last run that passed. */
  readonly passed: Run | undefined
  /** What to show if there is no time to explain. */
  lastWords(): string
}

const counted = (count: number, noun: string): string =>
  `${count === 0 ? "no" : count} ${noun}${count === 1 ? "" : "s"}`

const sizeOf = ({ run }: Failed): string =>
  `${counted(run.hits.length, "fault")} and ${counted(run.reorderings.size, "reordering")}`

const showStrike = ({ fault, operation, subject }: Strike): string =>
  `${fault} at ${operation}${subject && ` of ${subject}`}`

const explanationOf = (failed: Failed, paragraphs: ReadonlyArray<string>, replay: string | undefined): Explanation => {
  const { hits, timeline } = failed.run
  const strikes = hits.map(({ strike }) => strike)
  const faults = strikes.length === 0 ? [] : [listUnder("Its faults:", strikes.map(showStrike))]
  const text = [...paragraphs, ...faults, ...(timeline === undefined ? [] : [timeline.show()])].join("\n\n")
  return { failed, text, timeline: timeline?.steps ?? [], strikes, replay }
}

/** For a run that the user asked to replay. */
export const describe = (failed: Failed): Explanation =>
  explanationOf(failed, [`This replay has ${sizeOf(failed)}.`], writePlan(failed.run.plan))

const notDeterministic = (first: Failed, replay: Outcome): Explanation => {
  const what = replay === "passed" ? "passed" : replay === "late" ? "did not end" : "failed in another way"
  return explanationOf(first, [NOT_DETERMINISTIC.replace("%s", what)], undefined)
}

export const explain = <R>(test: Test<R>, first: Failed, settings: Settings): Effect.Effect<Explanation, never, R> =>
  Effect.gen(function* () {
    const { lastWords, passed, shrinkMillis, tookMillis } = settings
    const signature = signatureOf(first.cause)
    const isSame = (outcome: Outcome): outcome is Failed =>
      typeof outcome === "object" && signatureOf(outcome.cause) === signature
    const mode = first.run.hang === undefined ? "replay" : "hastyReplay"
    const replay = (plan: Plan, marginMillis: number) =>
      // A short simulation never lets the event loop turn by itself.
      Effect.flatMap(
        Effect.promise(() => nextTurn()),
        () => runOnce(test, new Run(plan, mode), tookMillis * SLOWER_BY + marginMillis, lastWords)
      )

    const whole = yield* replay(first.run.plan, REPLAY_MARGIN_MILLIS)
    if (!isSame(whole)) return notDeterministic(first, whole)

    const endMillis = performance.now() + shrinkMillis
    let attempts = 0
    const isSpent = () => attempts >= MAX_ATTEMPTS || performance.now() >= endMillis
    const attempt = (plan: Plan) => {
      attempts++
      return Effect.map(replay(plan, ATTEMPT_MARGIN_MILLIS), (outcome) => (isSame(outcome) ? outcome : undefined))
    }

    // A test may count on a fault that always strikes. Without it, it would fail alike, and not for its bug.
    const byChance = passed?.hits.filter(({ isCertain }) => !isCertain) ?? []
    const keepsCertain =
      passed !== undefined &&
      byChance.length < passed.hits.length &&
      !isSpent() &&
      (yield* replay({ ...passed.plan, sites: byChance }, ATTEMPT_MARGIN_MILLIS)) !== "passed"

    const small = yield* shrink(whole, { attempt, isSpent, keepsCertain })
    const limit = isSpent() && shrinkMillis > 0 ? " Shrinking stopped at its limit, so a smaller run may fail too." : ""
    if (small === whole) return explanationOf(whole, [`The run has ${sizeOf(whole)}.${limit}`], undefined)

    // A test that fails now and then may have failed by chance, in a run that lacks what its bug needs.
    const again = yield* replay(planOf(small), REPLAY_MARGIN_MILLIS)
    if (!isSame(again)) return notDeterministic(first, again)

    const text = writePlan(planOf(small))
    const how =
      text.length > MAX_PLAN_LENGTH
        ? "pass the failure's `replay` as the option of that name"
        : `set PAL_REPLAY=${text}, or pass that as the option \`replay\``
    const summary = `It shrank from ${sizeOf(whole)} to ${sizeOf(again)}.${limit}\nTo replay the small run, ${how}.`
    return explanationOf(again, [summary], text)
  })
