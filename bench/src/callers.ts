/** A number of callers that each make one call after another, until `count` calls have been made between them. */
import * as Effect from "effect/Effect"

export const fromPromises = async <A>(
  callers: number,
  count: number,
  call: (index: number, caller: number) => Promise<A>,
  verify: (result: A, index: number, caller: number) => void
): Promise<void> => {
  let next = 0
  const loop = async (caller: number) => {
    for (let index = next++; index < count; index = next++) verify(await call(index, caller), index, caller)
  }
  await Promise.all(Array.from({ length: callers }, (_, caller) => loop(caller)))
}

export const fromFibers = <A>(
  callers: number,
  count: number,
  call: (index: number, caller: number) => Effect.Effect<A, unknown>,
  verify: (result: A, index: number, caller: number) => void
): Promise<void> => {
  let next = 0
  const loop = (caller: number) =>
    Effect.gen(function* () {
      for (let index = next++; index < count; index = next++) verify(yield* call(index, caller), index, caller)
    })
  const fibers = Array.from({ length: callers }, (_, caller) => loop(caller))
  return Effect.runPromise(Effect.all(fibers, { concurrency: "unbounded", discard: true }))
}
