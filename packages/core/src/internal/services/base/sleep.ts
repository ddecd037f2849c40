import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { keepContext } from "#twin/suspension.js"
import { monotonicNanos } from "#twin/time.js"
import { MAX_TIMER_MILLIS } from "../../mechanisms/base/limits.js"

/** A TestClock at a real date counts in doubles, to which much less than this adds nothing. */
const MIN_SLEEP_MILLIS = 0.001

export const nanosOf = (millis: number): bigint => BigInt(Math.ceil(millis * 1e6))

/** A timer may fire up to a millisecond early, so this sleeps again until the monotonic clock agrees. */
export const sleepUntil = (clock: Clock.Clock, endNanos: bigint): Effect.Effect<void> =>
  Effect.suspend(() => {
    const leftMillis = Number(endNanos - monotonicNanos(clock)) / 1e6
    if (leftMillis <= 0) return Effect.void
    return Effect.zipRight(
      keepContext(clock.sleep(Duration.millis(Math.min(Math.max(leftMillis, MIN_SLEEP_MILLIS), MAX_TIMER_MILLIS)))),
      sleepUntil(clock, endNanos)
    )
  })

export const sleep = (millis: number): Effect.Effect<void> => {
  if (millis === 0) return Effect.yieldNow()
  if (!Number.isFinite(millis)) return keepContext(Effect.never)
  return Effect.clockWith((clock) => sleepUntil(clock, monotonicNanos(clock) + nanosOf(millis)))
}
