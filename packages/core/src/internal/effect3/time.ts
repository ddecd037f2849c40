import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Option from "effect/Option"

/** `Duration` itself would turn a negative input into zero. */
const isNegative = (input: unknown): boolean => {
  if (typeof input === "number" || typeof input === "bigint") return !(input >= 0)
  if (typeof input === "string") return Number.parseFloat(input) < 0
  return Array.isArray(input) && input.some(isNegative)
}

/** Undefined unless the input is a duration of zero or more. */
export const toMillis = (input: unknown): number | undefined =>
  isNegative(input) ? undefined : Option.getOrUndefined(Option.map(Duration.decodeUnknown(input), Duration.toMillis))

export const monotonicNanos = (clock: Clock.Clock): bigint => clock.unsafeCurrentTimeNanos()
