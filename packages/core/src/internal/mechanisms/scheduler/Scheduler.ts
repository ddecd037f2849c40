/**
 * A set of threads and the jobs given to them. An engine has one crew, and so has each thread of ThreadApi.
 *
 * 1. A job settles exactly once, in `finish`: by its result, by being revoked, or by the death of its thread.
 * 2. A thread runs one job at a time, so killing it ends that job and no other.
 * 3. A job's input buffers are held until its thread has sent the result or has ended.
 * 4. Nothing here runs on another thread. The shared structures are `Lane`, `Link` and `Board`.
 */

import { LimitExceeded, ThreadError } from "../../../PalError.js"
import type { ThreadBackend, ThreadSettings } from "../../backends/ThreadBackend.js"
import { messageOf } from "../base/check.js"
import { MAX_STALLED_KEY_MILLIS } from "../base/limits.js"
import type { Definition } from "../base/taskRegistry.js"
import type { DataTypes } from "../codec/dataTypes.js"
import { type Delivery, NONE, type Route } from "../codec/Parcel.js"
import { undecodable } from "../codec/Refusal.js"
import { disposeAll, type Handle } from "../memory/Handle.js"
import type { Heap } from "../memory/Heap.js"
import { Exchange } from "../memory/RemoteRefs.js"
import type { Sync } from "../sync/Sync.js"
import type { Backlog } from "./Backlog.js"
import { BurstMemory } from "./BurstMemory.js"
import { unpackFailure } from "./failures.js"
import { Board } from "./IdleSet.js"
import type { Job } from "./Job.js"
import { NOBODY } from "./JobQueue.js"
import { JobTable } from "./JobTable.js"
import { packInput } from "./packInput.js"
import { Flag, Frame, type WireCause, type WireRecord, warning } from "./protocol.js"
import { type LaneOptions, Lanes } from "./QueueSet.js"
import { Pump, type PumpSource } from "./ResultPoller.js"
import { Roster, type RosterHost, type Sizing } from "./Supervisor.js"
import { Catalog } from "./TaskTable.js"
import type { Member } from "./WorkerHandle.js"

/** One thread's share of a turn of the event loop. */
const FRAMES_PER_TURN = 500
/** A turn ends once its results come to this, so that a large one is used, and can die young, before the next is decoded. */
const WORDS_PER_TURN = 64_000
const RELIEF_MILLIS = 2
/** What is added to the grace period of a task whose module is loading. */
const LOAD_GRACE_MILLIS = 5000

const INTERRUPTED: WireCause = { kind: "Interrupt" }

const readFailure = (job: Job, delivery: Delivery): WireCause => {
  try {
    return unpackFailure(delivery)
  } catch (thrown) {
    return { kind: "Refuse", value: undecodable(job.task.name, "error", thrown) }
  }
}

const readRecord = (delivery: Delivery): WireRecord => {
  try {
    return { ...(delivery.next() as WireRecord) }
  } catch (thrown) {
    return warning(`A task's log or span record could not be read: ${messageOf(thrown)}`)
  }
}

export interface CrewOptions {
  readonly backend: ThreadBackend
  readonly heap: Heap
  readonly sync: Sync
  readonly dataTypes: DataTypes
  readonly sizing: Sizing
  readonly seats: number
  readonly settings: ThreadSettings
  /** A record from a thread that belongs to no job, such as a log line in a tear-down. */
  readonly onRecord: (record: WireRecord) => void
  /** A thread died, and no job was there to receive the error. */
  readonly onFault: (error: ThreadError) => void
  readonly onReady?: (member: Member) => void
}

export class Crew implements RosterHost, PumpSource {
  readonly backend: ThreadBackend
  readonly settings: ThreadSettings
  readonly board: Board
  readonly route: Route
  readonly roster: Roster
  readonly lanes: Lanes
  readonly resizeListeners: Set<() => void> = new Set()
  private readonly catalog: Catalog
  private readonly pump: Pump
  private readonly bursts: BurstMemory
  private readonly jobs = new JobTable()
  private cancelling: Array<Job> = []
  /** Input buffers of jobs that settled while their killed thread was still stuck. */
  private readonly stuck = new Map<Member, ReadonlyArray<Handle>>()
  private stopRelief: (() => void) | undefined = undefined
  private lastPolled = -1
  private keptAlive = false
  private closing = false

