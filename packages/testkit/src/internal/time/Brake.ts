/**
 * Keeps the automatic clock from running ahead of the test's real work. While there is some, the clock jumps only once
 * that much real time has passed. So a timeout does not strike a real request at once, and the time never depends on how
 * long that request took.
 */
import type { RealWork } from "./RealWork.js"

/** How long a Promise with no source in sight is taken for real work; and if the process has a socket or the like open. */
const PROMISE_MILLIS = 100
const OPEN_PROMISE_MILLIS = 2000
/** How much longer a fiber that only yields holds the clock. It may be polling for what a sleeper will do. */
const YIELDING_MILLIS = 1000
/** A longer gap between two looks is a pause of the whole process, in which the work could not answer either. */
const MAX_GAP_MILLIS = 10

export class Brake {
  /** All the real time for which it has held the clock. */
  heldMillis = 0
  private lastLookMillis: number | undefined = undefined
  /** `heldMillis` as of the last jump, and as of when the latest Promise was first seen. */
  private atJump = 0
  private atPromise = 0
  private promise: number | undefined = undefined
  /** It halves each time that a Promise did not settle, since the test's may well wait for simulated time. */
  private patience = 1

  constructor(private readonly work: RealWork) {}

  /** The next alarm is `gapMillis` ahead, and `atSet` was `heldMillis` when it was set. */
  holds(atSet: number, gapMillis: number, trustsPromises: boolean): boolean {
    const nowMillis = performance.now()
    this.heldMillis += Math.min(nowMillis - (this.lastLookMillis ?? nowMillis), MAX_GAP_MILLIS)
    this.lastLookMillis = nowMillis
    if (!this.work.isUnderWay && !(trustsPromises && this.expectsPromise())) return false

    const overMillis = this.heldMillis - Math.max(this.atJump, atSet) - gapMillis
    return overMillis < 0 || (overMillis < YIELDING_MILLIS && this.work.isYielding)
  }

  release(): void {
    this.atJump = this.heldMillis
    this.lastLookMillis = undefined
  }

  private expectsPromise(): boolean {
    const { lastPromise } = this.work
    if (lastPromise === undefined) return false
    if (lastPromise !== this.promise) [this.promise, this.atPromise] = [lastPromise, this.heldMillis]

    const allowance = this.patience * (this.work.hasOpenHandle ? OPEN_PROMISE_MILLIS : PROMISE_MILLIS)
    if (this.heldMillis - this.atPromise < allowance && allowance >= 1) return true

    if (Number.isFinite(this.atPromise)) this.patience /= 2
    this.atPromise = Number.NEGATIVE_INFINITY
    return false
  }
}
