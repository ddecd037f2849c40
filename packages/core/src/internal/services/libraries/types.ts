/** Checks what goes into C, which would otherwise truncate it or crash on it. */
import type { Arguments, Signature, Values } from "../../../SharedLibrary.js"
import { checkChoice, checkInteger, invalid } from "../../mechanisms/base/check.js"
import { MAX_PARAMETERS } from "../../mechanisms/base/limits.js"
import { hasLostMemory } from "../../mechanisms/codec/instances.js"
import { bytesOf, checkUint8Array, Handle } from "../../mechanisms/memory/Handle.js"
import { lostMemory } from "./LentArrays.js"

type Check = (operation: string, argument: string, value: unknown) => unknown

const when =
  (expected: string, fits: (value: unknown) => boolean): Check =>
  (operation, argument, value) => {
    if (fits(value)) return value
    throw invalid(operation, argument, expected, value)
  }
const between =
  (min: number, max: number): Check =>
  (operation, argument, value) =>
    checkInteger(operation, argument, value, min, max)
const isUint64 = (value: unknown) => typeof value === "bigint" && BigInt.asUintN(64, value) === value
const number = when("a number", (value) => typeof value === "number")

const VALUES: Readonly<Record<keyof Values, Check>> = {
  bool: when("a boolean", (value) => typeof value === "boolean"),
  int8: between(-128, 127),
  uint8: between(0, 255),
  int16: between(-32_768, 32_767),
  uint16: between(0, 65_535),
  int32: between(-(2 ** 31), 2 ** 31 - 1),
  uint32: between(0, 2 ** 32 - 1),
  int64: when(
    "a bigint of 64 bits with its sign",
    (value) => typeof value === "bigint" && BigInt.asIntN(64, value) === value
  ),
  uint64: when("a bigint from 0 to 2^64 - 1", isUint64),
  size: between(0, Number.MAX_SAFE_INTEGER),
  float: number,
  double: number,
  string: when(
    "null or text with no NUL",
    (value) => value === null || (typeof value === "string" && !value.includes("\0"))
  ),
  pointer: when("null or an address", (value) => value === null || isUint64(value))
}

/** An array that has lost its memory looks empty, and C would be told a size that it no longer has. */
const withMemory =
  (check: typeof bytesOf): Check =>
  (operation, argument, value) => {
    const bytes = check(operation, argument, value)
    if (hasLostMemory(bytes)) throw lostMemory(operation, argument)
    return bytes
  }

/** C may keep the address for as long as a handle lives, so the copy of a mapped file must last that long. */
const lastingBytesOf: typeof bytesOf = (operation, argument, value) =>
  value instanceof Handle && value.block.isMapped ? value.bytes : bytesOf(operation, argument, value)

export const CHECKS: Readonly<Record<keyof Arguments, Check>> = {
  ...VALUES,
  bytes: withMemory(lastingBytesOf),
  output: withMemory(checkUint8Array)
}

export const checkType = (operation: string, type: unknown): keyof Values =>
  checkChoice(operation, "type", type, Object.keys(VALUES)) as keyof Values

export const checkSignature = (operation: string, signature: Signature): Signature => {
  if (!Array.isArray(signature?.parameters))
    throw invalid(operation, "parameters", "an array of types", signature?.parameters)
  checkInteger(operation, "the number of parameters", signature.parameters.length, 0, MAX_PARAMETERS)
  return {
    parameters: Array.from(
      signature.parameters,
      (type) => checkChoice(operation, "a parameter", type, Object.keys(CHECKS)) as keyof Arguments
    ),
    result: signature.result === "void" ? "void" : checkType(operation, signature.result)
  }
}

/** A backend may give a small 64-bit integer as a number. */
export const normalize = (type: Signature["result"], value: unknown): unknown => {
  if (type === "int64" || type === "uint64") return BigInt(value as number)
  return type === "void" ? undefined : type === "size" ? Number(value) : value
}
