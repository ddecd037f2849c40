import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Closed } from "../../../PalError.js"

/** Counts the Scopes that use something, and ends it with the last. */
export class RefCount {
  private count = 0
  private ended = false

  constructor(
    private readonly resource: string,
    private readonly end: Effect.Effect<void>
  ) {}

  readonly retain: Effect.Effect<void, Closed, Scope.Scope> = Effect.acquireRelease(
    Effect.suspend(() => {
      if (this.ended) return Effect.fail(new Closed({ resource: this.resource }))
      this.count++
      return Effect.void
    }),
    () =>
      Effect.suspend(() => {
        this.ended = --this.count === 0
        return this.ended ? this.end : Effect.void
      })
  )
}
