/**
 * Reads what a scheduler's threads send, on the parent's event loop.
 *
 * While results are coming quickly it polls once per turn of the loop, which is far cheaper than sleeping and being
 * woken, and never blocks other work. When polling stops paying off, it polls less and sleeps sooner.
 *
 * A tiny task takes less time than a turn of the loop. So while the next result comes as quickly as that, a turn goes on
 * with it, for as long as `Pace` allows.
 */

import type { Driver } from "../../../backends/ThreadBackend.js"
import { neutralContext } from "../../base/asyncContext.js"
import { Pace } from "./Pace.js"
import type { Parker } from "./Parker.js"
import { Spinner } from "./Spinner.js"

/** How long a turn waits for its next result: about what leaving and coming back would take. */
const LINGER_MILLIS = 0.003
const UNPACED_FRAMES = 1000

export interface ResultSource {
  /** Handles up to `limit` of the frames that have arrived, and says how many. */
  poll(limit: number): number
  readonly hasFrames: boolean
  readonly isExpecting: boolean
  /** The poller is going to sleep, so something else must keep the program alive if work is pending. */
  onSleep(): void
}

export class ResultPoller {
  private scheduled = false
  private spinUntil = 0
  private readonly spinner: Spinner
  private readonly lingerer: Spinner
  private readonly pace = new Pace()
  private roundFrames = 0
  private stopped = false

  constructor(
    private readonly source: ResultSource,
    private readonly parker: Parker,
    private readonly driver: Driver
  ) {
    this.spinner = new Spinner(driver)
    this.lingerer = new Spinner(driver, LINGER_MILLIS)
  }

  /** Makes sure that a turn is coming. Each turn inherits the async context of the one before, so it is no caller's. */
  readonly request = (): void => {
    if (!this.scheduled) neutralContext().runInAsyncScope(this.schedule)
  }

  /** Ends the pending wait, which would otherwise hold the scheduler in memory. */
  stop(): void {
    this.stopped = true
    this.parker.forceUnpark()
  }

  private readonly schedule = (): void => {
    if (this.scheduled) return
    this.scheduled = true
    this.driver.defer(this.turn)
  }

  private readonly turn = (): void => {
    this.scheduled = false
    if (this.stopped) return
    this.parker.disarm()
    if (this.driver.afterReactions === undefined) return this.round(UNPACED_FRAMES)

    const now = this.driver.now()
    this.pace.beginTurn(now)
    this.round(this.pace.beginRound(now))
  }

  private readonly hasFrames = (): boolean => this.source.hasFrames

  private readonly afterRound = (): void => {
    const { driver, pace, source } = this
    const now = driver.now()
    const mayGoOn = pace.endRound(now, this.roundFrames) && !this.stopped && source.isExpecting
    if (!(mayGoOn && (source.hasFrames || this.lingerer.until(this.hasFrames)))) return driver.defer(this.turn)

    this.scheduled = false
    this.round(pace.beginRound(now))
  }

  private round(limit: number): void {
    this.roundFrames = this.source.poll(limit)
    if (this.roundFrames > 0) {
      if (this.spinUntil > 0) this.spinner.succeeded()
      this.spinUntil = 0
      if (this.driver.afterReactions === undefined || this.scheduled) return this.schedule()
      this.scheduled = true
      this.driver.afterReactions(this.afterRound)
    } else if (this.source.isExpecting && this.keepSpinning()) {
      this.schedule()
    } else {
      this.spinUntil = 0
      this.parker.arm()
      if (this.source.hasFrames) return this.schedule()
      this.source.onSleep()
      this.parker.wait(this.woken)
    }
  }

  private readonly woken = (): void => {
    if (!this.scheduled) this.turn()
  }

  private keepSpinning(): boolean {
    if (this.spinUntil === 0) this.spinUntil = this.spinner.start()
    else if (this.driver.now() >= this.spinUntil) {
      this.spinner.failed()
      return false
    }
    return this.spinUntil > 0
  }
}
