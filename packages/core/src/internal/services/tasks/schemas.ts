/** Applies a task's optional Schemas at the border between threads. */

import { convert } from "#twin/conversion.js"
import { TransferError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"

type Part = "input" | "result" | "error"

const convertPart = (direction: "encode" | "decode", task: Definition, part: Part, value: unknown): unknown => {
  const schema = task[part]
  if (schema === undefined) return value

  const converted = convert(direction, schema, value)
  if ("value" in converted) return converted.value

  // An error that does not fit is still the reason the task failed, so it goes along as the cause.
  const cause = part === "error" ? value : undefined
  throw new TransferError({ reason: "SchemaMismatch", task: task.name, path: part, detail: converted.mismatch, cause })
}

/** Each throws `TransferError`. */
export const encodePart = (task: Definition, part: Part, value: unknown): unknown =>
  convertPart("encode", task, part, value)
export const decodePart = (task: Definition, part: Part, value: unknown): unknown =>
  convertPart("decode", task, part, value)
