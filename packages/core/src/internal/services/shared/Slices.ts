import * as Effect from "effect/Effect"
import { keepContext } from "#twin/suspension.js"
import { suspend, waitFor } from "../base/attempt.js"

const SLICE_MILLIS = 3
const SIMULATED_SLICE_STEPS = 1024

const nextStep = keepContext(Effect.yieldNow())
const nextTurn = waitFor((resume) => void setImmediate(resume, Effect.void))

/** Does long work on a fiber, and lets the event loop turn and interruptions in. A simulation counts steps, and not time. */
export class Slices {
  private endMillis = performance.now() + SLICE_MILLIS
  private steps = 0

  constructor(private readonly isSimulated: boolean) {}

  /** Calls `step` until it gives false. It may throw the library's errors. */
  repeat(step: () => boolean): Effect.Effect<void, unknown> {
    const slice: Effect.Effect<void, unknown> = suspend<void, unknown, never>(() => {
      while (step()) if (this.isOver()) return Effect.flatMap(this.isSimulated ? nextStep : nextTurn, resume)
      return Effect.void
    })
    const resume = () => {
      this.endMillis = performance.now() + SLICE_MILLIS
      return slice
    }
    return slice
  }

  private isOver(): boolean {
    return this.isSimulated ? ++this.steps % SIMULATED_SLICE_STEPS === 0 : performance.now() > this.endMillis
  }
}
