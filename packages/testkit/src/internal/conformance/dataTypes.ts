import assert from "node:assert/strict"
import { inspect } from "node:util"
import * as Chunk from "effect/Chunk"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Exit from "effect/Exit"
import * as HashMap from "effect/HashMap"
import * as HashSet from "effect/HashSet"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import * as Ref from "effect/Ref"
import * as Stream from "effect/Stream"
import * as samples from "#twin/conformance/dataSamples.js"
import { defectOf, fails, numbers, type Spec, spec } from "./harness.js"
import { nest, outline } from "./nests.js"
import * as data from "./tasks/data.js"
import * as plain from "./tasks/plain.js"

const SEEDS = 300

const assertEqual = (actual: unknown, expected: unknown, what = ""): void =>
  assert.ok(Equal.equals(actual, expected), `${what} ${inspect(actual)} is not ${inspect(expected)}`)

const assertSameOutline = (actual: unknown, expected: unknown, what: string): void => {
  const [left, right] = [outline(actual), outline(expected)]
  assert.ok(left.length === right.length && left.every((line, index) => Object.is(line, right[index])), what)
}

class User extends Data.TaggedClass("User")<{ name: string; friend: Option.Option<unknown> }> {}
class Missing extends Data.TaggedError("Missing")<{ key: Option.Option<string> }> {}

export const specs: ReadonlyArray<Spec> = [
  spec("seeded nests of JavaScript's and Effect's values arrive as they were sent", {}, function* ({ pool }) {
    for (const seed of numbers(SEEDS)) {
      const [javascript, effect, both] = [nest(seed, "javascript"), nest(seed, "effect"), nest(seed, "both")]
      assertSameOutline(yield* pool.run(plain.echo, javascript), structuredClone(javascript), `seed ${seed}`)
      assertEqual(yield* pool.run(plain.echo, effect), effect, `seed ${seed}:`)
      assertSameOutline(yield* pool.run(plain.echo, both), both, `seed ${seed}`)
    }
  }),

  spec("so they do in a batch, in a stream, in a failure and on a thread", {}, function* ({ pool, threads }) {
    const nests = numbers(SEEDS / 3).map((seed) => nest(SEEDS + seed, "both"))
    assertSameOutline(yield* pool.map(plain.echo, nests), nests, "map")
    assertSameOutline([...(yield* Stream.runCollect(pool.stream(data.streams, nests)))], nests, "stream")
    assertSameOutline(yield* Effect.flip(pool.run(data.failsWith, nests)), nests, "failure")
    assertSameOutline(yield* defectOf(pool.run(plain.throws, nests)), nests, "defect")
    assertSameOutline(yield* (yield* threads.create(plain.echo, nests)).join, nests, "thread")
  }),

  spec("a task can use Effect's data types, and its caller can match on them", {}, function* ({ pool }) {
    const key = () => new User({ name: "Ada", friend: Option.some(Chunk.make(1)) })
    const map = HashMap.make([key(), "found"])
    assert.deepEqual(yield* pool.run(data.looksUp, [map, key()]), Option.some("found"))
    assert.equal(yield* pool.run(data.looksUp, [map, 1]), Option.none())
    assert.deepEqual(yield* pool.run(data.lefts, "no"), samples.left("no"))
    assertEqual(yield* Effect.flip(pool.run(data.failsWith, Redacted.make(1))), Redacted.make(1))

    const missing = new Missing({ key: Option.none() })
    assertEqual(yield* Effect.flip(pool.run(data.failsWith, missing)), missing)
    assert.ok(samples.isTimeoutError(yield* Effect.flip(pool.run(data.failsWith, samples.timeoutError()))))
  }),

  spec("data that is an Effect too is run if a handler makes it, and not if it is its input", {}, function* ({ pool }) {
    assert.equal(yield* pool.run(data.doubles, Option.some(2)), 4)
    assert.ok(samples.isNoSuchElementError(yield* Effect.flip(pool.run(data.doubles, Option.none()))))
    assertEqual(yield* pool.run(data.wraps, 2), yield* samples.outcomeOf(Option.some(2)))
    assert.equal(yield* pool.run(data.parses, 1), 1)
    const error = yield* Effect.flip(pool.run(data.parses, "one"))
    assert.ok(samples.isSchemaError(error))
    assert.equal(String(error), samples.NOT_A_NUMBER)

    const inputs = [Option.none(), Option.some(1), samples.left(1), Exit.fail(1), new Missing({ key: Option.none() })]
    for (const input of inputs) assertEqual(yield* pool.run(plain.echo, input), input)
  }),

  spec("one of Effect's types that cannot cross is named, in a failure too", {}, function* ({ pool }) {
    const ref = yield* Ref.make(1)
    yield* fails(pool.run(plain.echo, HashMap.make(["k", Option.some(Chunk.make(0, { ref }))])), {
      _tag: "TransferError",
      path: "input.values()[0].value[1].ref",
      message: /Effect's Ref; give the task a Schema/
    })

    const refused = yield* fails(pool.run(data.failsWithRef, "state"), { _tag: "TransferError", path: "error.state" })
    assert.equal(((refused as Error).cause as Error).name, "Holds")
    yield* fails(pool.run(data.failsWithRef, "cause"), { _tag: "Holds", cause: "[Ref]" })
  }),

  spec(
    "a cycle may pass through Effect's types, unless one would have to be built around itself",
    {},
    function* ({ pool }) {
      const friends: Array<unknown> = []
      const user = new User({ name: "Ada", friend: Option.some(friends) })
      friends.push(user)
      const back = (yield* pool.run(plain.echo, user)) as User
      assert.equal((Option.getOrThrow(back.friend) as Array<unknown>)[0], back)

      const circular = { _tag: "TransferError", message: /contains itself/ }
      yield* fails(pool.run(plain.echo, user.friend), circular)
      friends[0] = HashSet.make(user)
      yield* fails(pool.run(plain.echo, user), circular)
    }
  ),

  spec("a Redacted stays redacted in every log and error", {}, function* ({ logs, pool }) {
    const secret = "hunter2"
    const unreadable = {
      get [secret]() {
        throw new Error(secret)
      }
    }
    yield* pool.run(data.logs, Redacted.make(secret))
    const errors = [
      yield* fails(pool.run(plain.echo, [Redacted.make({ [secret]: () => secret })]), { path: "input[0]" }),
      yield* fails(pool.run(plain.echo, Redacted.make(unreadable)), { path: "input" }),
      yield* fails(pool.run(data.logsIn, { password: Redacted.make(secret) }), { message: samples.BAD_PASSWORD }),
      yield* defectOf(pool.run(plain.throws, new Error("no", { cause: Redacted.make(secret) })))
    ]
    assert.equal(logs.length, 1)
    assert.doesNotMatch(inspect([logs, errors], { depth: null }) + JSON.stringify([logs, errors]), /hunter2/)
    assert.equal(yield* pool.run(data.logsIn, { password: Redacted.make(secret.repeat(2)) }), 14)
  })
]
