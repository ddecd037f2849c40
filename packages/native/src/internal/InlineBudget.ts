import { performance } from "node:perf_hooks"

const TURN_MILLIS = 2
/** The clock is read once for this many bytes. */
const UNTIMED_BYTES = 32 * 1024

/** Inline reads never yield to the event loop, so they get only so much of each of its turns. */
export class InlineBudget {
  isSpent = false
  private endsMillis = 0
  private untimedBytes = 0
  private waiting: Array<() => void> = []

  allows(sizeBytes: number): boolean {
    if (this.isSpent) return false
    if (this.endsMillis === 0) {
      this.endsMillis = performance.now() + TURN_MILLIS
      setImmediate(this.renew)
    } else if (this.untimedBytes >= UNTIMED_BYTES) {
      this.untimedBytes = 0
      this.isSpent = performance.now() > this.endsMillis
    }
    this.untimedBytes += Math.max(4096, sizeBytes)
    return !this.isSpent
  }

  /** Calls back when a spent budget is renewed. */
  next(callback: () => void): void {
    this.waiting.push(callback)
  }

  private readonly renew = (): void => {
    const { waiting } = this
    this.endsMillis = 0
    this.isSpent = false
    this.waiting = []
    for (const callback of waiting) callback()
  }
}
