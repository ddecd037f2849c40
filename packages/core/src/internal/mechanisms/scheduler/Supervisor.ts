/**
 * Decides how many threads a scheduler has: it starts them under load, retires them when idle, and replaces the dead.
 *
 * Each thread up to the maximum has a home, a number below the maximum. A key maps to a home, so a replacement takes
 * over the keys of the thread it replaces.
 */
import { LimitExceeded, type ThreadError } from "../../../PalError.js"
import { Frame } from "./protocol.js"
import { startFailure, WorkerHandle, type WorkerHost } from "./WorkerHandle.js"

/** How long a thread may take to tear down, and how long a killed one is waited for. */
const EXIT_MILLIS = 5000
/** After repeated failures, how long until the same thing is tried again. */
export const COOL_DOWN_MILLIS = 5000

export interface Sizing {
  readonly minThreads: number
  readonly maxThreads: number
  readonly idleMillis: number
  /** How many threads in a row may die before doing any work. */
  readonly startAttempts: number
}

export interface SupervisorHost extends WorkerHost {
  /** How many unsettled jobs any thread could run. */
  readonly sharedJobs: number
  /** For each home that has keyed queues, how many unsettled jobs they hold. */
  readonly keyedJobs: ReadonlyMap<number, number>
  busySeats(): Set<number>
  /** Tells a new thread what the others already know. */
  introduce(worker: WorkerHandle): void
  /** No thread can be started. Fails the waiting jobs that no present thread can run. */
  strand(error: ThreadError): void
  /** A killed thread has not ended in time: it is stuck outside JavaScript. */
  onStuck(worker: WorkerHandle): void
  onResize(): void
}

export class Supervisor {
  /** The threads that can still take or finish a job. */
  readonly workers: Array<WorkerHandle> = []
  /** Those too, and the killed ones that have not ended. */
  readonly seated: Map<number, WorkerHandle> = new Map()
  readonly homes: Map<number, WorkerHandle> = new Map()
  private readonly awaited = new Set<WorkerHandle>()
  private failures = 0
  private lastFailure: ThreadError | undefined = undefined
  private stopSweep: (() => void) | undefined = undefined
  private stopCoolDown: (() => void) | undefined = undefined
  private readonly onEmpty: Array<() => void> = []
  private closing = false

  constructor(
    private readonly host: SupervisorHost,
    readonly sizing: Sizing
  ) {}

  /** Starts the threads that the present load calls for. */
  balance(): void {
    const { host, workers, sizing } = this
    if (this.closing) return
    let keyedThreads = 0
    for (const [home, jobs] of host.keyedJobs) {
      if (jobs === 0) continue
      keyedThreads++
      while (!this.homes.has(home) && this.mayStart) this.start(home)
    }
    const wanted = Math.min(sizing.maxThreads, Math.max(sizing.minThreads, host.sharedJobs + keyedThreads))
    while (this.homes.size < wanted && workers.length < sizing.maxThreads && this.mayStart) this.start(this.freeHome())
    // With every thread held by a stream, a consumer that waits for another job would wait for ever.
    if (workers.length > 0 && workers.every((worker) => worker.stalled) && this.mayStart) {
      if (host.sharedJobs + keyedThreads > workers.length) this.start(this.freeHome())
    }
    if (this.failures >= sizing.startAttempts) host.strand(this.lastFailure!)
    else if (!this.mayStart && workers.every((worker) => worker.stalled)) {
      host.strand(startFailure(new LimitExceeded({ resource: "stuck or stalled threads", limit: host.idleSet.seats })))
    }
  }

  /** Whether `balance` would have nothing to do for one more shared job. */
  get isSaturated(): boolean {
    const { workers } = this
    if (workers.length === 0 || workers[0].stalled) return false
    return workers.length >= this.sizing.maxThreads || this.host.sharedJobs + this.host.keyedJobs.size <= workers.length
  }

  proven(worker: WorkerHandle): void {
    worker.proven = true
    this.failures = 0
  }

  /** Takes a thread's home from it. It is then an extra one. */
  evict(worker: WorkerHandle): void {
    if (worker.home !== undefined) this.homes.delete(worker.home)
    worker.home = undefined
  }

  kill(worker: WorkerHandle): void {
    if (worker.killed) return
    worker.killed = true
    worker.thread.kill()
    this.unlist(worker)
    this.setTimer(worker, () => {
      worker.thread.keepAlive(false)
      this.host.onStuck(worker)
      this.release(worker)
    })
  }

