import * as Effect from "effect/Effect"
import { asyncWith } from "#twin/suspension.js"

type Waiter = (effect: Effect.Effect<void>) => void

/**
 * Wakes all the fibers that wait for a change. Each then looks for itself, so an interrupted one takes nothing.
 *
 * A Latch will not do where a mechanism wakes. Effect 4's runs each waiter inside the call that opens it, and after
 * Effect 3's a waiter goes on in the async context of that call.
 */
export class Notify {
  private readonly waiters = new Set<Waiter>()

  readonly notifyAll = (): void => {
    for (const resume of this.waiters) resume(Effect.void)
    this.waiters.clear()
  }

  /** `isReady` is asked again as the wait starts, since the fiber may have yielded. */
  until(isReady: () => boolean): Effect.Effect<void> {
    return Effect.suspend(() => {
      let waiter: Waiter
      return asyncWith<void, never>(
        (resume) => {
          waiter = resume
          if (isReady()) resume(Effect.void)
          else this.waiters.add(waiter)
        },
        () => Effect.sync(() => this.waiters.delete(waiter))
      )
    })
  }

  /** `until` for a change that any of several may announce. The waiter leaves them all as soon as one does. */
  static untilAny(notifies: ReadonlyArray<Notify>, isReady: () => boolean): Effect.Effect<void> {
    return Effect.suspend(() => {
      let waiter: Waiter
      const leave = () => {
        for (const { waiters } of notifies) waiters.delete(waiter)
      }
      return asyncWith<void, never>(
        (resume) => {
          waiter = (effect) => {
            leave()
            resume(effect)
          }
          if (isReady()) resume(Effect.void)
          else for (const { waiters } of notifies) waiters.add(waiter)
        },
        () => Effect.sync(leave)
      )
    })
  }
}
