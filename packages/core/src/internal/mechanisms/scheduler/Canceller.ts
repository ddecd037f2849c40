/**
 * Stops jobs that have started: it asks, waits out the grace period, and then ends the job's thread.
 *
 * 1. A job that outlasts its grace period is overdue, and its thread is condemned: it claims nothing more.
 * 2. A condemned thread is killed once all its jobs are overdue, or once it is blocked so that none of them can go on.
 * 3. An overdue job whose thread does not end in time is given up. Its caller goes on, and its buffers stay held.
 * 4. No grace period runs while the thread loads a module: a kill would only make the next caller start the load again.
 *    The job that waits for that module is abandoned instead. It has been told, so its handler will never be called.
 * 5. Nor does one count in which the building of a layer may have kept the job from stopping.
 */
import { ThreadError } from "../../../PalError.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { MAX_BLOCKED_MILLIS, MAX_WARM_MILLIS } from "../base/limits.js"
import { NONE } from "../codec/Parcel.js"
import { disposeAll, type Handle } from "../memory/Handle.js"
import type { Job } from "./Job.js"
import { EXIT_MILLIS, type Supervisor } from "./Supervisor.js"
import { isBlocked } from "./Watchdog.js"
import type { WorkerHandle } from "./WorkerHandle.js"

/** How often a cancelled job's thread is looked at while it loads. */
const LOOK_MILLIS = 20

/** By then the watchdog has found an event loop that is blocked. */
const NOTICE_MILLIS = 3000

const isOverdue = (job: Job): boolean => job.state === "overdue" || job.state === "condemned"

export interface CancellerHost {
  readonly supervisor: Supervisor
  workerOf(job: Job): WorkerHandle
  jobsOf(worker: WorkerHandle): Array<Job>
  finish(job: Job): void
}

export class Canceller {
  /** By id, the jobs that have settled and that a thread still has, since it is loading their module. */
  readonly abandoned: Map<number, { readonly worker: WorkerHandle; readonly held: ReadonlyArray<Handle> }> = new Map()
  private readonly requests: Array<{ readonly job: Job; readonly graceMillis: number }> = []
  /** The input buffers of jobs that were given up. */
  private readonly held = new Map<WorkerHandle, ReadonlyArray<Handle>>()

  constructor(
    private readonly host: CancellerHost,
    private readonly driver: Driver
  ) {}

  /** The job is told at the next `signal`. By then the waiting jobs that are cancelled with it have left the queue. */
  request(job: Job, graceMillis: number): void {
    this.requests.push({ job, graceMillis })
  }

  signal(): void {
    if (this.requests.length === 0) return
    for (const { job, graceMillis } of this.requests.splice(0)) if (job.id !== 0) this.tell(job, graceMillis)
  }

  condemn(job: Job): void {
    const { supervisor } = this.host
    const worker = this.host.workerOf(job)
    if (worker.isKilled) return

    worker.link.setDoomed(true)
    const isDrained = worker.drain(() => {
      if (job.id !== 0) this.condemn(job)
    })
    if (job.id === 0 || !isDrained) return worker.updateDoom()

    job.become(job.isCancelled ? "overdue" : "condemned")
    worker.condemnedFor ??= job.task.name
    this.review(worker)
    if (worker.isKilled) return

    this.setTimer(job, EXIT_MILLIS, () => this.giveUp(worker, job, "ends once its other calls have"))
    supervisor.retire(worker)
  }

  /** Kills a condemned thread if its time has come. */
  review(worker: WorkerHandle): void {
    if (worker.condemnedFor === undefined || worker.isKilled) return
    const { supervisor } = this.host
    const { isClaiming } = worker.link
    const jobs = this.host.jobsOf(worker)

    // With no overdue job left, it ends by itself.
    if (!this.held.has(worker) && !jobs.some(isOverdue)) return
    if (!isBlocked(worker) && (isClaiming || !jobs.every(isOverdue))) return
    supervisor.kill(worker)
    supervisor.balance()
  }

