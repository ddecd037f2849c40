import type * as Effect from "effect/Effect"
import { Notify } from "./Notify.js"

/** A flag that fibers wait for. It is not a Latch, for the reasons that `Notify` gives. */
export class ResetEvent {
  private readonly changed = new Notify()

  constructor(private isSet = false) {}

  readonly wait: Effect.Effect<void> = this.changed.until(() => this.isSet)

  readonly set = (): void => {
    this.isSet = true
    this.changed.notifyAll()
  }

  reset(): void {
    this.isSet = false
  }
}
