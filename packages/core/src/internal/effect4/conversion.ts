/** Runs a Schema. A mismatch is put into words that show no secret. */
import type * as Schema from "effect/Schema"
import * as SchemaIssue from "effect/SchemaIssue"
import * as SchemaParser from "effect/SchemaParser"

export const convert = (
  direction: "encode" | "decode",
  schema: object,
  value: unknown
): { readonly value: unknown } | { readonly mismatch: string } => {
  const codec = schema as Schema.Codec<unknown, unknown>
  const run = direction === "encode" ? SchemaParser.encodeUnknownResult(codec) : SchemaParser.decodeUnknownResult(codec)
  const converted = run(value)
  if (converted._tag === "Success") return { value: converted.success }
  return { mismatch: SchemaIssue.makeFormatterDefault()(converted.failure) }
}
