/** A scheduler's open queues: who is told of each, who is woken for it, and how many jobs they hold. */

import type { Driver } from "../../backends/ThreadBackend.js"
import type { Writer } from "../codec/Writer.js"
import { Backlog } from "./Backlog.js"
import type { IdleSet } from "./IdleSet.js"
import type { Job } from "./Job.js"
import { JobQueue } from "./JobQueue.js"
import { Frame } from "./protocol.js"
import type { Supervisor } from "./Supervisor.js"
import type { WorkerHandle } from "./WorkerHandle.js"

const WAKE_GAP_MILLIS = 0.3

export interface QueueOptions {
  readonly group: number
  readonly rank: number
  readonly home: number | undefined
  readonly capacity: number
}

export class QueueSet {
  sharedJobs = 0
  readonly keyedJobs: Map<number, number> = new Map()
  private readonly all = new Map<number, Backlog<Job>>()
  private readonly overflowing = new Set<Backlog<Job>>()
  private nextId = 0
  private lastWoken = -1
  private lastWakeMillis = 0
  private owesWake = false

  constructor(
    private readonly idleSet: IdleSet,
    private readonly supervisor: Supervisor,
    private readonly driver: Driver
  ) {}

  open({ capacity, group, home, rank }: QueueOptions): Backlog<Job> {
    const memory = JobQueue.allocate(capacity)
    const queue = new Backlog<Job>({ id: this.nextId++, memory, group, rank, keyed: home !== undefined }, home)
    this.all.set(queue.descriptor.id, queue)
    this.count(queue, 0)
    for (const worker of this.supervisor.workers) this.tell(worker, queue, Frame.OpenQueue, queue.descriptor)
    return queue
  }

  /** Its jobs must have settled. */
  close(queue: Backlog<Job>): void {
    this.all.delete(queue.descriptor.id)
    this.overflowing.delete(queue)
    const { home } = queue
    if (home !== undefined && ![...this.all.values()].some((other) => other.home === home)) this.keyedJobs.delete(home)
    for (const worker of this.supervisor.workers) this.tell(worker, queue, Frame.CloseQueue, queue.descriptor.id)
  }

  introduce(worker: WorkerHandle): void {
    for (const queue of this.all.values()) this.tell(worker, queue, Frame.OpenQueue, queue.descriptor)
  }

  add(queue: Backlog<Job>, job: Job, input: Writer): void {
    job.queue = queue
    this.count(queue, 1)
    if (queue.add(job, input)) this.wake(queue)
    else this.overflowing.add(queue)
  }

  get hasSharedWork(): boolean {
    for (const queue of this.all.values()) if (queue.home === undefined && !queue.isEmpty) return true
    return false
  }

  of(job: Job): Backlog<Job> {
    return job.queue!
  }

  forget(job: Job): void {
    const queue = this.of(job)
    this.count(queue, -1)
    queue.forget(job)
  }

  refill(): void {
    if (this.owesWake) this.idleSet.wakeOne()
    this.owesWake = false
    if (this.overflowing.size === 0) return
    for (const queue of this.overflowing) {
      if (queue.refill()) this.wake(queue)
      if (!queue.isOverflowing) this.overflowing.delete(queue)
    }
  }

  private count({ home }: Backlog<Job>, change: number): void {
    if (home === undefined) this.sharedJobs += change
    else this.keyedJobs.set(home, (this.keyedJobs.get(home) ?? 0) + change)
  }

  /**
   * A thread that is asleep again so soon shares a processor with this one, and waking it for each job would cost far more
   * than the jobs. It looks again by itself within a millisecond, and `refill` wakes it at the end of this turn.
   */
  private wakeAny(): void {
    const seat = this.idleSet.nextToWake
    if (seat < 0) return this.idleSet.wakeSharing()
    const { driver } = this
    this.owesWake =
      seat === this.lastWoken && driver.isConcurrent && driver.now() < this.lastWakeMillis + WAKE_GAP_MILLIS
    if (this.owesWake) return
    this.idleSet.wakeOne()
    this.lastWoken = seat
    this.lastWakeMillis = driver.now()
  }

  private wake({ home }: Backlog<Job>): void {
    if (home === undefined) return this.wakeAny()
    const worker = this.supervisor.homes.get(home)
    if (worker !== undefined) this.idleSet.parker(worker.seat).unpark()
  }

  private tell(worker: WorkerHandle, queue: Backlog<Job>, kind: number, value: unknown): void {
    if (queue.home === undefined || queue.home === worker.home) worker.channel.post(kind, 0, value)
  }
}
