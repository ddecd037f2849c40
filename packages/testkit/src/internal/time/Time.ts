/** What a simulation's steps need of a clock. */
import { interruptSoon } from "@effect-pal/core/backend/layers"
import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"

/**
 * What a timer is for: a fiber's `sleep` on the Clock, a `timeout` of the library's, a pool's `upkeep`, for which nothing
 * waits, or the delay of a `request`, which a Promise of the library's may wait for.
 */
export type Purpose = "sleep" | "timeout" | "upkeep" | "request"

export interface Time {
  readonly clock: Clock.Clock
  /** It is a TestClock, which only the test moves. */
  readonly isManual?: boolean
  now(): number
  /** Returns the way to cancel it. */
  alarm(dueMillis: number, ring: () => void, purpose: Purpose): () => void
  runStep(run: () => void): void
  /** The steps have run out. */
  atRest(): void
}

/** The time of a Clock that someone else moves: the real one, or a TestClock. */
export const follow = (clock: Clock.Clock): Time => ({
  clock,
  isManual: "adjust" in clock,
  now: () => clock.unsafeCurrentTimeMillis(),
  alarm(dueMillis, ring) {
    const sleep = Effect.runFork(clock.sleep(Duration.millis(dueMillis - clock.unsafeCurrentTimeMillis())))
    sleep.addObserver(ring)
    return () => interruptSoon(sleep)
  },
  runStep: (run) => run(),
  atRest: () => {}
})
