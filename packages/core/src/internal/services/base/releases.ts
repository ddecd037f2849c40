/** Lets whoever frees a wrapped buffer wait for its release action, which starts deep inside the heap. */
import * as Effect from "effect/Effect"

let started: Array<Effect.Effect<unknown>> | undefined

/** Tells the `disposeAndWait` in progress, if there is one, how to wait for a release action that just started. */
export const noteRelease = (finished: Effect.Effect<unknown>): void => {
  started?.push(finished)
}

/** Runs `dispose`, then waits for the release actions that it set off. */
export const disposeAndWait = (dispose: () => void): Effect.Effect<void> =>
  Effect.suspend(() => {
    const outer = started
    const own: Array<Effect.Effect<unknown>> = []
    started = own
    try {
      dispose()
    } finally {
      started = outer
    }

    return own.length === 0 ? Effect.void : Effect.all(own, { discard: true })
  })
