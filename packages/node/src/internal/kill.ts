/** How a parent kills a thread, when its guard allows. */
import type { Worker } from "node:worker_threads"
import { driver } from "./driver.js"
import { interrupt } from "./interrupt.js"
import { CAN_TERMINATE, type KillGuard } from "./KillGuard.js"
import { Stopwatch } from "./Stopwatch.js"

const POLL_MILLIS = 2
const MAX_POLL_MILLIS = 50
const MAX_LOAD_MILLIS = 2000
const SELF_EXIT_MILLIS = 100
const MAX_INTERRUPT_GAP_MILLIS = 1000
/** A little less than the scheduler waits for a killed thread. */
const STUCK_MILLIS = 4500

/** What a parent says on a thread's own port. */
export const END = "effect-pal: end"

export class Killer {
  /** Whether it was killed a while ago. */
  isStuck = false
  /** Whether it has to end itself, and nothing can make it. */
  isOutOfReach = false
  private hasEnded = false
  private stopwatch: Stopwatch | undefined = undefined
  private nextInterruptMillis = SELF_EXIT_MILLIS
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
    if (guard.addonWork > 0) this.nextInterruptMillis = millis + SELF_EXIT_MILLIS
    if (!CAN_TERMINATE || (!guard.isDue && millis < MAX_LOAD_MILLIS)) return false
    if (guard.endsItself) {
      if (millis >= this.nextInterruptMillis && !guard.owesAnswer) this.interrupt(millis)
      return false
    }
    if (guard.wouldLinger && millis < SELF_EXIT_MILLIS) return false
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
    if (this.guard.endsItself || this.guard.wouldLinger) this.worker.postMessage(END)
    return 0
  }

  /** A thread that answers, and goes on, was in a callback of an addon's. It is asked again, less and less often. */
  private interrupt(millis: number): void {
    this.nextInterruptMillis = millis + Math.min(MAX_INTERRUPT_GAP_MILLIS, millis / 20)
    this.guard.owesAnswer = true
    this.isOutOfReach = !interrupt(this.worker.threadId)
  }

  private poll(waitedMillis: number): void {
    if (this.press(waitedMillis)) return
    const millis = Math.min(MAX_POLL_MILLIS, Math.max(POLL_MILLIS, waitedMillis * 1.2))
    this.stopPolling = driver.timer(millis, () => this.poll(millis))
  }
}