  constructor(private readonly options: CrewOptions) {
    const { backend, dataTypes, heap, sync } = options
    this.backend = backend
    this.settings = options.settings
    this.board = new Board(Board.allocate(options.seats, heap.backend.allocateSparse), backend.scheduler)
    const mappingsCross = backend.attachesMappings && heap.backend.attachMapping !== undefined
    this.route = {
      heap,
      exchange: Exchange.of(heap),
      sync,
      codec: backend.codec,
      dataTypes,
      mappingsCross,
      leadsUp: false
    }
    this.roster = new Roster(this, options.sizing)
    this.lanes = new Lanes(this.board, this.roster, backend.scheduler)
    this.catalog = new Catalog(backend.scheduler)
    this.pump = new Pump(this, this.board.parentBell, backend.scheduler)
    this.bursts = new BurstMemory(heap, backend.scheduler, () => {
      for (const member of this.roster.members) member.link.post(Frame.Collect, 0, undefined)
    })
  }

  /** Throws if the input cannot be sent, and then the job never settles. It may settle before this returns. */
  submit(job: Job, lane: Backlog): void {
    job.taskId = this.catalog.idOf(job.task, this.roster.members)
    const parcel = packInput(job, this.route, this.bursts)
    this.jobs.add(job)
    this.lanes.add(lane, job, parcel.writer)
    parcel.recycle()
    this.pump.request()
    if (lane.home !== undefined || !this.roster.isSaturated) this.roster.balance()
  }

  /** Revokes a waiting job. A running one is asked to stop, and killed after `graceMillis`. */
  cancel(job: Job, graceMillis: number): void {
    if (job.id === 0 || job.cancelled) return
    job.cancelled = true
    if (this.revoke(job, INTERRUPTED)) return
    this.unstall(job)
    this.cancelling.push(job)
    this.pump.request()
    if (Number.isFinite(graceMillis)) this.killAfter(job, graceMillis)
  }

  /** Ends a job now, with its thread if it has one. */
  kill(job: Job): void {
    if (job.id === 0) return
    const killed = new ThreadError({ reason: "Killed", detail: `Task "${job.task.name}" was killed before it started` })
    if (this.revoke(job, { kind: "Refuse", value: killed })) return
    const member = this.memberOf(job)!
    if (member.killed) return
    this.board.setDoomed(member.seat, true)
    member.link.poll()
    if (job.id === 0) return this.board.setDoomed(member.seat, false)
    this.roster.kill(member)
    this.roster.balance()
  }

  /** Lets a stream send more chunks. */
  credit(job: Job, chunks: number): void {
    if (job.id === 0 || job.cancelled) return
    this.unstall(job)
    this.memberOf(job)!.link.post(Frame.Credit, job.id, chunks)
  }

  /** A stream has used up its credit. */
  stall(job: Job): void {
    if (job.cancelled) return
    const member = this.memberOf(job)!
    job.stopTimer = this.backend.scheduler.timer(this.backend.scheduler.stallMillis, () => {
      member.stalled = true
      this.watchKeyed(job, member, [])
      this.roster.balance()
    })
  }

  /** A stream may come to hold its thread for good, so a key that has no state there yet is given another. */
  openLane(options: LaneOptions): Backlog {
    const member = options.home === undefined ? undefined : this.roster.homes.get(options.home)
    const streams = member !== undefined && ((this.jobOf(member)?.flags ?? 0) & Flag.Stream) !== 0
    if (streams && !this.keyedJobs.has(options.home!)) this.roster.evict(member)
    return this.lanes.open(options)
  }

  /** Revokes a job if it has not started. */
  withdraw(job: Job): void {
    if (job.id !== 0) this.revoke(job, INTERRUPTED)
  }

  /** The unsettled jobs. */
  list(): Array<Job> {
    return this.jobs.list()
  }