  onStuck(worker: WorkerHandle): void {
    const what = "was killed, and is still inside a call that cannot be interrupted"
    for (const job of this.host.jobsOf(worker)) if (job.id !== 0) this.giveUp(worker, job, what)
  }

  onExit(worker: WorkerHandle): void {
    disposeAll(this.held.get(worker) ?? NONE)
    this.held.delete(worker)
    for (const [id, entry] of this.abandoned) if (entry.worker === worker) this.onEnded(id)
  }

  /** A worker has reported the end of a job that had settled. */
  onEnded(id: number): void {
    disposeAll(this.abandoned.get(id)?.held ?? NONE)
    this.abandoned.delete(id)
  }

  /** The grace period runs only from when it has been told, or a task would be killed for its caller's being busy. */
  private tell(job: Job, graceMillis: number): void {
    const { link } = this.host.workerOf(job)
    let isTold = false
    // A worker that cannot even be told has been stopped from outside.
    const giveUpTelling = () => {
      if (!isTold && job.id !== 0) this.condemn(job)
    }
    link.cancel(job.id, () => {
      isTold = true
      if (job.id !== 0 && job.state === "cancelled") this.watch(job, graceMillis)
    })
    if (!isTold && Number.isFinite(graceMillis))
      this.setTimer(job, graceMillis + MAX_BLOCKED_MILLIS, () => link.catchUp(giveUpTelling))
  }

  /** Another job's load is no excuse once the event loop is blocked, since this job may be what blocks it. */
  private watch(job: Job, graceMillis: number, toldMillis: number = this.driver.now()): void {
    const worker = this.host.workerOf(job)
    const mayBeHeldUp = this.watchErrands(worker, toldMillis)
    const wasLoading = worker.load !== undefined
    if (!wasLoading && !Number.isFinite(graceMillis)) return
    const expire = () => {
      if (job.id === 0 || worker.isKilled) return
      if (worker.load?.job === job.id) this.abandon(worker, job)
      else if (worker.load === undefined ? wasLoading : !(isBlocked(worker) && Number.isFinite(graceMillis)))
        this.watch(job, graceMillis, toldMillis)
      else if (mayBeHeldUp()) this.watch(job, Math.max(graceMillis, LOOK_MILLIS), toldMillis)
      else this.condemn(job)
    }
    this.setTimer(job, wasLoading ? LOOK_MILLIS : graceMillis, () => worker.link.catchUp(expire))
  }

  /** Gives the way to ask if an errand may have blocked the worker from now on. In a simulation none can. */
  private watchErrands(worker: WorkerHandle, toldMillis: number): () => boolean {
    const { driver } = this
    const { reports, silentLooks } = worker
    return () => {
      const waitedMillis = driver.now() - toldMillis
      if (!driver.isConcurrent || waitedMillis > MAX_WARM_MILLIS) return false
      if (worker.underway.size === 0)
        return worker.reports !== reports && (silentLooks > 0 || waitedMillis < NOTICE_MILLIS)
      return waitedMillis < NOTICE_MILLIS || silentLooks > 0 || worker.silentLooks > 0
    }
  }

  private abandon(worker: WorkerHandle, job: Job): void {
    this.abandoned.set(job.id, { worker, held: job.held })
    job.held = NONE
    this.host.finish(job)
    job.fail({ kind: "Interrupt" }, NONE)
  }

  private giveUp(worker: WorkerHandle, job: Job, what: string): void {
    this.held.set(worker, [...(this.held.get(worker) ?? NONE), ...job.held])
    job.held = NONE
    this.host.finish(job)
    const error = new ThreadError({ reason: "Killed", task: job.task.name, detail: `${worker.name} ${what}` })
    job.fail({ kind: "Refuse", value: error }, NONE)
  }

  private setTimer(job: Job, millis: number, callback: () => void): void {
    job.stopTimer?.()
    job.stopTimer = this.driver.timer(millis, callback)
  }
}
