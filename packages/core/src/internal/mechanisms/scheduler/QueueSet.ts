/** A scheduler's open queues, and how many jobs they hold. A group has one for each rank, and for each home and rank. A worker may have one of its own. */
import { assert, present } from "../base/invariant.js"
import type { Parcel } from "../codec/Parcel.js"
import type { Queue, QueueOptions } from "../transport/Transport.js"
import { type Job, RANKS, type Target } from "./Job.js"
import type { WorkerHandle } from "./WorkerHandle.js"

export const queueOf = (job: Job): Queue => present(job.queue, "a job that was submitted has a queue")

const homeAt = (index: number): number | undefined => (index < RANKS ? undefined : Math.floor(index / RANKS) - 1)

/** A worker's own queue takes its turn beside those of the pools. */
const OWN_GROUP = -1

export class QueueSet {
  /** How many unsettled jobs any worker could run. */
  sharedJobs = 0
  /** For each home that has keyed queues, how many unsettled jobs they hold. */
  readonly keyedJobs: Map<number, number> = new Map()
  private readonly groups: Array<Map<number, Queue> | undefined> = []
  private readonly own = new Map<Target, Queue>()

  constructor(private readonly openQueue: (options: QueueOptions) => Queue) {}

  /** Opens it if need be. */
  find({ home, rank, target }: Job, group: number): Queue {
    if (target !== undefined) return this.own.get(target) ?? this.openOwn(target as WorkerHandle)
    const index = home === undefined ? rank : (home + 1) * RANKS + rank
    return this.groups[group]?.get(index) ?? this.open({ group, rank, home, seat: undefined }, index)
  }

  add(job: Job, queue: Queue, input: Parcel): void {
    job.queue = queue
    if (job.target === undefined) this.count(job.home, 1)
    queue.add(job, input)
  }

  forget(job: Job): void {
    if (job.target === undefined) this.count(job.home, -1)
    queueOf(job).forget(job)
  }

  /** The lowest rank of the jobs that wait and that the worker could claim, or `RANKS`. */
  bestRank(worker: WorkerHandle): number {
    if (this.own.get(worker)?.hasWaiting) return 0
    if (worker.role !== "common") return RANKS
    const { home } = worker
    const waitsAt = (index: number) => this.groups.some((queues) => queues?.get(index)?.hasWaiting)
    let rank = 0
    while (rank < RANKS && !waitsAt(rank) && !(home !== undefined && waitsAt((home + 1) * RANKS + rank))) rank++
    return rank
  }

  closeGroup(group: number): void {
    const queues = this.groups[group]
    this.groups[group] = undefined
    for (const [index, queue] of queues ?? []) {
      queue.close()
      const home = homeAt(index)
      if (home === undefined || this.hasQueueAt(home)) continue
      assert(!this.keyedJobs.get(home), "a home's last queue closes with no job left")
      this.keyedJobs.delete(home)
    }
  }

  hasOwn(worker: Target): boolean {
    return this.own.has(worker)
  }

  closeOwn(worker: Target): void {
    this.own.get(worker)?.close()
    this.own.delete(worker)
  }

  /** Holds the counts against all the unsettled jobs. */
  audit(jobs: ReadonlyArray<Job>): void {
    const countAt = (home: number | undefined) => jobs.filter((job) => job.home === home && !job.target).length
    assert(this.sharedJobs === countAt(undefined), "the jobs without a key are counted")
    for (const [home, count] of this.keyedJobs) assert(count === countAt(home), "each home's jobs are counted")
  }

  private open(options: QueueOptions, index: number): Queue {
    const queue = this.openQueue(options)
    this.groups[options.group] = (this.groups[options.group] ?? new Map()).set(index, queue)
    this.count(options.home, 0)
    return queue
  }

  private openOwn(worker: WorkerHandle): Queue {
    const queue = this.openQueue({ group: OWN_GROUP, rank: 0, home: undefined, seat: worker.seat })
    this.own.set(worker, queue)
    return queue
  }

  private hasQueueAt(home: number): boolean {
    for (let index = (home + 1) * RANKS; homeAt(index) === home; index++)
      if (this.groups.some((queues) => queues?.has(index))) return true
    return false
  }

  private count(home: number | undefined, change: number): void {
    if (home === undefined) this.sharedJobs += change
    else this.keyedJobs.set(home, (this.keyedJobs.get(home) ?? 0) + change)
  }
}
