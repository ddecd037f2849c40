/** Finds the longest gap between two turns of this thread's event loop, and what it was made of. */
import { existsSync, openSync, readSync } from "node:fs"
import { type PerformanceEntry, PerformanceObserver } from "node:perf_hooks"
import { setTimeout as sleep } from "node:timers/promises"

export interface Holds {
  /** Between two ticks of a timer of 1 ms, so up to 1 ms of it is sleep. */
  readonly longestMillis: number
  /** The longest gap after taking out the time in which the thread was ready, and had no core. Only Linux tells that. */
  readonly ownMillis: number
  /** The longest pause of the collector, which is part of some gap. */
  readonly collectorMillis: number
  readonly seconds: number
}

const SCHEDULING = "/proc/thread-self/schedstat"
const file = existsSync(SCHEDULING) ? openSync(SCHEDULING, "r") : undefined
/** One for all readings, so that watching gives the collector little to do. */
const buffer = Buffer.alloc(128)

const waitedMillis = (): number =>
  file === undefined ? 0 : Number(buffer.toString("latin1", 0, readSync(file, buffer, 0, 128, 0)).split(" ")[1]) / 1e6

/** The thread can lose its core between the two readings, so they are taken until they agree. */
const readClocks = (): { now: number; waited: number } => {
  for (;;) {
    const [waited, now] = [waitedMillis(), performance.now()]
    if (waited === waitedMillis()) return { now, waited }
  }
}

/** Starts to watch. What it gives ends that. */
export const watchLoop = (): (() => Promise<Holds>) => {
  const pauses: Array<PerformanceEntry> = []
  const observer = new PerformanceObserver((list) => pauses.push(...list.getEntries()))
  observer.observe({ entryTypes: ["gc"] })

  const start = readClocks()
  let [last, longestMillis, ownMillis] = [start, 0, 0]
  const timer = setInterval(() => {
    const next = readClocks()
    longestMillis = Math.max(longestMillis, next.now - last.now)
    ownMillis = Math.max(ownMillis, next.now - last.now - (next.waited - last.waited))
    last = next
  }, 1)

  return async () => {
    const seconds = (performance.now() - start.now) / 1000
    await sleep(5)
    clearInterval(timer)
    observer.disconnect()
    const collectorMillis = pauses.reduce((longest, { duration }) => Math.max(longest, duration), 0)
    return { longestMillis, ownMillis, collectorMillis, seconds }
  }
}
