/**
 * Follows the streams whose consumers have stopped pulling. Such a stream holds its worker, and its consumer may be
 * waiting for another job. So the supervisor adds a worker, and a job that only this one can run is failed in time.
 */
import { LimitExceeded } from "../../../PalError.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { MAX_STALLED_KEY_MILLIS } from "../base/limits.js"
import type { Job } from "./Job.js"
import type { Supervisor } from "./Supervisor.js"
import type { WorkerHandle } from "./WorkerHandle.js"

const RESOURCE = "milliseconds behind a stream that holds the call's thread and is not being read"

interface Jobs {
  list(): Array<Job>
  /** Fails those of the waiting jobs that match. */
  refuse(matches: (job: Job) => boolean, error: Error): void
}

export interface StallsHost extends Jobs {
  readonly driver: Driver
  readonly supervisor: Supervisor
  readonly transport: { requestPoll(): void }
  readonly keyedJobs: ReadonlyMap<number, number>
  hasOwnQueue(worker: WorkerHandle): boolean
  workerOf(job: Job): WorkerHandle
  readonly observer: { readonly schedulers: ReadonlyArray<Jobs> } | undefined
}

export class Stalls {
  constructor(private readonly host: StallsHost) {}

  /** The stream has used up its credit. It is stalled if none comes soon. */
  expect(stream: Job): void {
    const { driver, supervisor } = this.host
    const worker = this.host.workerOf(stream)
    stream.stopTimer = driver.timer(driver.stallMillis, () => {
      stream.become("stalled")
      worker.stalledJobs++
      this.watchBound(stream, worker, [])
      supervisor.balance()
      this.host.transport.requestPoll()
    })
  }

  /** Stops the job's timer, whatever that is for. */
  clear(job: Job): void {
    job.stopTimer?.()
    job.stopTimer = undefined
    if (job.state !== "stalled") return
    job.become("wanted")
    this.host.workerOf(job).stalledJobs--
  }

  private watchBound(stream: Job, worker: WorkerHandle, overdue: ReadonlyArray<Job>): void {
    const { host } = this
    const { home } = worker
    const error = new LimitExceeded({ resource: RESOURCE, limit: MAX_STALLED_KEY_MILLIS })
    const others = host.observer?.schedulers.filter((other) => other !== host) ?? []
    for (const each of [host, ...others]) each.refuse((job) => overdue.includes(job), error)
    if (stream.state !== "stalled") return
    const isKeyed = home !== undefined && host.keyedJobs.has(home)
    const needsWorker = (job: Job) => job.target === worker || (isKeyed && job.home === home)
    const waiting = isKeyed || host.hasOwnQueue(worker) ? host.list().filter(needsWorker) : []
    const isIdle = waiting.length === 0 && host.driver.isConcurrent
    // `KeyOrder` holds those of the stream's own key that are of the other kind.
    for (const job of others.flatMap((other) => other.list()))
      if (job.isHeld && job.keyId === stream.keyId) waiting.push(job)
    stream.stopTimer = host.driver.timer(MAX_STALLED_KEY_MILLIS, () => this.watchBound(stream, worker, waiting), isIdle)
  }
}
