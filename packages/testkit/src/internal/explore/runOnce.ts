/** Runs a test once, as a `Run` says. */
import { interruptSoon, waitFor } from "@effect-pal/core/backend/layers"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { inRun, showUser, withNewTestClock } from "#twin/seeding.js"
import { AutoClock } from "../time/AutoClock.js"
import { ownTimer } from "../time/RealWork.js"
import type { Run } from "./Run.js"

export type Test<R> = (run: Run) => Effect.Effect<unknown, unknown, R>

export interface Failed {
  readonly run: Run
  readonly cause: Cause.Cause<unknown>
}

/** `late` is a run that was stopped at its time limit. */
export type Outcome = Failed | "passed" | "late"

/** `lastWords` is shown if the caller is interrupted, as a runner does to a test at its timeout. */
export const runOnce = <R>(
  test: Test<R>,
  run: Run,
  limitMillis: number,
  lastWords: () => string
): Effect.Effect<Outcome, never, R> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const clock = yield* Effect.clock
      const seeded = inRun(
        Effect.suspend(() => test(run)),
        run
      )
      const hasTestClock = "adjust" in clock && AutoClock.behind(clock) === undefined
      // It has no parent, which would wait for finalizers that hang.
      const fiber = yield* Effect.forkDaemon(restore(hasTestClock ? withNewTestClock(seeded) : seeded))

      let hasEnded = false
      let stopTimer: (() => void) | undefined
      const ended = waitFor<Outcome>((resume) => {
        const end = (cause?: Cause.Cause<unknown>) => {
          const reason = run.hang === undefined ? cause : Cause.die(run.hang)
          resume(Effect.succeed(reason === undefined ? "passed" : { run, cause: reason }))
        }
        run.giveUp = end
        // In two halves, so that one pause of the process does not use it all up.
        const secondHalf = () => {
          stopTimer = ownTimer(limitMillis / 2, () => resume(Effect.succeed("late")))
        }
        if (Number.isFinite(limitMillis)) stopTimer = ownTimer(limitMillis / 2, secondHalf)
        fiber.addObserver((exit) => {
          hasEnded = true
          end(exit._tag === "Failure" ? exit.cause : undefined)
        })
      })

      const finish = () => {
        stopTimer?.()
        run.timeline?.end()
      }
      const outcome = yield* Effect.onInterrupt(restore(ended), () => {
        finish()
        // Its finalizers may hang too, so the words come before them.
        return Effect.zipRight(showUser(lastWords()), Fiber.interrupt(fiber))
      })
      finish()
      if (outcome === "late") interruptSoon(fiber)
      if (!hasEnded) run.abandon()
      return outcome
    })
  )
