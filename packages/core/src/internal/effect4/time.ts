import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Option from "effect/Option"

const UNITS = ["weeks", "days", "hours", "minutes", "seconds", "milliseconds", "microseconds", "nanoseconds"]

const isAmount = (value: unknown): boolean => typeof value === "number" && !Number.isNaN(value)

/** `Duration` itself would take NaN, a Date or `{ second: 5 }` for zero. */
const isMistaken = (input: unknown): boolean => {
  if (typeof input === "number") return !isAmount(input)
  if (typeof input !== "object" || input === null || Duration.isDuration(input)) return false
  if (Array.isArray(input)) return !input.every(isAmount)

  const parts = Object.entries(input).filter(([, amount]) => amount !== undefined)
  return parts.length === 0 || !parts.every(([unit, amount]) => UNITS.includes(unit) && isAmount(amount))
}

/** Undefined unless the input is a duration of zero or more. */
export const toMillis = (input: unknown): number | undefined => {
  const duration = isMistaken(input) ? undefined : Option.getOrUndefined(Duration.fromInput(input as Duration.Input))
  return duration === undefined || Duration.isNegative(duration) ? undefined : Duration.toMillis(duration)
}

export const monotonicNanos = (clock: Clock.Clock): bigint => clock.monotonicTimeNanosUnsafe()
