import type { Driver } from "../../backends/ThreadBackend.js"

/**
 *   fresh        after `begin`: no job has run in this slice
 *   backToBack   after a job that ended, whose end is the next one's start
 *   broken       after a job that did not end, or a `pause` that followed one
 */
type State = "fresh" | "backToBack" | "broken"

/** Times a worker's jobs since its event loop last turned, with one reading of the clock for each. */
export class TimeSlice {
  private state: State = "fresh"
  private endsMillis = 0
  /** When a job last returned to the loop. */
  private lastMillis = 0
  private isYielding = false

  constructor(
    private readonly driver: Driver,
    private readonly onTurn: () => void
  ) {}

  /** Whether the event loop must turn before another job. */
  get isOver(): boolean {
    return this.state !== "fresh" && this.lastMillis >= this.endsMillis
  }

  get mayBlock(): boolean {
    return this.state !== "fresh" || this.driver.now() < this.endsMillis
  }

  begin(): void {
    this.state = "fresh"
    this.endsMillis = this.driver.now() + this.driver.sliceMillis
  }

  /** Gives the time. */
  startJob(): number {
    return this.state === "backToBack" ? this.lastMillis : this.driver.now()
  }

  /** Gives how long the job took, which is for ever if it has not ended. */
  leaveJob(startMillis: number, hasEnded: boolean): number {
    this.lastMillis = this.driver.now()
    this.state = hasEnded ? "backToBack" : "broken"
    return hasEnded ? this.lastMillis - startMillis : Number.POSITIVE_INFINITY
  }

  /** Call before waiting for a job. */
  pause(): void {
    if (this.state === "backToBack") this.state = "broken"
  }

  /** Has `onTurn` called after the event loop's next turn. */
  yield(): void {
    if (!this.isYielding) this.driver.defer(this.resume)
    this.isYielding = true
  }

  private readonly resume = (): void => {
    this.isYielding = false
    this.onTurn()
  }
}
