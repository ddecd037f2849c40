import { Fifo, type Linked } from "../base/Fifo.js"
import type { Writer } from "../codec/Writer.js"
import { JobQueue, type QueueDescriptor } from "./JobQueue.js"

/** What a backlog reads and writes of a job. `Job` explains each. */
export interface Queued<Self extends Queued<Self>> extends Linked<Self> {
  readonly id: number
  readonly taskId: number
  readonly flags: number
  position: number
  seat: number
  payload: Int32Array | undefined
}

/** The parent's side of a queue: which job is in which slot, and the jobs that are waiting for a slot. */
export class Backlog<Job extends Queued<Job>> {
  private readonly queue: JobQueue
  private readonly slots: Array<Job | undefined>
  private readonly overflow = new Fifo<Job>()

  constructor(
    readonly descriptor: QueueDescriptor,
    /** For a keyed queue, the home of the thread that serves it. */
    readonly home: number | undefined
  ) {
    this.queue = new JobQueue(descriptor.memory)
    this.slots = new Array<Job | undefined>(this.queue.capacity).fill(undefined)
  }

  get isEmpty(): boolean {
    return this.queue.length === 0
  }

  get isOverflowing(): boolean {
    return this.overflow.size > 0
  }

  /** True if the job is visible to children now. */
  add(job: Job, input: Writer): boolean {
    const words = input.length
    if (this.overflow.size === 0 && this.queue.hasRoom) {
      this.publish(job, input.words, words)
      return true
    }
    job.payload = input.words.slice(0, words)
    this.overflow.push(job)
    return false
  }

  /** Moves jobs into free slots. True if any moved. */
  refill(): boolean {
    const before = this.overflow.size
    while (this.overflow.size > 0 && this.queue.hasRoom) {
      const job = this.overflow.shift()!
      this.publish(job, job.payload!, job.payload!.length)
      job.payload = undefined
    }
    return this.overflow.size < before
  }

  /** The seat that has the job, or `NOBODY`. */
  claimer(job: Job): number {
    return this.holds(job) ? this.queue.claimer(job.position) : job.seat
  }

  /** Takes back a job that no child has claimed. */
  revoke(job: Job): boolean {
    if (job.list !== this.overflow) return this.holds(job) && this.queue.revoke(job.position)
    this.overflow.remove(job)
    return true
  }

  forget(job: Job): void {
    if (this.holds(job)) this.slots[job.position & (this.slots.length - 1)] = undefined
    job.payload = undefined
  }

  private holds(job: Job): boolean {
    return this.slots[job.position & (this.slots.length - 1)] === job
  }

  private publish(job: Job, payload: Int32Array, words: number): void {
    job.position = this.queue.nextPosition
    const index = job.position & (this.slots.length - 1)
    const running = this.slots[index]
    if (running !== undefined) running.seat = this.queue.claimer(running.position)
    this.slots[index] = job
    this.queue.publish(job.id, job.taskId, job.flags, payload, words)
  }
}
