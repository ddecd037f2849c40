/**
 * Stops jobs that have started: it asks, waits out the grace period, and then ends the job's thread.
 *
 * 1. A job that outlasts its grace period is overdue, and its thread is condemned: it claims nothing more.
 * 2. A condemned thread is killed once all its jobs are overdue, or once it is blocked so that none of them can go on.
 * 3. An overdue job whose thread does not end in time is given up. Its caller goes on, and its buffers stay held.
 */
import { ThreadError } from "../../../PalError.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { NONE } from "../codec/Parcel.js"
import { disposeAll, type Handle } from "../memory/Handle.js"
import { Frame } from "../transport/protocol.js"
import type { Job } from "./Job.js"
import { EXIT_MILLIS, type Supervisor } from "./Supervisor.js"
import { isBlocked } from "./Watchdog.js"
import type { WorkerHandle } from "./WorkerHandle.js"

/** What is added to the grace period of a task whose module is loading. */
const LOAD_GRACE_MILLIS = 5000

const isOverdue = (job: Job): boolean => job.state === "overdue" || job.state === "condemned"

export interface CancellerHost {
  readonly supervisor: Supervisor
  workerOf(job: Job): WorkerHandle
  jobsOf(worker: WorkerHandle): Array<Job>
  finish(job: Job): void
}

export class Canceller {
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
    for (const { job, graceMillis } of this.requests.splice(0)) {
      if (job.id === 0) continue
      const { link } = this.host.workerOf(job)
      link.post(Frame.Cancel, job.id, undefined)
      link.nudge()
      // Only from now, or a task would be killed for the time that its caller's thread was busy.
      if (Number.isFinite(graceMillis)) this.condemnAfter(job, graceMillis)
    }
  }

  condemn(job: Job): void {
    const { supervisor } = this.host
    const worker = this.host.workerOf(job)
    if (worker.isKilled) return

    worker.link.setDoomed(true)
    const isDrained = worker.drain(() => {
      if (job.id !== 0) this.condemn(job)
    })
    if (job.id === 0 || !isDrained) return worker.link.setDoomed(worker.condemnedFor !== undefined || worker.isKilled)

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
  }

  /** A task cannot stop while its module loads. Killing it then would only make the next caller start the load again. */
  private condemnAfter(job: Job, graceMillis: number): void {
    this.setTimer(job, graceMillis, () => {
      if (this.host.workerOf(job).link.loadingTask === 0) this.condemn(job)
      else this.setTimer(job, LOAD_GRACE_MILLIS, () => this.condemn(job))
    })
  }

  private giveUp(worker: WorkerHandle, job: Job, what: string): void {
    this.held.set(worker, [...(this.held.get(worker) ?? NONE), ...job.held])
    job.held = NONE
    this.host.finish(job)
    const error = new ThreadError({ reason: "Killed", detail: `Thread ${worker.link.id} ${what}` })
    job.fail({ kind: "Refuse", value: error }, NONE)
  }

  private setTimer(job: Job, millis: number, callback: () => void): void {
    job.stopTimer?.()
    job.stopTimer = this.driver.timer(millis, callback)
  }
}
