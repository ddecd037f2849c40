/**
 * The jobs that one child has, and whether it should be offered another.
 *
 * A child that waited for each job would spend most of its time on the trip. So jobs are sent ahead, but only behind
 * those that are expected to end at once. The guess may be wrong, so an offer that is not taken in time is recalled.
 */
import { Fifo, type Linked } from "../../base/Fifo.js"
import { Flag } from "../protocol.js"
import type { Shipment } from "../Transport.js"
import type { PipeQueue } from "./PipeQueue.js"
import { isAfter, nextSerial } from "./pipeFrames.js"

/** How much work a child is kept supplied with. */
const AHEAD_MICROS = 2000
/** One job may wait behind another of up to this length. */
const BRIEF_MICROS = 6000
const AHEAD_JOBS = 256
const AHEAD_BYTES = 2 ** 20
/** Also what a task counts as until one of its jobs has ended. */
const LONG_MICROS = 4 * BRIEF_MICROS

const PATIENCE_MILLIS = 10
/** Slower than any pipe. */
const BYTES_PER_MILLI = 100_000

/** How long each task's jobs take, on any child. */
export class Estimates {
  private readonly byTask: Array<number | undefined> = []

  of(task: number): number {
    return this.byTask[task] ?? LONG_MICROS
  }

  /** One slow job may be the collector's or the kernel's doing, so it counts for less than a quick one. */
  note(task: number, micros: number): void {
    const old = this.of(task)
    const change = Math.min(micros, LONG_MICROS) - old
    this.byTask[task] = old + (change >> (change > 0 ? 3 : 1))
  }
}

export interface Offer extends Linked<Offer> {
  readonly job: Shipment
  readonly queue: PipeQueue
  /** The job's, which loses its id if it is given up. */
  readonly id: number
  readonly serial: number
  readonly micros: number
  readonly sizeBytes: number
}

export class Workload {
  /** Those that it has not been heard to take, oldest first. */
  readonly offers: Fifo<Offer> = new Fifo()
  lastSerial = 0
  /** Those that it has taken: one that has it alone, or any number that share it. */
  private alone: Offer | undefined = undefined
  private readonly running = new Map<number, Offer>()
  /** Of all these: how many have the child alone, how many each other task has, and their time. */
  private exclusive = 0
  private readonly sharing: Array<number | undefined> = []
  private micros = 0
  /** A ticket reserves the child, so nothing is sent behind one. */
  private tickets = 0
  private lastRank = 0
  private offeredBytes = 0
  private waitedMillis = 0
  /** Recalls since it last took an offer. */
  private recalls = 0

  constructor(
    private readonly estimates: Estimates,
    private readonly sendsAhead: boolean
  ) {}

  get size(): number {
    return this.offers.size + this.running.size + (this.alone === undefined ? 0 : 1)
  }

  has(id: number): boolean {
    return this.alone?.id === id || this.running.has(id)
  }

  accepts({ task, taskId }: Shipment, rank: number): boolean {
    const { size } = this
    if (size === 0) return true
    if (this.tickets > 0) return false
    if (task.concurrency > 1) return this.exclusive === 0 && (this.sharing[taskId] ?? 0) < task.concurrency
    if (this.exclusive < size || !this.sendsAhead || this.recalls > 0) return false
    // A job of a rank in between may be waiting for a thread.
    if (rank > this.lastRank) return false
    return (
      this.micros < (size === 1 ? BRIEF_MICROS : AHEAD_MICROS) && size < AHEAD_JOBS && this.offeredBytes < AHEAD_BYTES
    )
  }

  offer(job: Shipment, queue: PipeQueue, sizeBytes: number): void {
    const serial = nextSerial(this.lastSerial)
    const micros = this.estimates.of(job.taskId)
    const offer = {
      job,
      queue,
      id: job.id,
      serial,
      micros,
      sizeBytes,
      list: undefined,
      previous: undefined,
      next: undefined
    }
    this.lastSerial = serial
    this.lastRank = queue.rank
    this.offers.push(offer)
    this.offeredBytes += sizeBytes
    this.count(offer, 1)
  }

  /** False if that is not the oldest offer. */
  onTaken(id: number): boolean {
    const offer = this.offers.first
    if (offer?.id !== id) return false
    this.leaveOffers(offer)
    if (this.alone === undefined && offer.job.task.concurrency === 1) this.alone = offer
    else this.running.set(id, offer)
    this.recalls = 0
    offer.queue.onTaken(offer.job)
    return true
  }

  /** False if it has not taken that job. */
  onEnded(id: number, micros: number): boolean {
    const offer = this.alone?.id === id ? this.alone : this.running.get(id)
    if (offer === undefined) return false
    if (offer === this.alone) this.alone = undefined
    else this.running.delete(id)
    this.count(offer, -1)
    if (offer.job.task.concurrency === 1) this.estimates.note(offer.job.taskId, micros)
    return true
  }

  /** Puts the offers that came after this serial back in their queues, or else all. Gives the jobs that have not settled. */
  withdraw(lastTaken?: number): Array<Shipment> {
    const jobs: Array<Shipment> = []
    for (let offer = this.offers.last; offer !== undefined; offer = this.offers.last) {
      // It may be the serial of an offer that an earlier recall took.
      if (lastTaken !== undefined && !isAfter(offer.serial, lastTaken)) break
      this.leaveOffers(offer)
      this.count(offer, -1)
      if (offer.queue.putBack(offer.job)) jobs.push(offer.job)
    }
    if (jobs.length > 0) this.recalls++
    return jobs.reverse()
  }

  /** Call as time passes. The patience doubles with each recall, so that a slow child still gets to start a job. */
  isStaleAfter(millis: number): boolean {
    if (this.offers.size === 0) return false
    this.waitedMillis += millis
    return this.waitedMillis > (PATIENCE_MILLIS + this.offeredBytes / BYTES_PER_MILLI) * 2 ** this.recalls
  }

  private leaveOffers(offer: Offer): void {
    this.offers.remove(offer)
    this.offeredBytes -= offer.sizeBytes
    this.waitedMillis = 0
  }

  private count({ job, micros }: Offer, change: number): void {
    this.micros += change * micros
    if ((job.flags & Flag.Ticket) !== 0) this.tickets += change
    if (job.task.concurrency === 1) this.exclusive += change
    else this.sharing[job.taskId] = (this.sharing[job.taskId] ?? 0) + change
  }
}
