import { Fifo } from "../../base/Fifo.js"
import { assert, present } from "../../base/invariant.js"
import type { Writer } from "../../codec/Writer.js"
import type { Shipment } from "../Transport.js"
import { JobQueue, MAX_INLINE_BYTES } from "./JobQueue.js"

/** The parent's side of a queue: which job is in which slot, and the jobs that are waiting for a slot. */
export class Backlog {
  private readonly queue: JobQueue
  private readonly slots: Array<Shipment | undefined>
  private readonly overflow = new Fifo<Shipment>()

  constructor(memory: SharedArrayBuffer) {
    this.queue = new JobQueue(memory)
    this.slots = new Array<Shipment | undefined>(this.queue.capacity).fill(undefined)
  }

  get isEmpty(): boolean {
    return this.queue.length === 0
  }

  get isOverflowing(): boolean {
    return this.overflow.size > 0
  }

  get hasWaiting(): boolean {
    return !this.isEmpty || this.overflow.first?.isHeld === false
  }

  /** True if the job is visible to children now. */
  add(job: Shipment, input: Writer): boolean {
    const words = input.length
    if (this.overflow.size === 0 && this.queue.hasRoom && !job.isHeld) {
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
    for (
      let job = this.overflow.first;
      job !== undefined && !job.isHeld && this.queue.hasRoom;
      job = this.overflow.first
    ) {
      const payload = present(job.payload, "a job that waits for a slot has its input")
      this.overflow.remove(job)
      this.publish(job, payload, payload.length)
      job.payload = undefined
    }
    return this.overflow.size < before
  }

  /** The seat that has the job, or `NOBODY`. */
  claimer(job: Shipment): number {
    return this.holds(job) ? this.queue.claimer(job.position) : job.seat
  }

  /** Takes back a job that no child has claimed. */
  revoke(job: Shipment): boolean {
    if (job.list !== this.overflow) return this.holds(job) && this.queue.revoke(job.position)
    this.overflow.remove(job)
    return true
  }

  forget(job: Shipment): void {
    if (this.holds(job)) this.slots[job.position & (this.slots.length - 1)] = undefined
    job.payload = undefined
  }

  private holds(job: Shipment): boolean {
    return this.slots[job.position & (this.slots.length - 1)] === job
  }

  private publish(job: Shipment, payload: Int32Array, words: number): void {
    assert(words * 4 <= MAX_INLINE_BYTES, "a job's message fits its slot")
    job.position = this.queue.nextPosition
    const index = job.position & (this.slots.length - 1)
    const running = this.slots[index]
    if (running !== undefined) running.seat = this.queue.claimer(running.position)
    this.slots[index] = job
    this.queue.publish(job.id, job.taskId, job.flags, payload, words)
  }
}
