/** Applies a task's optional Schemas at the border between threads. */

import * as ParseResult from "effect/ParseResult"
import * as Redacted from "effect/Redacted"
import type * as Schema from "effect/Schema"
import * as SchemaAST from "effect/SchemaAST"
import { TransferError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"

type Part = "input" | "result" | "error"

const makesRedacted = ({ to }: SchemaAST.Transformation): boolean =>
  (to.annotations[SchemaAST.TypeConstructorAnnotationId] as { _tag?: unknown } | undefined)?._tag === "effect/Redacted"

/** An issue inside a Redacted shows the value that was found there, so it ends at the Redacted instead. */
const withoutSecrets = (issue: ParseResult.ParseIssue): ParseResult.ParseIssue => {
  if (issue._tag === "Composite" && Redacted.isRedacted(issue.actual))
    return new ParseResult.Type(issue.ast, issue.actual)
  if (issue._tag === "Transformation" && makesRedacted(issue.ast))
    return new ParseResult.Type(issue.ast, Redacted.make(issue.actual))
  if ("issue" in issue) return { ...issue, issue: withoutSecrets(issue.issue) }
  if (!("issues" in issue)) return issue
  return { ...issue, issues: [issue.issues].flat().map(withoutSecrets) as never }
}

const convert =
  (direction: typeof ParseResult.decodeUnknownEither) =>
  (task: Definition, part: Part, value: unknown): unknown => {
    const schema = task[part]
    if (schema === undefined) return value
    const converted = direction(schema as Schema.Schema<unknown, unknown>)(value)
    if (converted._tag === "Right") return converted.right
    const detail = ParseResult.TreeFormatter.formatIssueSync(withoutSecrets(converted.left))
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