  /** Call when no job is left. */
  close(onClosed: () => void): void {
    this.closing = true
    this.stopRelief?.()
    this.bursts.release()
    this.roster.close(() => {
      this.pump.stop()
      onClosed()
    })
  }

  get sharedJobs(): number {
    return this.lanes.sharedJobs
  }

  get keyedJobs(): ReadonlyMap<number, number> {
    return this.lanes.keyedJobs
  }

  get isExpecting(): boolean {
    return this.jobs.size > 0
  }

  get hasFrames(): boolean {
    return this.roster.members.some((member) => member.link.hasFrames)
  }

  task(id: number): Definition {
    return this.catalog.task(id)
  }

  busySeats(): Set<number> {
    const seats = new Set<number>()
    for (const job of this.list()) seats.add(this.lanes.of(job).claimer(job))
    seats.delete(NOBODY)
    return seats
  }

  poll(): boolean {
    const { members } = this.roster
    let frames = 0
    for (let index = 0, wordsLeft = WORDS_PER_TURN; index < members.length && wordsLeft > 0; index++) {
      this.lastPolled = (this.lastPolled + 1) % members.length
      const member = members[this.lastPolled]
      const count = member.link.poll(FRAMES_PER_TURN, wordsLeft)
      if (count === 0 && this.board.isCovering(member.seat) && this.lanes.hasSharedWork) this.board.relieve()
      frames += count
      if (count > 0) wordsLeft -= member.link.polledWords
    }
    if (this.cancelling.length > 0) this.signalCancelled()
    this.lanes.refill()
    return frames > 0
  }

  onSleep(): void {
    if (this.lanes.hasSharedWork) this.relieve()
    if (this.closing || this.keptAlive === this.isExpecting) return
    this.keptAlive = this.isExpecting
    for (const member of this.roster.seated.values()) member.thread.keepAlive(this.keptAlive && !this.stuck.has(member))
  }

  introduce(member: Member): void {
    member.thread.keepAlive(this.keptAlive)
    this.catalog.introduce(member)
    this.lanes.introduce(member)
    this.pump.request()
  }

  onReady(member: Member): void {
    this.options.onReady?.(member)
  }

  onResize(): void {
    for (const listener of this.resizeListeners) listener()
  }

  onJobFrame(member: Member, kind: number, id: number, delivery: Delivery): void {
    const job = this.jobs.get(id)
    if (kind === Frame.Record) {
      const record = readRecord(delivery)
      if (job === undefined) this.options.onRecord(record)
      else job.record(record)
      disposeAll(delivery.handles)
    } else if (job === undefined) {
      disposeAll(delivery.handles)
    } else if (kind === Frame.Chunk) {
      job.chunk(delivery)
    } else if (kind === Frame.NeedAttachments) {
      member.link.post(Frame.Attachments, id, undefined, job.attachments)
      job.attachments = undefined
    } else {
      member.active = true
      member.stalled = false
      if (!member.proven) this.roster.proven(member)
      this.finish(job)
      if (kind === Frame.Success) job.succeed(delivery)
      else job.fail(readFailure(job, delivery), delivery.handles)
    }
  }

  onExit(member: Member, error: ThreadError): void {
    const { board, roster } = this
    const cause: WireCause = { kind: "Refuse", value: error }
    const job = this.jobOf(member)
    const loading = board.loading(member.seat)
    // A thread that died on a job is paid for by that job, so it does not count as a failure to start.
    if (job !== undefined) member.proven = true
    disposeAll(this.stuck.get(member) ?? NONE)
    this.stuck.delete(member)
    board.vacate(member.seat)
    for (const other of roster.members) board.bell(other.seat).force()
    if (job !== undefined) this.finish(job)
    roster.remove(member, error)

    if (loading !== 0 && !member.killed) {
      const { moduleUrl } = this.catalog.task(loading)
      if (this.catalog.countCrash(moduleUrl, error)) this.refuse((other) => other.task.moduleUrl === moduleUrl, error)
    }
    if (job !== undefined) job.fail(cause, NONE)
    else if (member.ready && !member.killed && !(member.stopping && error.exitCode === 0)) this.options.onFault(error)
    roster.balance()
    this.pump.request()
  }

