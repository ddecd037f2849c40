/** Effect's data types, as the cases make and read them. */
import * as Cause from "effect/Cause"
import * as Data from "effect/Data"
import * as DateTime from "effect/DateTime"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Rational from "effect/Rational"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"

export const left = (value: unknown): unknown => Result.fail(value)
export const right = (value: unknown): unknown => Result.succeed(value)

/** Each is equal to another that has the same parts. */
export const struct = (fields: Record<string, unknown>): unknown => new Data.Class(fields)
export const array = (items: Array<unknown>): unknown => items

export const instantAt = (millis: number): DateTime.Utc => DateTime.makeUnsafe(millis)
export const interrupted: Cause.Cause<never> = Cause.interrupt(3)
export const causeJoins: ReadonlyArray<
  (left: Cause.Cause<unknown>, right: Cause.Cause<unknown>) => Cause.Cause<unknown>
> = [Cause.combine, (left, right) => Cause.fromReasons([...left.reasons, ...right.reasons])]

/** A value of a type that only this Effect has. */
export const ownType = (items: Array<unknown>): unknown => [Rational.makeUnsafe(BigInt(items.length), 6n), ...items]
/** The parts of one whose fields do not show them. A Cause's own array and maps are no part of what it says. */
export const hiddenParts = (value: object): Iterable<unknown> | undefined => {
  if (Cause.isCause(value)) return value.reasons
  return Cause.isReason(value) ? Object.values({ ...value, annotations: undefined }) : undefined
}

export const timeoutError = (): unknown => new Cause.TimeoutError()
export const isTimeoutError = (value: unknown): boolean => Cause.isTimeoutError(value)
export const isNoSuchElementError = (value: unknown): boolean => Cause.isNoSuchElementError(value)

/** Doubles the number, in a value that is data and an Effect too. Here, that is an Exit. */
export const doubled = (number: Option.Option<number>): Effect.Effect<number, unknown> =>
  Option.isSome(number) ? Exit.succeed(number.value * 2) : Exit.fail(new Cause.NoSuchElementError())
/** What the caller gets when a handler returns an Option that it made. */
export const outcomeOf = (option: Option.Option<number>): Effect.Effect<unknown, unknown> => Effect.succeed(option)

export const parseNumber = (input: unknown): Effect.Effect<number, unknown> =>
  Schema.decodeUnknownEffect(Schema.Number)(input, { reportInput: true })
export const isSchemaError = (value: unknown): boolean => Schema.isSchemaError(value)
export const NOT_A_NUMBER: string = 'SchemaError(Expected number, got "one")'

export const Password: Schema.Codec<string> = Schema.String.check(Schema.isMinLength(12))
export const BAD_PASSWORD: RegExp = /<redacted>.*password/s
