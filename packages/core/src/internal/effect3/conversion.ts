/** Runs a Schema. A mismatch is put into words that show no secret. */
import * as ParseResult from "effect/ParseResult"
import * as Redacted from "effect/Redacted"
import type * as Schema from "effect/Schema"
import * as SchemaAST from "effect/SchemaAST"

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

export const convert = (
  direction: "encode" | "decode",
  schema: object,
  value: unknown
): { readonly value: unknown } | { readonly mismatch: string } => {
  const run = direction === "encode" ? ParseResult.encodeUnknownEither : ParseResult.decodeUnknownEither
  const converted = run(schema as Schema.Schema<unknown, unknown>)(value)
  if (converted._tag === "Right") return { value: converted.right }
  return { mismatch: ParseResult.TreeFormatter.formatIssueSync(withoutSecrets(converted.left)) }
}
