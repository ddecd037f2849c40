/**
 * Gives workers to those who ask for one alone, in the order in which they asked, and at most `maxThreads` at a time.
 *
 * 1. Only a spare worker is leased. Spares are made by tickets: jobs that wait in a common queue like any other, and that
 *    reserve whichever worker claims them. So a lease gets the first worker that is free, and starves no call.
 * 2. A worker that serves keys, or has calls under way beside the ticket, is needed where it is. It is let go, and another
 *    is started.
 * 3. A ticket is nobody's, so one that is no longer needed costs only a spare.
 */
import { LimitExceeded } from "../../../PalError.js"
import { Fifo, type Linked } from "../base/Fifo.js"
import { MAX_WAITING_CALLERS } from "../base/limits.js"
import { NO_TASK } from "../base/taskRegistry.js"
import { Flag, type WireCause } from "../transport/protocol.js"
import type { Seeker } from "./Executor.js"
import { Job } from "./Job.js"
import type { Supervisor } from "./Supervisor.js"
import type { WorkerHandle } from "./WorkerHandle.js"

const GROUP = 0

export interface LeaseLineHost {
  readonly supervisor: Supervisor
  submit(job: Job, group: number): void
  withdraw(job: Job): void
  isBusy(worker: WorkerHandle): boolean
}

interface Place extends Linked<Place> {
  readonly seeker: Seeker
}

export class Ticket extends Job {
  /** Set before it succeeds. */
  claimer: WorkerHandle | undefined = undefined

  constructor(private readonly onEnd: (ticket: Ticket, error?: unknown) => void) {
    super(NO_TASK)
    this.flags = Flag.Ticket
  }

  succeed(): void {
    this.onEnd(this)
  }

  /** One that was withdrawn, or whose worker went before claiming it, is just not there any more. */
  fail(cause: WireCause): void {
    const error = "value" in cause ? cause.value : undefined
    this.onEnd(this, this.target?.isGone && error === this.target.loss ? undefined : error)
  }

  pack(): void {}
  chunk(): void {}
  serve(): void {}
}

export class LeaseLine {
  private readonly line = new Fifo<Place>()
  private readonly tickets = new Set<Ticket>()
  private held = 0
  /** A ticket may end, and a seeker give up, in the middle of a review. */
  private reviewsDue = 0

  constructor(private readonly host: LeaseLineHost) {}

  seek(seeker: Seeker): () => void {
    const { line } = this
    if (line.size >= MAX_WAITING_CALLERS)
      throw new LimitExceeded({ resource: "callers waiting for a lease", limit: MAX_WAITING_CALLERS })
    const place: Place = { seeker, list: undefined, previous: undefined, next: undefined }
    line.push(place)
    this.review()
    return () => {
      if (place.list === undefined) return
      line.remove(place)
      this.review()
    }
  }

  /** The calls that wait have the first claim on it. */
  release(worker: WorkerHandle, isClean: boolean): void {
    const { supervisor } = this.host
    this.held--
    if (!worker.isGone) {
      if (isClean && !worker.isWorn) supervisor.makeSpare(worker)
      else supervisor.retire(worker)
    }
    supervisor.balance()
    this.review()
  }

  private review(): void {
    if (++this.reviewsDue > 1) return
    for (; this.reviewsDue > 0; this.reviewsDue--) {
      this.grant()
      for (const ticket of [...this.tickets].slice(this.wanted)) this.host.withdraw(ticket)
      for (let lacking = this.wanted - this.tickets.size; lacking > 0; lacking--) this.issue(() => undefined)
    }
  }

  private get wanted(): number {
    return Math.min(this.line.size, this.host.supervisor.sizing.maxThreads - this.held)
  }

  private grant(): void {
    const { supervisor } = this.host
    for (const spare of supervisor.spares) {
      if (this.wanted === 0) return
      if (!spare.isWarm || spare.isGone) continue
      this.held++
      supervisor.lease(spare)
      this.line.shift()?.seeker.onGranted(spare)
    }
  }

  private issue(findTarget: () => WorkerHandle | undefined): void {
    const ticket = new Ticket(this.onTicketEnd)
    this.tickets.add(ticket)
    try {
      ticket.target = findTarget()
      this.host.submit(ticket, GROUP)
    } catch (thrown) {
      this.onTicketEnd(ticket, thrown)
    }
  }

  private readonly onTicketEnd = (ticket: Ticket, error?: unknown): void => {
    const { supervisor } = this.host
    const worker = ticket.claimer
    this.tickets.delete(ticket)
    if (error !== undefined && this.wanted > this.tickets.size) this.line.shift()?.seeker.onRefused(error)

    if (worker?.role === "common" && !worker.isGone) {
      const isWanted = this.wanted > 0
      if (isWanted && !supervisor.keepsState(worker) && !this.host.isBusy(worker)) {
        supervisor.makeSpare(worker)
      } else {
        worker.link.setReserved(false)
        if (this.wanted > this.tickets.size) this.issue(() => supervisor.startSpare())
      }
    }
    this.review()
    if (worker !== undefined) supervisor.balance()
  }
}
