/** A lock that nobody else wants. */
import * as Mutex from "@effect-pal/core/Mutex"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import { fromFibers } from "./callers.js"
import { type Contender, check, compare, type Row } from "./measure.js"

const Lock = Context.GenericTag<Mutex.Mutex>("Lock")

export async function* locks(): AsyncGenerator<Row> {
  const runtime = ManagedRuntime.make(Layer.provide(Layer.scoped(Lock, Mutex.make()), NodePal.layer()))
  const mutex = await runtime.runPromise(Lock)
  const semaphore = Effect.unsafeMakeSemaphore(1)
  const inFiber = (
    name: string,
    guard: (effect: Effect.Effect<number>) => Effect.Effect<number, unknown>
  ): Contender => ({
    name,
    run: (count) => fromFibers(1, count, (index) => guard(Effect.succeed(index)), check)
  })

  let total = 0
  const increment = () => total++
  const word = new Int32Array(new SharedArrayBuffer(4))
  const blocking: Contender = {
    name: "effect-pal",
    async run(count) {
      total = 0
      for (let index = 0; index < count; index++) mutex.withLockSync(increment)
      check(total, count)
    }
  }
  const bare: Contender = {
    name: "two bare compare-and-swaps",
    async run(count) {
      total = 0
      for (let index = 0; index < count; index++) {
        if (Atomics.compareExchange(word, 0, 0, 1) === 0) increment()
        Atomics.compareExchange(word, 0, 1, 0)
      }
      check(total, count)
    }
  }
  try {
    yield await compare("uncontended withLock", inFiber("effect-pal", mutex.withLock), [
      inFiber("Effect's Semaphore", semaphore.withPermits(1))
    ])
    yield await compare("uncontended withLockSync", blocking, [bare])
  } finally {
    await runtime.dispose()
  }
}
