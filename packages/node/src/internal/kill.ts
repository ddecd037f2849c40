/** How a parent kills a thread, when its guard allows. */
import type { Worker } from "node:worker_threads"
import { driver } from "./driver.js"
import { CAN_TERMINATE, type KillGuard } from "./KillGuard.js"
import { Stopwatch } from "./Stopwatch.js"

const POLL_MILLIS = 2
const MAX_POLL_MILLIS = 50
const MAX_LOAD_MILLIS = 2000
const SELF_EXIT_MILLIS = 100
/** A little less than the scheduler waits for a killed thread. */
const STUCK_MILLIS = 4500

/** What a parent says on a thread's own port. */
export const END = "effect-pal: end"

export class Killer {
  /** Whether it was killed a while ago. */
  isStuck = false
  private hasEnded = false
  private stopwatch: Stopwatch | undefined = undefined
  private workSeenMillis = 0
  private stopPolling: (() => void) | undefined = undefined
  private stopWaiting: (() => void) | undefined = undefined

  constructor(
    private readonly worker: Worker,
    private readonly guard: KillGuard
  ) {}

  kill(): void {
    if (this.hasEnded || this.stopWaiting !== undefined) return
    this.stopWaiting = driver.timer(STUCK_MILLIS, () => {
      this.isStuck = true
    })
    this.poll(0)
  }

  /** Takes the next step towards the thread's end, after a wait of `waitMillis`. True once there is none left to take. */
  press(waitMillis: number): boolean {
    const { guard, worker } = this
    const millis = this.stopwatch?.lap(waitMillis) ?? this.doom()
    if (guard.addonWork > 0) this.workSeenMillis = millis
    if (!CAN_TERMINATE || (!guard.isDue && millis < MAX_LOAD_MILLIS)) return false
    if (guard.endsItself && millis < this.workSeenMillis + SELF_EXIT_MILLIS) return false
    worker.terminate()
    return true
  }

  /** Call it when the thread has ended. */
  stop(): void {
    this.hasEnded = true
    this.stopPolling?.()
    this.stopWaiting?.()
  }

  private doom(): 0 {
    this.stopwatch = new Stopwatch()
    this.guard.doom()
    if (this.guard.endsItself) this.worker.postMessage(END)
    return 0
  }

  private poll(waitedMillis: number): void {
    if (this.press(waitedMillis)) return
    const millis = Math.min(MAX_POLL_MILLIS, Math.max(POLL_MILLIS, waitedMillis * 1.2))
    this.stopPolling = driver.timer(millis, () => this.poll(millis))
  }
}
