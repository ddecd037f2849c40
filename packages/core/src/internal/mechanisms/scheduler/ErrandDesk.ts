/**
 * The jobs that tend a worker's layers. An errand waits in no queue and does not occupy its worker, so nothing that
 * asks what a worker is running finds it. It ends by its report, with its worker, or by being given up.
 */
import { LimitExceeded } from "../../../PalError.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { Lenience } from "../codec/Lenience.js"
import { type Delivery, NONE } from "../codec/Parcel.js"
import { readFailure } from "../transport/failures.js"
import { Flag, Frame, type WireErrand } from "../transport/protocol.js"
import { NOBODY, type Queue } from "../transport/Transport.js"
import type { Job } from "./Job.js"
import type { WorkerHandle } from "./WorkerHandle.js"

const nothing = (): void => {}

const NO_QUEUE: Queue = {
  hasWaiting: false,
  add: nothing,
  claimer: () => NOBODY,
  revoke: () => false,
  forget: nothing,
  close: nothing
}

export const isErrand = (job: Job): boolean => job.describeErrand !== undefined

export interface ErrandDeskHost {
  readonly driver: Driver
  list(): Array<Job>
  finish(job: Job): void
  /** The worker's last errand has ended. */
  onErrandsDone(worker: WorkerHandle): void
}

export class ErrandDesk {
  constructor(private readonly host: ErrandDeskHost) {}

  /** For a job that has its ids. */
  send(job: Job): void {
    const worker = job.target as WorkerHandle
    const errand = { ...job.describeErrand?.(), task: job.taskId, flags: job.flags | Flag.Errand } as WireErrand
    job.queue = NO_QUEUE
    worker.errands++
    worker.link.post(Frame.Errand, job.id, errand, undefined, Lenience.Diagnostic)
  }

  onReport(job: Job, delivery: Delivery): void {
    this.finish(job)
    if (delivery.count === 0) job.succeed(delivery)
    else job.fail(readFailure(job.task.name, delivery), delivery.handles)
  }

  /** The worker goes on with it. But if it is blocked, that no longer keeps it from being replaced. */
  giveUpAfter(job: Job, limit: number): void {
    job.stopTimer ??= this.host.driver.timer(limit, () =>
      this.fail(job, new LimitExceeded({ resource: "milliseconds to build or close a layer", limit }))
    )
  }

  /** For a worker that will report no more. */
  failAll(worker: WorkerHandle, explain: (task: string) => Error): void {
    if (worker.errands === 0) return
    for (const job of this.host.list())
      if (job.id !== 0 && job.target === worker && isErrand(job)) this.fail(job, explain(job.task.name))
  }

  private finish(job: Job): void {
    const worker = job.target as WorkerHandle
    this.host.finish(job)
    if (--worker.errands === 0) this.host.onErrandsDone(worker)
  }

  private fail(job: Job, value: Error): void {
    this.finish(job)
    job.fail({ kind: "Refuse", value }, NONE)
  }
}
