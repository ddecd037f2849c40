/** Tasks that use and make Effect's data types. */
import * as Task from "@effect-pal/core/Task"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as HashMap from "effect/HashMap"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import * as Ref from "effect/Ref"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import * as samples from "#twin/conformance/dataSamples.js"

const url = import.meta.url

export const looksUp: Task.Task<[HashMap.HashMap<unknown, string>, unknown], Option.Option<string>> = Task.make(
  url,
  "looksUp",
  ([map, key]: [HashMap.HashMap<unknown, string>, unknown]) => Effect.succeed(HashMap.get(map, key))
)

export const lefts: Task.Task<string, unknown> = Task.make(url, "lefts", (why: string) =>
  Effect.succeed(samples.left(why))
)

export const doubles: Task.Task<Option.Option<number>, number, unknown> = Task.make(url, "doubles", samples.doubled)

export const wraps: Task.Task<number, unknown, unknown> = Task.make(url, "wraps", (number: number) =>
  Option.some(number)
)

export const parses: Task.Task<unknown, number, unknown> = Task.make(url, "parses", samples.parseNumber)

export const failsWith: Task.Task<unknown, never, unknown> = Task.make(url, "failsWith", (value: unknown) =>
  Effect.withSpan(Effect.fail(value), "failing")
)

export const streams: Task.StreamTask<Array<unknown>, unknown> = Task.make(url, "streams", (values: Array<unknown>) =>
  Stream.fromIterable(values)
)

class Holds extends Data.TaggedError("Holds")<{ state?: unknown; cause?: unknown }> {}

export const failsWithRef: Task.Task<"state" | "cause", never, unknown> = Task.make(
  url,
  "failsWithRef",
  (key: "state" | "cause") => Effect.flatMap(Ref.make(1), (ref) => new Holds({ [key]: ref }))
)

export const logs: Task.Task<unknown, void> = Task.make(url, "logs", (value: unknown) =>
  Effect.annotateLogs(Effect.log(value, { inside: [value] }), { value })
)

export const logsIn: Task.Task<{ readonly password: Redacted.Redacted }, number> = Task.make(
  url,
  "logsIn",
  ({ password }: { readonly password: Redacted.Redacted }) => Redacted.value(password).length,
  { input: Schema.Struct({ password: Schema.Redacted(samples.Password) }) }
)
