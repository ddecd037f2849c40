/**
 * A set of threads and the jobs given to them. An engine has one scheduler, and so has each thread of ThreadApi.
 *
 * 1. A job settles exactly once, in `finish`: by its result, by being revoked, or by the death of its thread.
 * 2. A thread runs one job at a time, so killing it ends that job and no other.
 * 3. A job's input buffers are held until its thread has sent the result or has ended.
 * 4. Nothing here runs on another thread. The shared structures are `JobQueue`, `Channel` and `IdleSet`.
 */

import { LimitExceeded, ThreadError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import type { ThreadBackend, ThreadSettings } from "../../backends/ThreadBackend.js"
import { messageOf } from "../base/check.js"
import { MAX_STALLED_KEY_MILLIS } from "../base/limits.js"
import { type Delivery, NONE, type Route } from "../codec/Parcel.js"
import { undecodable } from "../codec/Refusal.js"
import { disposeAll, type Handle } from "../memory/Handle.js"
import type { Heap } from "../memory/Heap.js"
import { RemoteRefs } from "../memory/RemoteRefs.js"
import type { Sync } from "../sync/Sync.js"
import type { Backlog } from "./Backlog.js"
import { BurstMemory } from "./BurstMemory.js"
import { unpackFailure } from "./failures.js"
import { IdleSet } from "./IdleSet.js"
import type { Job } from "./Job.js"
import { NOBODY } from "./JobQueue.js"
import { JobTable } from "./JobTable.js"
import { packInput } from "./packInput.js"
import { Flag, Frame, type WireCause, type WireRecord, warning } from "./protocol.js"
import { type QueueOptions, QueueSet } from "./QueueSet.js"
import { ResultPoller, type ResultSource } from "./ResultPoller.js"
import { type Sizing, Supervisor, type SupervisorHost } from "./Supervisor.js"
import { TaskTable } from "./TaskTable.js"
import type { WorkerHandle } from "./WorkerHandle.js"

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

export interface SchedulerOptions {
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
  readonly onReady?: (worker: WorkerHandle) => void
}

export class Scheduler implements SupervisorHost, ResultSource {
  readonly backend: ThreadBackend
  readonly settings: ThreadSettings
  readonly idleSet: IdleSet
  readonly route: Route
  readonly supervisor: Supervisor
  readonly queues: QueueSet
  readonly resizeListeners: Set<() => void> = new Set()
  private readonly tasks: TaskTable
  private readonly poller: ResultPoller
  private readonly bursts: BurstMemory
  private readonly jobs = new JobTable()
  private cancelling: Array<{ readonly job: Job; readonly graceMillis: number }> = []
  /** Input buffers of jobs that settled while their killed thread was still stuck. */
  private readonly stuck = new Map<WorkerHandle, ReadonlyArray<Handle>>()
  private stopRelief: (() => void) | undefined = undefined
  private lastPolled = -1
  private keptAlive = false
  private closing = false

  constructor(private readonly options: SchedulerOptions) {
    const { backend, dataTypes, heap, sync } = options
    this.backend = backend
    this.settings = options.settings
    this.idleSet = new IdleSet(IdleSet.allocate(options.seats, heap.backend.allocateSparse), backend.driver)
    const mappingsCross = backend.attachesMappings && heap.backend.attachMapping !== undefined
    this.route = {
      heap,
      remoteRefs: RemoteRefs.of(heap),
      sync,
      codec: backend.codec,
      dataTypes,
      mappingsCross,
      leadsUp: false
    }
    this.supervisor = new Supervisor(this, options.sizing)
    this.queues = new QueueSet(this.idleSet, this.supervisor, backend.driver)
    this.tasks = new TaskTable(backend.driver)
    this.poller = new ResultPoller(this, this.idleSet.parentParker, backend.driver)
    this.bursts = new BurstMemory(heap, backend.driver, () => {
      for (const worker of this.supervisor.workers) worker.channel.post(Frame.Collect, 0, undefined)
    })
  }

  /** Throws if the input cannot be sent, and then the job never settles. It may settle before this returns. */
  submit(job: Job, queue: Backlog<Job>): void {
    job.taskId = this.tasks.idOf(job.task, this.supervisor.workers)
    const parcel = packInput(job, this.route, this.bursts)
    this.jobs.add(job)
    this.queues.add(queue, job, parcel.writer)
    parcel.recycle()
    this.poller.request()
    if (queue.home !== undefined || !this.supervisor.isSaturated) this.supervisor.balance()
  }

  /** Revokes a waiting job. A running one is asked to stop, and killed after `graceMillis`. */
  cancel(job: Job, graceMillis: number): void {
    if (job.id === 0 || job.cancelled) return
    job.cancelled = true
    if (this.revoke(job, INTERRUPTED)) return
    this.unstall(job)
    this.cancelling.push({ job, graceMillis })
    this.poller.request()
  }

  /** Ends a job now, with its thread if it has one. */
  kill(job: Job): void {
    if (job.id === 0) return
    const killed = new ThreadError({ reason: "Killed", detail: `Task "${job.task.name}" was killed before it started` })
    if (this.revoke(job, { kind: "Refuse", value: killed })) return
    const worker = this.workerOf(job)!
    if (worker.killed) return
    this.idleSet.setDoomed(worker.seat, true)
    worker.channel.poll()
    if (job.id === 0) return this.idleSet.setDoomed(worker.seat, false)
    this.supervisor.kill(worker)
    this.supervisor.balance()
  }

  /** Lets a stream send more chunks. */
  credit(job: Job, chunks: number): void {
    if (job.id === 0 || job.cancelled) return
    this.unstall(job)
    this.workerOf(job)!.channel.post(Frame.Credit, job.id, chunks)
  }

  /** A stream has used up its credit. */
  stall(job: Job): void {
    if (job.cancelled) return
    const worker = this.workerOf(job)!
    job.stopTimer = this.backend.driver.timer(this.backend.driver.stallMillis, () => {
      worker.stalled = true
      this.watchKeyed(job, worker, [])
      this.supervisor.balance()
    })
  }

  /** A stream may come to hold its thread for good, so a key that has no state there yet is given another. */
  openQueue(options: QueueOptions): Backlog<Job> {
    const worker = options.home === undefined ? undefined : this.supervisor.homes.get(options.home)
    const streams = worker !== undefined && ((this.jobOf(worker)?.flags ?? 0) & Flag.Stream) !== 0
    if (streams && !this.keyedJobs.has(options.home!)) this.supervisor.evict(worker)
    return this.queues.open(options)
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
    this.supervisor.close(() => {
      this.poller.stop()
      onClosed()
    })
  }

  get sharedJobs(): number {
    return this.queues.sharedJobs
  }

  get keyedJobs(): ReadonlyMap<number, number> {
    return this.queues.keyedJobs
  }

  get isExpecting(): boolean {
    return this.jobs.size > 0
  }

  get hasFrames(): boolean {
    return this.supervisor.workers.some((worker) => worker.channel.hasFrames)
  }

  task(id: number): Definition {
    return this.tasks.task(id)
  }

  busySeats(): Set<number> {
    const seats = new Set<number>()
    for (const job of this.list()) seats.add(this.queues.of(job).claimer(job))
    seats.delete(NOBODY)
    return seats
  }

  poll(): boolean {
    const { workers } = this.supervisor
    let frames = 0
    for (let index = 0, wordsLeft = WORDS_PER_TURN; index < workers.length && wordsLeft > 0; index++) {
      this.lastPolled = (this.lastPolled + 1) % workers.length
      const worker = workers[this.lastPolled]
      const count = worker.channel.poll(FRAMES_PER_TURN, wordsLeft)
      if (count === 0 && this.idleSet.isCovering(worker.seat) && this.queues.hasSharedWork) this.idleSet.relieve()
      frames += count
      if (count > 0) wordsLeft -= worker.channel.polledWords
    }
    if (this.cancelling.length > 0) this.signalCancelled()
    this.queues.refill()
    return frames > 0
  }

  onSleep(): void {
    if (this.queues.hasSharedWork) this.relieve()
    if (this.closing || this.keptAlive === this.isExpecting) return
    this.keptAlive = this.isExpecting
    for (const worker of this.supervisor.seated.values())
      worker.thread.keepAlive(this.keptAlive && !this.stuck.has(worker))
  }

  introduce(worker: WorkerHandle): void {
    worker.thread.keepAlive(this.keptAlive)
    this.tasks.introduce(worker)
    this.queues.introduce(worker)
    this.poller.request()
  }

  onReady(worker: WorkerHandle): void {
    this.options.onReady?.(worker)
  }

  onResize(): void {
    for (const listener of this.resizeListeners) listener()
  }

  onJobFrame(worker: WorkerHandle, kind: number, id: number, delivery: Delivery): void {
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
      worker.channel.post(Frame.Attachments, id, undefined, job.attachments)
      job.attachments = undefined
    } else {
      worker.active = true
      worker.stalled = false
      if (!worker.proven) this.supervisor.proven(worker)
      this.finish(job)
      if (kind === Frame.Success) job.succeed(delivery)
      else job.fail(readFailure(job, delivery), delivery.handles)
    }
  }

  onExit(worker: WorkerHandle, error: ThreadError): void {
    const { idleSet, supervisor } = this
    const cause: WireCause = { kind: "Refuse", value: error }
    const job = this.jobOf(worker)
    const loading = idleSet.loading(worker.seat)
    // A thread that died on a job is paid for by that job, so it does not count as a failure to start.
    if (job !== undefined) worker.proven = true
    disposeAll(this.stuck.get(worker) ?? NONE)
    this.stuck.delete(worker)
    idleSet.vacate(worker.seat)
    for (const other of supervisor.workers) idleSet.parker(other.seat).forceUnpark()
    if (job !== undefined) this.finish(job)
    supervisor.remove(worker, error)

    if (loading !== 0 && !worker.killed) {
      const { moduleUrl } = this.tasks.task(loading)
      if (this.tasks.countCrash(moduleUrl, error)) this.refuse((other) => other.task.moduleUrl === moduleUrl, error)
    }
    if (job !== undefined) job.fail(cause, NONE)
    else if (worker.ready && !worker.killed && !(worker.stopping && error.exitCode === 0)) this.options.onFault(error)
    supervisor.balance()
    this.poller.request()
  }

  onStuck(worker: WorkerHandle): void {
    const job = this.jobOf(worker)
    this.stuck.set(worker, job?.held ?? NONE)
    if (job === undefined) return
    job.held = NONE
    this.finish(job)
    const detail = `Thread ${worker.thread.id} was killed, and is still inside a call that cannot be interrupted`
    job.fail({ kind: "Refuse", value: new ThreadError({ reason: "Killed", detail }) }, NONE)
  }

  strand(error: ThreadError): void {
    const { homes, workers } = this.supervisor
    const served = workers.some((worker) => !worker.stalled)
    if (served && this.keyedJobs.size === 0) return
    this.refuse((job) => {
      const { home } = this.queues.of(job)
      return home === undefined ? !served : !homes.has(home)
    }, error)
  }

  /** A task cannot stop while its module loads. Killing it then would only make the next caller start the load again. */
  private killAfter(job: Job, graceMillis: number): void {
    const { driver } = this.backend
    job.stopTimer = driver.timer(graceMillis, () => {
      const worker = this.workerOf(job)
      if (worker === undefined || this.idleSet.loading(worker.seat) === 0) this.kill(job)
      else job.stopTimer = driver.timer(LOAD_GRACE_MILLIS, () => this.kill(job))
    })
  }

  /** The consumer of a stalled stream may be waiting for a job that only the stream's own thread can run. */
  private watchKeyed(stream: Job, { home }: WorkerHandle, overdue: ReadonlyArray<Job>): void {
    if (home === undefined) return
    const resource = "milliseconds behind a stream that holds the key's thread and is not being read"
    this.refuse((job) => overdue.includes(job), new LimitExceeded({ resource, limit: MAX_STALLED_KEY_MILLIS }))
    if (stream.id === 0 || !this.workerOf(stream)!.stalled) return
    const waiting = this.keyedJobs.has(home) ? this.list().filter((job) => this.queues.of(job).home === home) : []
    stream.stopTimer = this.backend.driver.timer(MAX_STALLED_KEY_MILLIS, () =>
      this.watchKeyed(stream, this.workerOf(stream)!, waiting)
    )
  }

  /** The thread that is woken may be busy on its own event loop, so another is woken if the work still waits. */
  private relieve(): void {
    this.idleSet.relieve()
    if (this.stopRelief !== undefined || !this.idleSet.hasParked) return
    this.stopRelief = this.backend.driver.timer(RELIEF_MILLIS, () => {
      this.stopRelief = undefined
      if (!this.queues.hasSharedWork) return
      this.idleSet.dismissSearcher()
      this.relieve()
    })
  }

  private unstall(job: Job): void {
    job.stopTimer?.()
    job.stopTimer = undefined
    this.workerOf(job)!.stalled = false
  }

  private refuse(matches: (job: Job) => boolean, error: Error): void {
    for (const job of this.list()) if (job.id !== 0 && matches(job)) this.revoke(job, { kind: "Refuse", value: error })
  }

  private revoke(job: Job, cause: WireCause): boolean {
    if (!this.queues.of(job).revoke(job)) return false
    this.finish(job)
    this.poller.request()
    job.fail(cause, NONE)
    return true
  }

  /** A seat has one word for this, so the channel is read first: a job that is still unsettled then is the current one. */
  private signalCancelled(): void {
    const { cancelling } = this
    this.cancelling = []
    for (const { job, graceMillis } of cancelling) {
      const worker = job.id === 0 ? undefined : this.workerOf(job)!
      worker?.channel.poll()
      if (job.id === 0) continue
      this.idleSet.cancel(worker!.seat, job.id)
      this.route.sync.nudge(worker!.channel.neighbour.row)
      // Only from now, or a task would be killed for the time that its caller's thread was busy.
      if (Number.isFinite(graceMillis)) this.killAfter(job, graceMillis)
    }
  }

  private finish(job: Job): void {
    this.jobs.delete(job)
    this.queues.forget(job)
    job.stopTimer?.()
    if (job.held.length > 0) disposeAll(job.held)
  }

  private workerOf(job: Job): WorkerHandle | undefined {
    return this.supervisor.seated.get(this.queues.of(job).claimer(job))
  }

  private jobOf(worker: WorkerHandle): Job | undefined {
    for (const job of this.list()) if (this.queues.of(job).claimer(job) === worker.seat) return job
    return undefined
  }
}
