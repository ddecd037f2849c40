/** Argument checks. Each throws `InvalidArgument`, which `attempt` moves to the error channel. */
import { InvalidArgument } from "../../../PalError.js"
import type { Isolation } from "../../backends/Definition.js"

/** A short description of a value for a message. It calls none of the value's own code. */
export const show = (value: unknown): string => {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value)
  if (typeof value === "function") return "a function"
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "an array" : "an object"
  return String(value)
}

export const invalid = (operation: string, argument: string, expected: string, got: unknown): InvalidArgument =>
  new InvalidArgument({ operation, argument, problem: `must be ${expected}, got ${show(got)}` })

export const checkInteger = (operation: string, argument: string, value: unknown, min: number, max: number): number => {
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) return value
  throw invalid(operation, argument, `an integer from ${min} to ${max}`, value)
}

export const checkChoice = <const A>(
  operation: string,
  argument: string,
  value: unknown,
  choices: ReadonlyArray<A>
): A => {
  if (choices.includes(value as A)) return value as A
  throw invalid(operation, argument, `one of ${choices.map(show).join(", ")}`, value)
}

/** Options may be left out, but not be null. */
export const checkOptions = <A>(operation: string, options: A): A => {
  if (options !== null) return options
  throw invalid(operation, "options", "an object, or left out", options)
}

export const checkFunction = <A>(operation: string, argument: string, value: A): A => {
  if (typeof value === "function") return value
  throw invalid(operation, argument, "a function", value)
}

export const checkString = (operation: string, argument: string, value: unknown): string => {
  if (typeof value === "string") return value
  throw invalid(operation, argument, "a string", value)
}

/** UTF-8 has no form for a lone surrogate, and would put U+FFFD in its place. */
export const toUtf8 = (operation: string, argument: string, text: string): Uint8Array => {
  if (text.isWellFormed()) return new TextEncoder().encode(text)
  throw invalid(operation, argument, "bytes, or text with no lone surrogate", text)
}

/** For an argument of ours, such as a store, which is known by a method that it has. */
export const checkHas = <A>(operation: string, argument: string, value: A, method: keyof A & string): A => {
  if (typeof value?.[method] === "function") return value
  throw invalid(operation, argument, `an object with the method \`${method}\``, value)
}

/** Under Jest, Node's own errors are of another realm, and no instances of this `Error`. */
export const isError = (value: unknown): value is Error =>
  value instanceof Error || Object.prototype.toString.call(value) === "[object Error]"

/** The message of whatever was thrown. */
export const messageOf = (thrown: unknown): string => (isError(thrown) ? thrown.message : show(thrown))

export const checkIsolation = (operation: string, isolation: unknown): Isolation | undefined =>
  isolation === undefined ? undefined : checkChoice(operation, "isolation", isolation, ["thread", "process"] as const)
