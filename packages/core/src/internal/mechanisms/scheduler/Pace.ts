import type { Driver } from "../../backends/ThreadBackend.js"

const MIN_FRAMES = 2
const FIRST_FRAMES = 16
const MAX_FRAMES = 1000
const TURN_MILLIS = 0.5
/** While results wait, they get at least this much time for each unit that the rest of the event loop takes. */
const SHARE = 0.25

/**
 * Decides how many frames one turn of the event loop takes, so that a burst of results does not hold up timers and
 * sockets. Most of a result's cost is what its caller does next, after the turn has returned, so that is what is timed.
 */
export class Pace {
  private frameMillis = TURN_MILLIS / FIRST_FRAMES
  private startMillis = 0
  private endMillis = 0
  private allowed = MAX_FRAMES
  private taken = 0

  constructor(private readonly driver: Driver) {}

  /** Gives the most frames that this turn may take. */
  begin(): number {
    if (this.driver.afterReactions === undefined) return MAX_FRAMES
    this.startMillis = this.driver.now()
    const elsewhereMillis = this.taken === this.allowed ? this.startMillis - this.endMillis : 0
    const frames = Math.round(Math.max(TURN_MILLIS, elsewhereMillis * SHARE) / this.frameMillis)
    this.allowed = Math.max(MIN_FRAMES, Math.min(MAX_FRAMES, frames))
    return this.allowed
  }

  end(frames: number): void {
    this.taken = frames
    if (frames >= MIN_FRAMES) this.driver.afterReactions?.(this.measure)
  }

  /** One slow turn may be the collector's or the kernel's doing, so it can only double the estimate. */
  private readonly measure = (): void => {
    this.endMillis = this.driver.now()
    const measured = (this.endMillis - this.startMillis) / Math.max(1, this.taken)
    this.frameMillis = (this.frameMillis + Math.min(measured, 3 * this.frameMillis)) / 2
  }
}
