/**
 * Finds the threads whose event loops do not turn. It looks once a second, and pings only those that have not slept
 * since, so an idle thread is never woken. It counts looks and not time, so a pause of the whole process blames nobody.
 */
import type { Driver } from "../../backends/ThreadBackend.js"
import { MAX_BLOCKED_MILLIS } from "../base/limits.js"
import type { IdleSet } from "./IdleSet.js"
import type { WorkerHandle } from "./WorkerHandle.js"

const LOOK_MILLIS = 1000

export const isBlocked = (worker: WorkerHandle): boolean => worker.silentLooks * LOOK_MILLIS >= MAX_BLOCKED_MILLIS

export class Watchdog {
  private stopTimer: (() => void) | undefined = undefined
  private stopped = false

  constructor(
    private readonly workers: ReadonlyArray<WorkerHandle>,
    private readonly idleSet: IdleSet,
    private readonly driver: Driver,
    private readonly onLook: (worker: WorkerHandle) => void
  ) {}

  /** It runs until there are no threads. A simulated thread cannot block and leave its parent running. */
  start(): void {
    if (this.stopped || this.workers.length === 0 || !this.driver.isConcurrent) return
    this.stopTimer ??= this.driver.timer(LOOK_MILLIS, () => {
      this.stopTimer = undefined
      for (const worker of [...this.workers]) if (worker.ready || worker.killed) this.look(worker)
      this.start()
    })
  }

  stop(): void {
    this.stopped = true
    this.stopTimer?.()
  }

  private look(worker: WorkerHandle): void {
    const idleMillis = worker.thread.idleMillis()
    const hasSlept = idleMillis > worker.idleMillis
    worker.idleMillis = idleMillis
    worker.silentLooks = !hasSlept && this.idleSet.owesAnswer(worker.seat) ? worker.silentLooks + 1 : 0
    if (hasSlept) this.idleSet.answer(worker.seat)
    else this.idleSet.ping(worker.seat)

    this.onLook(worker)
    worker.progressed = false
  }
}
