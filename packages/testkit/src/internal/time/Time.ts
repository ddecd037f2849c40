/** What a simulation's steps need of a clock. */
import { interruptSoon } from "@effect-pal/core/backend/layers"
import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"

export interface Time {
  readonly clock: Clock.Clock
  now(): number
  /** Nothing waits for an alarm that `isUpkeep`. Returns the way to cancel it. */
  alarm(dueMillis: number, ring: () => void, isUpkeep: boolean): () => void
  runStep(run: () => void): void
  /** The steps have run out. */
  atRest(): void
}

/** The time of a Clock that someone else moves: the real one, or a TestClock. */
export const follow = (clock: Clock.Clock): Time => ({
  clock,
  now: () => clock.unsafeCurrentTimeMillis(),
  alarm(dueMillis, ring) {
    const sleep = Effect.runFork(clock.sleep(Duration.millis(dueMillis - clock.unsafeCurrentTimeMillis())))
    sleep.addObserver(ring)
    return () => interruptSoon(sleep)
  },
  runStep: (run) => run(),
  atRest: () => {}
})
