/** Effect's data types, as the cases make and read them. */
import * as Cause from "effect/Cause"
import * as Data from "effect/Data"
import * as DateTime from "effect/DateTime"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as FiberId from "effect/FiberId"
import * as List from "effect/List"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"

export const left = (value: unknown): unknown => Either.left(value)
export const right = (value: unknown): unknown => Either.right(value)

/** Each is equal to another that has the same parts. */
export const struct = (fields: Record<string, unknown>): unknown => Data.struct(fields)
export const array = (items: Array<unknown>): unknown => Data.array(items)

export const instantAt = (millis: number): DateTime.Utc => DateTime.unsafeMake(millis)
export const interrupted: Cause.Cause<never> = Cause.interrupt(FiberId.runtime(3, 4))
export const causeJoins: ReadonlyArray<
  (left: Cause.Cause<unknown>, right: Cause.Cause<unknown>) => Cause.Cause<unknown>
> = [Cause.sequential, Cause.parallel]

/** A value of a type that only this Effect has. */
export const ownType = (items: Array<unknown>): unknown => List.fromIterable(items)
/** The parts of one whose fields do not show them. */
export const hiddenParts = (value: object): Iterable<unknown> | undefined => (List.isList(value) ? value : undefined)

export const timeoutError = (): unknown => new Cause.TimeoutException()
export const isTimeoutError = (value: unknown): boolean => Cause.isTimeoutException(value)
export const isNoSuchElementError = (value: unknown): boolean => Cause.isNoSuchElementException(value)

/** Doubles the number, in a value that is data and an Effect too. Here, that is the Option. */
export const doubled = (number: Option.Option<number>): Effect.Effect<number, unknown> =>
  Option.map(number, (n) => n * 2)
/** What the caller gets when a handler returns an Option that it made. */
export const outcomeOf = (option: Option.Option<number>): Effect.Effect<unknown, unknown> =>
  Effect.suspend(() => option)

export const parseNumber = (input: unknown): Effect.Effect<number, unknown> =>
  Schema.decodeUnknown(Schema.Number)(input)
export const isSchemaError = (value: unknown): boolean => ParseResult.isParseError(value)
export const NOT_A_NUMBER: string = 'Expected number, actual "one"'

export const Password: Schema.Schema<string> = Schema.String.pipe(Schema.minLength(12))
export const BAD_PASSWORD: RegExp = /password.*<redacted>/s
