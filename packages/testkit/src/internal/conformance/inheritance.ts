/** What a task has from its caller, and what its caller has from it. */
import assert from "node:assert/strict"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import { countSeries, readMetrics, readSettings, updateMetrics, withSettings } from "#twin/conformance/inherited.js"
import { readMetric } from "#twin/conformance/inspect.js"
import { fails, ONE, type Spec, spec } from "./harness.js"
import * as inheriting from "./tasks/inheriting.js"
import * as plain from "./tasks/plain.js"

const SETTINGS = { name: "first", db: { port: 5432 }, hosts: ["a", "b"], secret: "hush" }

export const specs: ReadonlyArray<Spec> = [
  spec(
    "a task reads its caller's Config, or else its thread's environment",
    { ...ONE, env: { ...process.env, name: "from env" } },
    function* ({ pool }) {
      const [there, here] = yield* withSettings(Effect.all([pool.run(inheriting.settings), readSettings]), SETTINGS)
      assert.deepEqual(here.slice(0, 4), [5432, ["a", "b"], "hush", 5])
      // On Effect 3 an error has the path that the task asked for, without what the caller's provider adds.
      assert.deepEqual(
        there,
        here.map((value, index) => (index === 5 ? String(value).replace("app.", "") : value))
      )

      assert.equal(yield* withSettings(pool.run(inheriting.text, "name"), { name: "second" }), "second")
      assert.equal(yield* pool.run(inheriting.text, "name"), "from env")
      yield* fails(withSettings(pool.run(inheriting.text, "name"), {}), { _tag: "ConfigError" })
      assert.equal(yield* withSettings(pool.run(inheriting.textOfLayer), SETTINGS), "first")
    }
  ),

  spec("a task sees its caller's log annotations, and its logs have the originals", ONE, function* ({ logs, pool }) {
    const outer = { request: 7, user: { id: 1, greet: () => {} }, token: Redacted.make("hush") }
    const seen = yield* Effect.annotateLogs(pool.run(inheriting.annotations), outer)
    assert.deepEqual(seen, { request: 7, user: { id: 1, greet: "[Function]" }, token: "<redacted>" })
    assert.ok(logs[0].annotations.user === outer.user && logs[0].annotations.token === outer.token)
    assert.deepEqual(yield* pool.run(inheriting.annotations), {})
    const long = { text: "x".repeat(300_000) }
    assert.deepEqual(yield* Effect.annotateLogs(pool.map(plain.square, [1, 2, 3, 4]), long), [1, 4, 9, 16])
  }),

  spec("a task's metrics are its caller's, whichever uses them first", ONE, function* ({ pool }) {
    const [first, second] = [crypto.randomUUID(), crypto.randomUUID()]
    yield* pool.run(inheriting.measures, [first, 3000])
    assert.deepEqual(yield* readMetrics(first), [3000, 2, 1, 1, 7])

    yield* updateMetrics(second, 1)
    yield* pool.run(inheriting.measures, [second, 1])
    assert.deepEqual(yield* readMetrics(second), [2, 4, 2, 2, 14])
    assert.deepEqual([yield* countSeries(first), yield* countSeries(second)], [5, 5])
  }),

  spec("pools that have one name in turn share their metrics", ONE, function* () {
    const name = crypto.randomUUID()
    const use = Effect.scoped(Effect.flatMap(Threadpool.make({ metrics: name }), (pool) => pool.run(plain.square, 2)))
    yield* Effect.all([use, use])
    assert.deepEqual([yield* countSeries(name), yield* readMetric("pal_pool_run_millis", name)], [4, 2])
  }),

  spec("a task has FileSystem and Path", ONE, function* ({ fs, pool, tempPath }) {
    const path = yield* tempPath()
    yield* fs.writeFileString(path, "contents")
    assert.equal(yield* fs.readFileString(yield* pool.run(inheriting.copies, path)), "contents")
  })
]
