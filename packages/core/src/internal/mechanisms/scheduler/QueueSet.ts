/** A crew's open lanes: who is told of each, who is woken for it, and how many jobs they hold. */

import type { Scheduler } from "../../backends/ThreadBackend.js"
import type { Writer } from "../codec/Writer.js"
import { Backlog } from "./Backlog.js"
import type { Board } from "./IdleSet.js"
import type { Job } from "./Job.js"
import { Lane } from "./JobQueue.js"
import { Frame } from "./protocol.js"
import type { Roster } from "./Supervisor.js"
import type { Member } from "./WorkerHandle.js"

const WAKE_GAP_MILLIS = 0.3

export interface LaneOptions {
  readonly group: number
  readonly rank: number
  readonly home: number | undefined
  readonly capacity: number
}

export class Lanes {
  sharedJobs = 0
  readonly keyedJobs: Map<number, number> = new Map()
  private readonly all = new Map<number, Backlog>()
  private readonly overflowing = new Set<Backlog>()
  private nextId = 0
  private lastWoken = -1
  private lastWakeMillis = 0
  private owesWake = false

  constructor(
    private readonly board: Board,
    private readonly roster: Roster,
    private readonly scheduler: Scheduler
  ) {}

  open({ capacity, group, home, rank }: LaneOptions): Backlog {
    const memory = Lane.allocate(capacity)
    const lane = new Backlog({ id: this.nextId++, memory, group, rank, keyed: home !== undefined }, home)
    this.all.set(lane.descriptor.id, lane)
    this.count(lane, 0)
    for (const member of this.roster.members) this.tell(member, lane, Frame.OpenLane, lane.descriptor)
    return lane
  }

  /** Its jobs must have settled. */
  close(lane: Backlog): void {
    this.all.delete(lane.descriptor.id)
    this.overflowing.delete(lane)
    const { home } = lane
    if (home !== undefined && ![...this.all.values()].some((other) => other.home === home)) this.keyedJobs.delete(home)
    for (const member of this.roster.members) this.tell(member, lane, Frame.CloseLane, lane.descriptor.id)
  }

  introduce(member: Member): void {
    for (const lane of this.all.values()) this.tell(member, lane, Frame.OpenLane, lane.descriptor)
  }

  add(lane: Backlog, job: Job, input: Writer): void {
    job.lane = lane
    this.count(lane, 1)
    if (lane.add(job, input)) this.wake(lane)
    else this.overflowing.add(lane)
  }

  get hasSharedWork(): boolean {
    for (const lane of this.all.values()) if (lane.home === undefined && !lane.isEmpty) return true
    return false
  }

  of(job: Job): Backlog {
    return job.lane!
  }

  forget(job: Job): void {
    const lane = this.of(job)
    this.count(lane, -1)
    lane.forget(job)
  }

  refill(): void {
    if (this.owesWake) this.board.wakeOne()
    this.owesWake = false
    if (this.overflowing.size === 0) return
    for (const lane of this.overflowing) {
      if (lane.refill()) this.wake(lane)
      if (!lane.isOverflowing) this.overflowing.delete(lane)
    }
  }

  private count({ home }: Backlog, change: number): void {
    if (home === undefined) this.sharedJobs += change
    else this.keyedJobs.set(home, (this.keyedJobs.get(home) ?? 0) + change)
  }

  /**
   * A thread that is asleep again so soon shares a processor with this one, and waking it for each job would cost far more
   * than the jobs. It looks again by itself within a millisecond, and `refill` wakes it at the end of this turn.
   */
  private wakeAny(): void {
    const seat = this.board.nextToWake
    if (seat < 0) return
    const { scheduler } = this
    this.owesWake =
      seat === this.lastWoken && scheduler.isConcurrent && scheduler.now() < this.lastWakeMillis + WAKE_GAP_MILLIS
    if (this.owesWake) return
    this.board.wakeOne()
    this.lastWoken = seat
    this.lastWakeMillis = scheduler.now()
  }

  private wake({ home }: Backlog): void {
    if (home === undefined) return this.wakeAny()
    const member = this.roster.homes.get(home)
    if (member !== undefined) this.board.bell(member.seat).ring()
  }

  private tell(member: Member, lane: Backlog, kind: number, value: unknown): void {
    if (lane.home === undefined || lane.home === member.home) member.link.post(kind, 0, value)
  }
}
