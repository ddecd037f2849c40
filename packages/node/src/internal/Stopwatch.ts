/**
 * Counts the time in which the process ran. Every clock goes on while it is stopped, as by SIGSTOP, a debugger or a frozen
 * container. All that shows of that is a wait that ends late, so time is counted in laps, each of which is one short wait.
 */
import { availableParallelism } from "node:os"
import { performance } from "node:perf_hooks"

/** The longest lap of a limit, and how late one may end. A pause that is too short to be seen is at most both together. */
export const LAP_MILLIS = 100

/** It came in Node 22.19. */
const { threadCpuUsage } = process as { threadCpuUsage?: () => NodeJS.CpuUsage }
let processors: number | undefined

/** A total that grows no faster than the time in which the process runs. */
const busyMillis = (): number => {
  const { system, user } = threadCpuUsage?.call(process) ?? process.cpuUsage()
  processors ??= threadCpuUsage === undefined ? availableParallelism() : 1
  return (system + user) / 1000 / processors
}

export class Stopwatch {
  private totalMillis = 0
  private lastMillis = performance.now()
  private lastBusyMillis = busyMillis()
  private wasLate = false

  /** Call it after a wait that was to take `waitMillis`. Gives the total. */
  lap(waitMillis: number): number {
    const [now, busy] = [performance.now(), busyMillis()]
    const passed = now - this.lastMillis
    const isLate = passed > waitMillis + LAP_MILLIS
    // A busy event loop is late too. One that is always late, as in `execSync`, must not put a limit off for ever.
    const ran = isLate ? Math.min(passed, busy - this.lastBusyMillis) : passed
    this.totalMillis += isLate && !this.wasLate ? ran : Math.max(ran, waitMillis)
    this.lastMillis = now
    this.lastBusyMillis = busy
    this.wasLate = isLate
    return this.totalMillis
  }
}