  onStuck(member: Member): void {
    const job = this.jobOf(member)
    this.stuck.set(member, job?.held ?? NONE)
    if (job === undefined) return
    job.held = NONE
    this.finish(job)
    const detail = `Thread ${member.thread.id} was killed, and is still inside a call that cannot be interrupted`
    job.fail({ kind: "Refuse", value: new ThreadError({ reason: "Killed", detail }) }, NONE)
  }

  strand(error: ThreadError): void {
    const { homes, members } = this.roster
    const served = members.some((member) => !member.stalled)
    if (served && this.keyedJobs.size === 0) return
    this.refuse((job) => {
      const { home } = this.lanes.of(job)
      return home === undefined ? !served : !homes.has(home)
    }, error)
  }

  /** A task cannot stop while its module loads. Killing it then would only make the next caller start the load again. */
  private killAfter(job: Job, graceMillis: number): void {
    const { scheduler } = this.backend
    job.stopTimer = scheduler.timer(graceMillis, () => {
      const member = this.memberOf(job)
      if (member === undefined || this.board.loading(member.seat) === 0) this.kill(job)
      else job.stopTimer = scheduler.timer(LOAD_GRACE_MILLIS, () => this.kill(job))
    })
  }

  /** The consumer of a stalled stream may be waiting for a job that only the stream's own thread can run. */
  private watchKeyed(stream: Job, { home }: Member, overdue: ReadonlyArray<Job>): void {
    if (home === undefined) return
    const resource = "milliseconds behind a stream that holds the key's thread and is not being read"
    this.refuse((job) => overdue.includes(job), new LimitExceeded({ resource, limit: MAX_STALLED_KEY_MILLIS }))
    if (stream.id === 0 || !this.memberOf(stream)!.stalled) return
    const waiting = this.keyedJobs.has(home) ? this.list().filter((job) => this.lanes.of(job).home === home) : []
    stream.stopTimer = this.backend.scheduler.timer(MAX_STALLED_KEY_MILLIS, () =>
      this.watchKeyed(stream, this.memberOf(stream)!, waiting)
    )
  }

  /** The thread that is woken may be busy on its own event loop, so another is woken if the work still waits. */
  private relieve(): void {
    this.board.relieve()
    if (this.stopRelief !== undefined || !this.board.hasParked) return
    this.stopRelief = this.backend.scheduler.timer(RELIEF_MILLIS, () => {
      this.stopRelief = undefined
      if (!this.lanes.hasSharedWork) return
      this.board.dismissSearcher()
      this.relieve()
    })
  }

  private unstall(job: Job): void {
    job.stopTimer?.()
    job.stopTimer = undefined
    this.memberOf(job)!.stalled = false
  }

  private refuse(matches: (job: Job) => boolean, error: Error): void {
    for (const job of this.list()) if (job.id !== 0 && matches(job)) this.revoke(job, { kind: "Refuse", value: error })
  }

  private revoke(job: Job, cause: WireCause): boolean {
    if (!this.lanes.of(job).revoke(job)) return false
    this.finish(job)
    this.pump.request()
    job.fail(cause, NONE)
    return true
  }

  /** A seat has one word for this, so the link is read first: a job that is still unsettled then is the current one. */
  private signalCancelled(): void {
    const jobs = this.cancelling
    this.cancelling = []
    for (const job of jobs) {
      const member = job.id === 0 ? undefined : this.memberOf(job)!
      member?.link.poll()
      if (job.id === 0) continue
      this.board.cancel(member!.seat, job.id)
      this.route.sync.nudge(member!.link.neighbour.row)
    }
  }

  private finish(job: Job): void {
    this.jobs.delete(job)
    this.lanes.forget(job)
    job.stopTimer?.()
    if (job.held.length > 0) disposeAll(job.held)
  }

  private memberOf(job: Job): Member | undefined {
    return this.roster.seated.get(this.lanes.of(job).claimer(job))
  }

  private jobOf(member: Member): Job | undefined {
    for (const job of this.list()) if (this.lanes.of(job).claimer(job) === member.seat) return job
    return undefined
  }
}
