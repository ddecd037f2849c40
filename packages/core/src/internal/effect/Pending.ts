import type * as Effect from "effect/Effect"
import type { AsyncContext } from "../mechanisms/base/asyncContext.js"

/** Work that a fiber has started, and waits for. */
export interface Pending<A, E> {
  /** The async context of that fiber. */
  readonly context: AsyncContext
  /** Starts it, and gives the outcome if there is one already. Otherwise `waiter` is told later. */
  start(waiter: Waiter<A, E>): Effect.Effect<A, E> | undefined
  /** The clean-up for an interruption, which may come after `waiter` was told. */
  interrupt(): Effect.Effect<void>
}

export interface Waiter<A, E> {
  resume(result: Effect.Effect<A, E>): void
}
