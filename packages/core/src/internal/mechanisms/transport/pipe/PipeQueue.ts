import { Fifo } from "../../base/Fifo.js"
import type { Parcel } from "../../codec/Parcel.js"
import { Claim, type Source, type Turn } from "../RoundRobin.js"
import type { Queue, QueueOptions, Shipment } from "../Transport.js"
import { NOBODY, reachOf } from "../Transport.js"
import type { Outbox } from "./Outbox.js"
import { PipeFrame } from "./pipeFrames.js"

/** A child, as its queues see it. */
export interface Taker {
  accepts(job: Shipment, rank: number): boolean
  offer(job: Shipment, queue: PipeQueue): void
}

export interface QueueHost {
  /** Where a job's frame is written. It is empty between calls. */
  readonly scratch: Outbox
  onAdded(): void
  onClosed(queue: PipeQueue): void
}

/** Jobs that wait in the parent. Each keeps its frame until a child has started it, in case it comes back. */
export class PipeQueue implements Queue, Source<Taker>, Turn {
  readonly group: number
  readonly rank: number
  readonly reach: Turn["reach"]
  private readonly jobs = new Fifo<Shipment>()
  /** How many of its jobs are on offer, and for a keyed queue, to whom. Those could come back, so nobody else may go on. */
  private offers = 0
  private offeredSeat = NOBODY

  constructor(
    private readonly host: QueueHost,
    readonly id: number,
    readonly options: QueueOptions
  ) {
    this.group = options.group
    this.rank = options.rank
    this.reach = reachOf(options)
  }

  get keyed(): boolean {
    return this.reach === "home"
  }

  get length(): number {
    return this.jobs.size
  }

  get hasWaiting(): boolean {
    return this.jobs.first?.isHeld === false
  }

  add(job: Shipment, input: Parcel): void {
    const { scratch } = this.host
    scratch.addParcel(this.keyed ? PipeFrame.KeyedOffer : PipeFrame.Offer, job.id, job.taskId, job.flags, input)
    job.payload = scratch.takeWords()
    this.jobs.push(job)
    this.host.onAdded()
  }

  claim(seat: number, taker: Taker): number {
    const job = this.jobs.first
    if (job === undefined || job.isHeld) return Claim.Empty
    if (this.keyed && this.offers > 0 && this.offeredSeat !== seat) return Claim.Empty
    if (!taker.accepts(job, this.rank)) return Claim.Declined

    this.jobs.remove(job)
    this.offers++
    job.seat = this.offeredSeat = seat
    taker.offer(job, this)
    return Claim.Won
  }

  /** A job that was on offer has been started. */
  onTaken(job: Shipment): void {
    this.offers--
    job.payload = undefined
  }

  /** It has not, and never will be by that child. False if it has settled meanwhile. */
  putBack(job: Shipment): boolean {
    this.offers--
    if (job.id === 0) return false
    job.seat = NOBODY
    this.jobs.unshift(job)
    return true
  }

  claimer(job: Shipment): number {
    return job.seat
  }

  revoke(job: Shipment): boolean {
    if (job.list !== this.jobs) return false
    this.jobs.remove(job)
    return true
  }

  forget(job: Shipment): void {
    job.payload = undefined
  }

  close(): void {
    this.host.onClosed(this)
  }
}
