const MIN_FRAMES = 2
const FIRST_FRAMES = 16
const MAX_FRAMES = 1000
const TURN_MILLIS = 0.5
/** While results wait, they get at least this much time for each unit that the rest of the event loop takes. */
const SHARE = 0.25

/**
 * Decides how many frames one turn of the event loop takes, so that a burst of results does not hold up timers and
 * sockets. A turn has rounds: some frames, and then what their callers do next, which is most of their cost.
 */
export class Pace {
  private frameMillis = TURN_MILLIS / FIRST_FRAMES
  private turnEnds = 0
  private roundBegan = 0
  private roundEnded = 0
  private allowed = MAX_FRAMES
  /** Whether the last round took all that it was allowed. */
  private wasFull = false

  beginTurn(now: number): void {
    const elsewhereMillis = this.wasFull ? now - this.roundEnded : 0
    this.turnEnds = now + Math.max(TURN_MILLIS, elsewhereMillis * SHARE)
  }

  /** Gives the most frames that it may take. */
  beginRound(now: number): number {
    this.roundBegan = now
    this.wasFull = false
    this.allowed = Math.max(MIN_FRAMES, Math.min(MAX_FRAMES, Math.round((this.turnEnds - now) / this.frameMillis)))
    return this.allowed
  }

  /** Says whether the turn has time for another. */
  endRound(now: number, frames: number): boolean {
    this.roundEnded = now
    this.wasFull = frames === this.allowed
    // One slow round may be the collector's or the kernel's doing, so it can only double the estimate.
    if (frames >= MIN_FRAMES)
      this.frameMillis = (this.frameMillis + Math.min((now - this.roundBegan) / frames, 3 * this.frameMillis)) / 2
    return !this.wasFull && now < this.turnEnds
  }
}
