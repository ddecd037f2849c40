/** Counts the threads in a row that died before doing any work. After too many, none is started for a while. */
import type { ThreadError } from "../../../PalError.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { isShortage } from "../base/shortage.js"

/** After repeated failures, how long until the same thing is tried again. */
export const COOL_DOWN_MILLIS = 5000

export class StartFailures {
  /** The last of them, while there have been too many. */
  error: ThreadError | undefined = undefined
  private count = 0
  private stopCoolDown: (() => void) | undefined = undefined

  constructor(
    private readonly attempts: number,
    private readonly driver: Driver
  ) {}

  add(error: ThreadError): void {
    if (++this.count >= this.attempts) this.error = error
    if (this.count !== this.attempts) return
    this.stop()
    // The end of the pause starts nothing by itself, or a minimum of threads would be retried for ever.
    this.stopCoolDown = this.driver.timer(COOL_DOWN_MILLIS, () => this.clear())
  }

  clear(): void {
    this.count = 0
    this.error = undefined
  }

  /** A shortage may be over at any moment, so each caller tries again. */
  forgetShortage(): void {
    if (this.error !== undefined && isShortage(this.error)) this.clear()
  }

  stop(): void {
    this.stopCoolDown?.()
  }
}