  /** Call when a thread has ended, and `balance` once its job is settled. */
  remove(worker: WorkerHandle, error: ThreadError): void {
    worker.stopTimer?.()
    this.seated.delete(worker.seat)
    this.unlist(worker)
    this.release(worker)
    if (!worker.proven && !worker.killed && !worker.stopping) this.countFailure(error)
  }

  /** Stops every thread, and calls back once they have ended. */
  close(onEmpty: () => void): void {
    this.closing = true
    this.stopSweep?.()
    this.stopCoolDown?.()
    if (this.awaited.size === 0) return onEmpty()
    this.onEmpty.push(onEmpty)
    for (const worker of this.awaited) worker.thread.keepAlive(true)
    for (const worker of [...this.workers]) {
      if (worker.ready) this.stop(worker)
      else this.kill(worker)
    }
  }

  private get mayStart(): boolean {
    return this.failures < this.sizing.startAttempts && this.seated.size < this.host.idleSet.seats
  }

  private freeHome(): number | undefined {
    for (let home = 0; home < this.sizing.maxThreads; home++) if (!this.homes.has(home)) return home
    return undefined
  }

  private start(home: number | undefined): void {
    let seat = 0
    while (this.seated.has(seat)) seat++
    let worker: WorkerHandle
    try {
      worker = new WorkerHandle(this.host, seat, home)
    } catch (cause) {
      return this.countFailure(startFailure(cause))
    }
    this.workers.push(worker)
    this.seated.set(seat, worker)
    this.awaited.add(worker)
    if (home !== undefined) this.homes.set(home, worker)
    this.host.introduce(worker)
    this.host.onResize()
    this.scheduleSweep()
  }

  private countFailure(error: ThreadError): void {
    this.lastFailure = error
    if (++this.failures !== this.sizing.startAttempts || this.closing) return
    // The end of the pause starts nothing by itself, or a minimum of threads would be retried for ever.
    this.stopCoolDown = this.host.backend.driver.timer(COOL_DOWN_MILLIS, () => {
      this.failures = 0
    })
  }

  private stop(worker: WorkerHandle): void {
    if (worker.stopping) return
    worker.stopping = true
    worker.channel.post(Frame.Stop, 0, undefined)
    const expire = () => {
      if (this.host.busySeats().has(worker.seat)) this.setTimer(worker, expire)
      else this.kill(worker)
    }
    this.setTimer(worker, expire)
  }

  private scheduleSweep(): void {
    const { idleMillis, minThreads } = this.sizing
    if (this.stopSweep !== undefined || this.workers.length <= minThreads || !Number.isFinite(idleMillis)) return
    this.stopSweep = this.host.backend.driver.timer(idleMillis, () => {
      this.stopSweep = undefined
      this.sweep()
      this.scheduleSweep()
    })
  }

  /** Retires the threads that did nothing since the last sweep, and extra ones that are no longer needed. */
  private sweep(): void {
    const { host } = this
    const busy = host.busySeats()
    const staying = this.workers.filter((worker) => !worker.stopping)
    let count = staying.length
    let moving = staying.filter((worker) => !worker.stalled).length
    for (const worker of staying.reverse()) {
      const occupied = !worker.ready || busy.has(worker.seat)
      const idle = !worker.active && !occupied && host.sharedJobs <= busy.size
      const extra = worker.home === undefined && !worker.stalled && moving > 1
      const keepsState = worker.home !== undefined && host.keyedJobs.has(worker.home)
      worker.active = occupied
      if (!(idle || extra) || keepsState || count <= this.sizing.minThreads) continue
      this.stop(worker)
      count--
      moving--
    }
  }

  private setTimer(worker: WorkerHandle, callback: () => void): void {
    worker.stopTimer?.()
    worker.stopTimer = this.host.backend.driver.timer(EXIT_MILLIS, callback)
  }

  private unlist(worker: WorkerHandle): void {
    const index = this.workers.indexOf(worker)
    if (index < 0) return
    this.workers.splice(index, 1)
    if (worker.home !== undefined) this.homes.delete(worker.home)
    this.host.onResize()
  }

  private release(worker: WorkerHandle): void {
    this.awaited.delete(worker)
    if (this.awaited.size === 0) for (const onEmpty of this.onEmpty.splice(0)) onEmpty()
  }
}
