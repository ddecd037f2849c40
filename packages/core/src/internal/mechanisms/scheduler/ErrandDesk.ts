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

/** Whether it is one that no caller waits for, and that every new worker gets. */
export const isGreeting = (job: Job): boolean => job.describeErrand?.().step === "Greet"

export interface ErrandDeskHost {
  readonly driver: Driver
  readonly supervisor: { onProgress(worker: WorkerHandle): void }
  readonly roster: { stopWaitingFor(errand: Job): void }
  finish(job: Job): void
}

export class ErrandDesk {
  constructor(private readonly host: ErrandDeskHost) {}

  /** For a job that has its ids. */
  send(job: Job): void {
    const worker = job.target as WorkerHandle
    const errand = { ...job.describeErrand?.(), task: job.taskId, flags: job.flags | Flag.Errand } as WireErrand
    job.queue = NO_QUEUE
    worker.errands.add(job)
    worker.link.post(Frame.Errand, job.id, errand, undefined, Lenience.Diagnostic)
  }

  onFrame(worker: WorkerHandle, kind: number, job: Job, delivery: Delivery): void {
    if (kind === Frame.Underway) return void worker.underway.add(job)
    worker.reports++
    worker.excuseSilence()
    if (!isGreeting(job)) this.host.supervisor.onProgress(worker)
    this.finish(job)
    if (delivery.count === 0) job.succeed(delivery)
    else job.fail(readFailure(job.task.name, delivery), delivery.handles)
  }

  /** The worker goes on with it. But if it is blocked, that no longer keeps it from being replaced. */
  giveUpAfter(job: Job, limit: number): void {
    this.host.roster.stopWaitingFor(job)
    job.stopTimer ??= this.host.driver.timer(limit, () =>
      this.fail(job, new LimitExceeded({ resource: "milliseconds to build or close a layer", limit }))
    )
  }

  /** For a worker that will report no more. */
  failAll(worker: WorkerHandle, explain: (task: string) => Error): void {
    for (const job of worker.errands) this.fail(job, explain(job.task.name))
  }

  private finish(job: Job): void {
    const worker = job.target as WorkerHandle
    this.host.finish(job)
    worker.errands.delete(job)
    worker.underway.delete(job)
    this.host.roster.stopWaitingFor(job)
  }

  private fail(job: Job, value: Error): void {
    this.finish(job)
    job.fail({ kind: "Refuse", value }, NONE)
  }
}
