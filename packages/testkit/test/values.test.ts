import { expect, it } from "@effect/vitest"
import { ConstBuffer, Task, Threadpool } from "@effect-pal/core"
import { TestPal } from "@effect-pal/testkit"
import { Effect, FastCheck as fc } from "effect"

const echo = Task.make(import.meta.url, "echo", (value) => value)

it.effect("any value that structured clone carries arrives equal, with no prototype if it had none", () =>
  Effect.gen(function* () {
    const pool = yield* Threadpool.Threadpool
    const anything = fc.anything({
      withBigInt: true,
      withBoxedValues: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withNullPrototype: true,
      withSparseArray: true,
      withTypedArray: true,
      stringUnit: fc.nat(0xffff).map((code) => String.fromCharCode(code % 3 === 0 ? code : code % 256))
    })
    const values = fc.sample(anything, { seed: 1, numRuns: 2000 })
    expect(yield* pool.map(echo, values)).toStrictEqual(values)
  }).pipe(Effect.provide(TestPal.layer()))
)

it.effect("a long-lived Scope does not grow with handles that were released", () =>
  Effect.gen(function* () {
    const buffers = yield* ConstBuffer.ConstBuffer
    const scope = yield* Effect.scope
    const churn = Effect.gen(function* () {
      yield* (yield* buffers.create(new Uint8Array(1))).release
      yield* (yield* buffers.wrap(new Uint8Array(1), Effect.void)).release
      yield* (yield* Threadpool.make()).close()
    })
    yield* churn
    const before = scope.state.finalizers.size
    yield* Effect.repeatN(churn, 100)
    expect(scope.state.finalizers.size).toBe(before)
  }).pipe(Effect.scoped, Effect.provide(TestPal.layer()))
)

it("a SharedArrayBuffer arrives as another object over the same memory, as on a real thread", async () => {
  const same = Task.make(import.meta.url, "same", (buffer) => buffer)
  const sent = Object.assign(new SharedArrayBuffer(1), { label: "mine" })
  const call = Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(same, sent))
  const received = await Effect.runPromise(Effect.provide(call, TestPal.layer()))

  new Uint8Array(sent)[0] = 7
  expect([received === sent, received.label, new Uint8Array(received)[0]]).toEqual([false, undefined, 7])
})
