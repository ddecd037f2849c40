import { performance } from "node:perf_hooks"
// Not the global, which a test's fake timers replace. The budget would then never be renewed.
import { setImmediate } from "node:timers"

export const MAX_INLINE_BYTES: number = 1024 * 1024
const TURN_MILLIS = 2
/** The clock is read once for this many bytes, so a turn gets at least that much however slow the machine is. */
const UNTIMED_BYTES = 32 * 1024

/** Inline reads never yield to the event loop, so they get only so much of each of its turns. */
class InlineBudget {
  isSpent = false
  private endsMillis = 0
  private untimedBytes = 0
  private readonly waiting: Array<() => void> = []

  allows(sizeBytes: number): boolean {
    if (this.isSpent) return false
    if (this.endsMillis === 0) {
      this.endsMillis = performance.now() + TURN_MILLIS
      setImmediate(this.renew)
    } else if (this.untimedBytes >= UNTIMED_BYTES) {
      this.untimedBytes = 0
      this.isSpent = performance.now() > this.endsMillis
    }
    this.charge(Math.max(4096, sizeBytes))
    return !this.isSpent
  }

  /** For a read whose size was not known beforehand. */
  charge(sizeBytes: number): void {
    this.untimedBytes += sizeBytes
  }

  /** Calls back when a spent budget is renewed. */
  next(callback: () => void): void {
    this.waiting.push(callback)
  }

  private readonly renew = (): void => {
    // A new literal each turn would be made in the collector's old generation, and keep its callers' results alive.
    const waiting = this.waiting.splice(0)
    this.endsMillis = 0
    this.untimedBytes = 0
    this.isSpent = false
    for (const callback of waiting) callback()
  }
}

/** All of a thread's inline work shares it. */
export const budget: InlineBudget = new InlineBudget()
