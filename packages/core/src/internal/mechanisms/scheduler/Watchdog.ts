/**
 * Finds the threads whose event loops do not turn. It looks once a second. It counts looks and not time, so a pause
 * of the whole process blames nobody.
 */
import type { Driver } from "../../backends/ThreadBackend.js"
import { MAX_BLOCKED_MILLIS } from "../base/limits.js"
import type { WorkerHandle } from "./WorkerHandle.js"

const LOOK_MILLIS = 1000

export const isBlocked = (worker: WorkerHandle): boolean => worker.silentLooks * LOOK_MILLIS >= MAX_BLOCKED_MILLIS

export class Watchdog {
  private stopTimer: (() => void) | undefined = undefined
  private stopped = false

  constructor(
    private readonly workers: ReadonlyArray<WorkerHandle>,
    private readonly driver: Driver,
    private readonly onLook: (worker: WorkerHandle) => void
  ) {}

  /** It runs until there are no threads. A simulated thread cannot block and leave its parent running. */
  start(): void {
    if (this.stopped || this.workers.length === 0 || !this.driver.isConcurrent) return
    const lookAtAll = () => {
      this.stopTimer = undefined
      for (const worker of [...this.workers]) if (worker.isReady || worker.isKilled) this.look(worker)
      this.start()
    }
    this.stopTimer ??= this.driver.timer(LOOK_MILLIS, lookAtAll, true)
  }

  stop(): void {
    this.stopped = true
    this.stopTimer?.()
  }

  private look(worker: WorkerHandle): void {
    worker.silentLooks = worker.link.probe() ? 0 : worker.silentLooks + 1
    this.onLook(worker)
    worker.progressed = false
  }
}
