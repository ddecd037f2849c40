/** Applies a task's optional Schemas at the border between threads. */
import * as ParseResult from "effect/ParseResult"
import { TransferError } from "../PalError.js"
import type { Definition } from "./taskDefinition.js"

type Part = "input" | "result" | "error"

const convert =
  (direction: typeof ParseResult.decodeUnknownEither) =>
  (task: Definition, part: Part, value: unknown): unknown => {
    const schema = task[part]
    if (schema === undefined) return value
    const converted = direction(schema)(value)
    if (converted._tag === "Right") return converted.right
    const detail = ParseResult.TreeFormatter.formatIssueSync(converted.left)
    // An error that does not fit is still the reason the task failed, so it goes along as the cause.
    const cause = part === "error" ? value : undefined
    throw new TransferError({ reason: "SchemaMismatch", task: task.name, path: part, detail, cause })
  }

/** Each throws `TransferError`. */
export const encodePart: (task: Definition, part: Part, value: unknown) => unknown = convert(
  ParseResult.encodeUnknownEither as typeof ParseResult.decodeUnknownEither
)
export const decodePart: (task: Definition, part: Part, value: unknown) => unknown = convert(
  ParseResult.decodeUnknownEither
)
