// What a task's Schema says of a value that does not fit it.
import { inspect } from "node:util"
import { it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import * as Schema from "effect/Schema"
import * as SchemaGetter from "effect/SchemaGetter"
import * as Task from "effect-pal/Task"
import * as Threadpool from "effect-pal/Threadpool"
import * as TestPal from "effect-pal/testkit/TestPal"
import { expect } from "vitest"

const run = (task, input) => Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(task, input))
const test = (name, body) => it.live(`a mismatch ${name}`, () => Effect.provide(Effect.gen(body), TestPal.layer()))

const mismatchOf = (options, handler, input) =>
  Effect.flip(run(Task.make(import.meta.url, "checks", handler, options), input))
const telling = Schema.makeFilter((text) => `${text} is weak`)

test("shows the value that was found", function* () {
  const error = yield* mismatchOf({ input: Schema.Struct({ n: Schema.Int }) }, () => {}, { n: 1.5 })
  expect(error).toMatchObject({ reason: "SchemaMismatch", message: expect.stringMatching(/got 1\.5.*"n"/s) })
})

test("never shows a secret, on either thread", function* () {
  let calls = 0
  const onCall = (number) => Schema.makeFilter((value) => ++calls !== number || `${inspect(value)} is weak`)
  const bare = (schema) => Schema.RedactedFromValue(schema)
  const fromText = (check) => Schema.String.check(check).pipe(Schema.decodeTo(Schema.String))
  const cases = [
    [Schema.Redacted(Schema.String.check(telling)), "hunter2"],
    [bare(Schema.String.check(telling)), "hunter2"],
    [bare(fromText(telling)), "hunter2"],
    [bare(fromText(onCall(2))), "hunter2"],
    [bare(Schema.Record(Schema.String, Schema.Int)), { hunter2: 0.5 }],
    [Schema.suspend(() => Schema.NullOr(bare(fromText(onCall(2))))), "hunter2"],
    [Schema.String, "hunter2"]
  ]
  for (const [password, secret] of cases) {
    calls = 0
    const error = yield* mismatchOf({ input: Schema.Struct({ password }) }, () => {}, {
      password: Redacted.make(secret)
    })
    expect(error).toMatchObject({ reason: "SchemaMismatch", message: expect.stringContaining("<redacted>") })
    expect(inspect(error, { depth: null })).not.toContain("hunter2")
  }

  const whole = Schema.Struct({ password: Schema.String }).check(Schema.makeFilter(() => false))
  const input = whole.pipe(Schema.decodeTo(Schema.Struct({ password: bare(Schema.String) })))
  const error = yield* mismatchOf({ input }, () => {}, { password: Redacted.make("hunter2") })
  expect([error.reason, inspect(error).includes("hunter2")]).toEqual(["SchemaMismatch", false])
})

test("is what an asynchronous Schema gives", function* () {
  const slow = SchemaGetter.transformEffect((text) => Effect.as(Effect.sleep(1), text))
  const input = Schema.String.pipe(Schema.decode({ decode: slow, encode: slow }))
  expect(yield* mismatchOf({ input }, () => {}, "a")).toMatchObject({
    message: expect.stringContaining("synchronous")
  })
})
