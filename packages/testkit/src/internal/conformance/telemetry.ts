import assert from "node:assert/strict"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import { readMetric, withDebugLogs } from "#twin/conformance/inspect.js"
import { eventually, numbers, type Spec, spec, waiting } from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, makeGate, OPEN } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"

export const specs: ReadonlyArray<Spec> = [
  spec("a task's logs join the caller's, with its level and annotations", {}, function* ({ logs, pool }) {
    yield* Effect.annotateLogs(pool.run(effects.talks, undefined), "outer", 1)
    assert.deepEqual(logs.splice(0), [
      { level: "Warning", message: ["loud", { n: 1 }], cause: Cause.empty, annotations: { outer: 1, inner: 2 } }
    ])
    yield* withDebugLogs(pool.run(effects.talks, undefined))
    assert.deepEqual(
      logs.map(({ level }) => level),
      ["Debug", "Warning"]
    )
  }),

  spec("a task's spans are children of the caller's", {}, function* ({ pool }) {
    const spans: Array<Tracer.Span> = []
    const inner = yield* Effect.tracer
    const span: Tracer.Tracer["span"] = (...args) => spans[spans.push(inner.span(...args)) - 1]
    const traceId = yield* pool
      .run(effects.talks, undefined)
      .pipe(Effect.withSpan("root"), Effect.withTracer(Tracer.make({ span, context: inner.context })))
    const [root, branch, leaf] = spans
    assert.deepEqual(
      spans.map(({ name, status }) => `${name} ${status._tag}`),
      ["root Ended", "branch Ended", "leaf Ended"]
    )
    assert.ok(Option.getOrNull(branch.parent) === root && Option.getOrNull(leaf.parent) === branch)
    assert.deepEqual([traceId, Object.fromEntries(leaf.attributes)], [root.traceId, { early: 1, late: true }])
  }),

  spec("a named pool reports its queue depth, waits, run times and threads", { maxThreads: 1 }, function* () {
    const name = crypto.randomUUID()
    const pool = yield* Threadpool.make({ metrics: name })
    const read = Effect.forEach(["queue_depth", "threads", "wait_millis", "run_millis"], (what) =>
      readMetric(`pal_pool_${what}`, name)
    )
    const gate = makeGate()
    yield* Effect.forEach(numbers(3), () => pool.schedule(plain.blocked, gate))
    yield* Fiber.interrupt(yield* waiting(pool.run(plain.square, 1)))
    yield* eventually(readMetric("pal_pool_wait_millis", name), 1)
    assert.deepEqual((yield* read).slice(0, 3), [2, 1, 1])
    bump(gate, OPEN)
    yield* pool.run(plain.square, 1)
    assert.deepEqual(yield* read, [0, 1, 4, 4])
  })
]
