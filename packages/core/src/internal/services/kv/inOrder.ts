import * as Effect from "effect/Effect"
import { Notify } from "../base/Notify.js"

/** Runs Effects one at a time, in the order in which they start. A Semaphore would let a newcomer pass one that waits. */
export const makeInOrder = (): (<A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>) => {
  const queue = new Set<Notify>()
  const first = (): Notify | undefined => queue.values().next().value

  const join = Effect.sync(() => {
    const place = new Notify()
    queue.add(place)
    return place
  })
  const leave = (place: Notify) =>
    Effect.sync(() => {
      queue.delete(place)
      first()?.notifyAll()
    })

  return (effect) =>
    Effect.acquireUseRelease(
      join,
      (place) => {
        const isFirst = () => first() === place
        return isFirst() ? effect : Effect.zipRight(place.until(isFirst), effect)
      },
      leave
    )
}
