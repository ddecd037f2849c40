/** What the types of `Shared` and `SharedMap` have in common. */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Closed } from "../../../PalError.js"

declare const SharedTypeId: unique symbol

export interface AnyShared {
  readonly [SharedTypeId]: true
}

export interface Retainable extends AnyShared {
  /**
   * Another reference to the same memory, which the current Scope owns. Use it to keep one that a task was given past that
   * task, or an element of a Stream past the next pull.
   *
   * ```ts
   * const install = (index: SharedMap<Product>) => Effect.flatMap(Current, (ref) => ref.set(index.retain))
   * ```
   */
  readonly retain: Effect.Effect<this, Closed, Scope.Scope>
}
