/** How a parent kills a thread, when its guard allows. */
import type { Worker } from "node:worker_threads"
import { driver } from "./driver.js"
import type { KillGuard } from "./KillGuard.js"

const POLL_MILLIS = 2
const MAX_POLL_MILLIS = 50
/** A little less than the scheduler waits for a killed thread. */
const STUCK_MILLIS = 4500

/** What a parent says on a thread's own port. */
export const END = "effect-pal: end"

export interface Killer {
  askToEnd(): void
  kill(): void
  isStuck(): boolean
  /** Call it when the thread has ended. */
  stop(): void
}

export const killerOf = (worker: Worker, guard: KillGuard): Killer => {
  let stopPolling: (() => void) | undefined
  let hasEnded = false
  let killedMillis = Number.POSITIVE_INFINITY
  const askToEnd = () => {
    guard.doom()
    if (guard.endsItself) worker.postMessage(END)
  }
  const attempt = (pollMillis: number) => {
    if (guard.mayTerminate()) worker.terminate()
    else stopPolling = driver.timer(pollMillis, () => attempt(Math.min(MAX_POLL_MILLIS, pollMillis * 1.2)))
  }
  return {
    askToEnd,
    kill() {
      if (hasEnded) return
      killedMillis = performance.now()
      askToEnd()
      attempt(POLL_MILLIS)
    },
    isStuck: () => performance.now() - killedMillis > STUCK_MILLIS,
    stop() {
      hasEnded = true
      stopPolling?.()
    }
  }
}
