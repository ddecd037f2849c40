/** Runs a Schema. A mismatch is put into words that show no secret. */
import * as Cause from "effect/Cause"
import type * as Exit from "effect/Exit"
import * as Redacted from "effect/Redacted"
import type * as Schema from "effect/Schema"
import * as SchemaAST from "effect/SchemaAST"
import * as SchemaIssue from "effect/SchemaIssue"
import * as SchemaParser from "effect/SchemaParser"

/** A recursive Schema can make new nodes for ever. */
const MAX_SEARCHED_OBJECTS = 20_000

const isRedactedNode = (node: unknown): boolean =>
  SchemaAST.isAST(node) &&
  (node.annotations?.representation as { id?: unknown } | undefined)?.id === "effect/schema/Redacted"

/** If so, a secret may be bare in the encoded form, and any value that a message shows may hold it. */
const mayHoldRedacted = (ast: SchemaAST.AST): boolean => {
  const reached = new Set<object>([ast])
  for (const node of reached) {
    if (isRedactedNode(node) || reached.size > MAX_SEARCHED_OBJECTS) return true
    const parts = SchemaAST.isAST(node) && node._tag === "Suspend" ? [node.thunk(), node.encoding] : Object.values(node)
    for (const part of parts) if (typeof part === "object" && part !== null) reached.add(part)
  }
  return false
}

const SECRET = new SchemaIssue.InvalidValue({ message: "Invalid data <redacted>" })

/** The path and the message of an issue inside a Redacted can tell what it holds, so it ends at the Redacted instead. */
const withoutSecrets = (issue: SchemaIssue.Issue, value: unknown): SchemaIssue.Issue => {
  if (issue._tag === "InvalidType" || issue._tag === "Forbidden") return issue
  if (Redacted.isRedacted(value) || ("ast" in issue && isRedactedNode(issue.ast))) return SECRET

  if (issue._tag === "Pointer") {
    const inner = issue.path.reduce<unknown>((outer, key) => Object(outer)[key], value)
    return new SchemaIssue.Pointer(issue.path, withoutSecrets(issue.issue, inner))
  }
  if ("issue" in issue) return { ...issue, issue: withoutSecrets(issue.issue, value) }
  if (!("issues" in issue)) return issue
  return { ...issue, issues: issue.issues.map((each) => withoutSecrets(each, value)) as never }
}

const issueOf = (exit: Exit.Exit<unknown, SchemaIssue.Issue>): SchemaIssue.Issue | undefined =>
  exit._tag === "Failure" ? exit.cause.reasons.find(Cause.isFailReason)?.error : undefined

export const convert = (
  direction: "encode" | "decode",
  schema: object,
  value: unknown
): { readonly value: unknown } | { readonly mismatch: string } => {
  const codec = schema as Schema.Codec<unknown, unknown>
  const run = direction === "encode" ? SchemaParser.encodeUnknownExit(codec) : SchemaParser.decodeUnknownExit(codec)
  const converted = run(value)
  if (converted._tag === "Success") return { value: converted.value }

  const issue = issueOf(converted)
  if (issue === undefined) {
    const defect = Cause.squash(converted.cause)
    if (!Cause.isAsyncFiberError(defect)) throw defect
    defect.fiber.interruptUnsafe()
    return { mismatch: "the Schema must be synchronous" }
  }

  // An issue shows the value that was found only on request.
  const fuller = mayHoldRedacted(codec.ast) ? undefined : issueOf(run(value, { reportInput: true }))
  return { mismatch: SchemaIssue.makeFormatterDefault()(withoutSecrets(fuller ?? issue, value)) }
}
