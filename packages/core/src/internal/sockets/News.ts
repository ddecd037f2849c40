import * as Effect from "effect/Effect"

/** Wakes all the fibers that wait for a change. Each then looks for itself, so an interrupted one takes nothing. */
export class News {
  private readonly waiters = new Set<(effect: Effect.Effect<void>) => void>()

  readonly announce = (): void => {
    for (const resume of this.waiters) resume(Effect.void)
    this.waiters.clear()
  }

  /** `isReady` is asked again as the wait starts, since the fiber may have yielded. */
  until(isReady: () => boolean): Effect.Effect<void> {
    return Effect.async<void>((resume) => {
      if (isReady()) return resume(Effect.void)
      this.waiters.add(resume)
      return Effect.sync(() => this.waiters.delete(resume))
    })
  }
}
