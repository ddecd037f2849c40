import * as Condition from "@effect-pal/core/Condition"
import * as Mutex from "@effect-pal/core/Mutex"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as Effect from "effect/Effect"
import { consume, produce, type Store } from "./store.js"

/** Passes numbers from one thread to another through a store, and gives their sum. If either fails, both stop. */
export const exchange = (items: number, capacity: number): Effect.Effect<number, Error, ThreadApi> =>
  Effect.gen(function* () {
    const threads = yield* ThreadApi
    const store: Store = {
      mutex: yield* Mutex.make({ name: "store" }),
      notFull: yield* Condition.make(),
      notEmpty: yield* Condition.make(),
      slots: new Float64Array(new SharedArrayBuffer(capacity * 8)),
      counts: new Uint32Array(new SharedArrayBuffer(8))
    }
    const producer = yield* threads.create(produce, { store, items }, { name: "producer" })
    const consumer = yield* threads.create(consume, { store, items }, { name: "consumer" })
    return yield* Effect.zipWith(producer.join, consumer.join, (_, sum) => sum, { concurrent: true })
  }).pipe(Effect.scoped)
