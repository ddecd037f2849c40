/**
 * Reads what a crew's threads send, on the parent's event loop.
 *
 * While results are coming quickly it polls once per turn of the loop, which is far cheaper than sleeping and being
 * woken, and never blocks other work. When polling stops paying off, it polls less and sleeps sooner.
 */

import type { Bell } from "./Bell.js"
import type { Scheduler } from "./backend.js"

/** After polling in vain, sleep at once up to this many times before trying it again. */
const MAX_SKIPPED_SPINS = 64

export interface PumpSource {
  /** Handles what has arrived. True if there was anything. */
  poll(): boolean
  readonly hasFrames: boolean
  readonly isExpecting: boolean
  /** The pump is going to sleep, so something else must keep the program alive if work is pending. */
  onSleep(): void
}

export class Pump {
  private scheduled = false
  private spinUntil = 0
  private spinning = false
  private skipSpins = 0
  private penalty = 0
  private stopped = false

  constructor(
    private readonly source: PumpSource,
    private readonly bell: Bell,
    private readonly scheduler: Scheduler
  ) {}

  /** Makes sure that a turn is coming. */
  readonly request = (): void => {
    if (this.scheduled) return
    this.scheduled = true
    this.scheduler.defer(this.turn)
  }

  /** Ends the pending wait, which would otherwise hold the crew in memory. */
  stop(): void {
    this.stopped = true
    this.bell.force()
  }

  private readonly turn = (): void => {
    this.scheduled = false
    if (this.stopped) return
    this.bell.disarm()
    if (this.source.poll()) {
      if (this.spinning) this.penalty = 0
      this.spinning = false
      this.request()
    } else if (this.source.isExpecting && this.keepSpinning()) {
      this.request()
    } else {
      this.spinning = false
      this.bell.arm()
      if (this.source.hasFrames) return this.request()
      this.source.onSleep()
      this.bell.wait(this.woken)
    }
  }

  private readonly woken = (): void => {
    if (!this.scheduled) this.turn()
  }

  private keepSpinning(): boolean {
    const { scheduler } = this
    if (scheduler.spinMillis === 0) return false
    if (this.spinning) {
      if (scheduler.now() < this.spinUntil) return true
      this.penalty = Math.min(MAX_SKIPPED_SPINS, this.penalty * 2 + 1)
      this.skipSpins = this.penalty - 1
      return false
    }
    if (this.skipSpins > 0) {
      this.skipSpins--
      return false
    }
    this.spinning = true
    this.spinUntil = scheduler.now() + scheduler.spinMillis
    return true
  }
}
