import * as Effect from "effect/Effect"
import type { Origin, Watcher } from "../../backends/Watcher.js"

/** Tells the testkit, if it is watching, what the fiber waits for while `wait` runs. `abort` ends one that hangs. */
export const watchWait = <A, E, R>(
  watcher: Watcher | undefined,
  what: () => string,
  origin: Origin | undefined,
  wait: Effect.Effect<A, E, R>,
  abort?: () => void
): Effect.Effect<A, E, R> =>
  watcher === undefined
    ? wait
    : Effect.suspend(() => {
        const unblock = watcher.blocked(what(), origin, abort)
        return unblock === undefined ? wait : Effect.ensuring(wait, Effect.sync(unblock))
      })
