/**
 * A set of threads and the jobs given to them. An engine has one scheduler, and so has each thread of ThreadApi.
 *
 * 1. A job settles exactly once, after `finish`: by its result, by being revoked, by the death of its thread, or by
 *    `LostState`.
 * 2. A thread runs one job at a time, or several whose tasks have a `concurrency`. `Canceller` says when it is killed.
 * 3. A job's input buffers are held until its thread has sent the result or has ended.
 * 4. Nothing here runs on another thread. The shared structures are `JobQueue`, `Channel` and `IdleSet`.
 */

import { LimitExceeded, ThreadError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import type { Launch, ThreadBackend, ThreadSettings } from "../../backends/ThreadBackend.js"
import type { Watcher } from "../../backends/Watcher.js"
import { messageOf } from "../base/check.js"
import { MAX_STALLED_KEY_MILLIS } from "../base/limits.js"
import { closePorts } from "../codec/moves.js"
import { type Delivery, NONE, type Route } from "../codec/Parcel.js"
import { undecodable } from "../codec/Refusal.js"
import { disposeAll } from "../memory/Handle.js"
import type { Heap } from "../memory/Heap.js"
import { RemoteRefs } from "../memory/RemoteRefs.js"
import type { Sync } from "../sync/Sync.js"
import type { Backlog } from "./Backlog.js"
import { BurstMemory } from "./BurstMemory.js"
import { Canceller, type CancellerHost } from "./Canceller.js"
import { unpackFailure } from "./failures.js"
import { IdleSet } from "./IdleSet.js"
import type { Job } from "./Job.js"
import { NOBODY } from "./JobQueue.js"
import { JobTable } from "./JobTable.js"
import { KeyLedger } from "./KeyLedger.js"
import { LostState } from "./LostState.js"
import { packInput } from "./packInput.js"
import { Flag, Frame, type Reply, type WireCause, type WireRecord, warning } from "./protocol.js"
import { type QueueOptions, QueueSet } from "./QueueSet.js"
import { ResultPoller, type ResultSource } from "./ResultPoller.js"
import { type Sizing, Supervisor, type SupervisorHost } from "./Supervisor.js"
import { TaskTable } from "./TaskTable.js"
import type { WorkerHandle } from "./WorkerHandle.js"

/** A turn ends once its results come to this, so that a large one is used, and can die young, before the next is decoded. */
const WORDS_PER_TURN = 64_000
const RELIEF_MILLIS = 2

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
  readonly launch: Launch
  /** A record from a thread that belongs to no job, such as a log line in a tear-down. */
  readonly onRecord: (record: WireRecord, reply?: Reply) => void
  /** A thread died, and no job was there to receive the error. */
  readonly onFault: (error: ThreadError) => void
  readonly onReady?: (worker: WorkerHandle) => void
}

export class Scheduler implements SupervisorHost, CancellerHost, ResultSource {
  readonly backend: ThreadBackend
  readonly settings: ThreadSettings
  readonly launch: Launch
  readonly idleSet: IdleSet
  readonly route: Route
  readonly supervisor: Supervisor
  readonly queues: QueueSet
  readonly resizeListeners: Set<() => void> = new Set()
  readonly lostState: LostState
  private readonly ledger: KeyLedger
  private readonly tasks: TaskTable
  private readonly poller: ResultPoller
  private readonly bursts: BurstMemory
  private readonly jobs = new JobTable()
  private readonly canceller: Canceller
  private stopRelief: (() => void) | undefined = undefined
  private lastPolled = -1
  private keptAlive = false
  private closing = false
  readonly watcher: Watcher | undefined

  constructor(private readonly options: SchedulerOptions) {
    const { backend, dataTypes, heap, sync } = options
    this.backend = backend
    this.watcher = heap.watcher
    this.settings = options.settings
    this.launch = options.launch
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
    this.canceller = new Canceller(this, sync, backend.driver)
    this.ledger = new KeyLedger(options.sizing.maxThreads)
    this.lostState = new LostState(this.ledger, backend.driver)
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
    this.supervisor.balanceFor(queue.home)
  }

  /** Revokes a waiting job. A running one is asked to stop, and killed after `graceMillis`. */
  cancel(job: Job, graceMillis: number): void {
    if (job.id === 0 || job.cancelled) return
    job.cancelled = true
    if (this.revoke(job, INTERRUPTED)) return
    this.unstall(job)
    this.canceller.request(job, graceMillis)
    this.poller.request()
  }

  /** Ends a job now, with its thread if it has one. */
  kill(job: Job): void {
    if (job.id === 0) return
    const killed = new ThreadError({ reason: "Killed", detail: `Task "${job.task.name}" was killed before it started` })
    if (!this.revoke(job, { kind: "Refuse", value: killed })) this.canceller.condemn(job)
  }

  /** Lets a stream send more chunks. */
  credit(job: Job, chunks: number): void {
    if (job.id === 0 || job.cancelled) return
    this.unstall(job)
    this.workerOf(job).channel.post(Frame.Credit, job.id, chunks)
  }

  /** A stream has used up its credit. */
  stall(job: Job): void {
    if (job.cancelled) return
    const worker = this.workerOf(job)
    job.stopTimer = this.backend.driver.timer(this.backend.driver.stallMillis, () => {
      job.stalled = true
      worker.stalledJobs++
      this.watchKeyed(job, worker, [])
      this.supervisor.balance()
    })
  }

  /** A stream may come to hold its thread for good, so a key that has no state there yet is given another. */
  openQueue(options: QueueOptions): Backlog<Job> {
    const worker = options.home === undefined ? undefined : this.supervisor.homes.get(options.home)
    const streams = worker !== undefined && this.jobsOf(worker).some((job) => (job.flags & Flag.Stream) !== 0)
    if (streams && !this.servesKeys(options.home!)) this.supervisor.evict(worker)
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
    const { workers } = this.supervisor
    for (let index = 0; index < workers.length; index++) if (workers[index].channel.hasFrames) return true
    return false
  }

  task(id: number): Definition {
    return this.tasks.task(id)
  }

  /** For a job that a thread has claimed. */
  workerOf(job: Job): WorkerHandle {
    return this.supervisor.seated.get(this.seatOf(job))!
  }

  jobsOf(worker: WorkerHandle): Array<Job> {
    return this.jobs.filter((job) => this.seatOf(job) === worker.seat)
  }

  servesKeys(home: number): boolean {
    return this.keyedJobs.has(home) || this.ledger.holdsState(home)
  }

  isBusy(worker: WorkerHandle): boolean {
    return this.jobsOf(worker).length > 0
  }

  busySeats(): Set<number> {
    return new Set(this.jobs.filter((job) => this.seatOf(job) !== NOBODY).map((job) => this.seatOf(job)))
  }

  finish(job: Job): void {
    if (job.stopTimer !== undefined) this.unstall(job)
    if (job.stateKey !== undefined) this.noteRun(job)
    this.jobs.delete(job)
    this.queues.forget(job)
    if (job.held.length > 0) disposeAll(job.held)
    if (job.attachments !== undefined) closePorts(job.attachments.values)
  }

  poll(limit: number): number {
    const { workers } = this.supervisor
    let frames = 0
    for (
      let index = 0, wordsLeft = WORDS_PER_TURN;
      index < workers.length && frames < limit && wordsLeft > 0;
      index++
    ) {
      this.lastPolled = (this.lastPolled + 1) % workers.length
      const worker = workers[this.lastPolled]
      const count = worker.channel.poll(limit - frames, wordsLeft)
      if (count === 0 && this.idleSet.isCovering(worker.seat) && this.queues.hasSharedWork) this.idleSet.relieve()
      frames += count
      if (count > 0) wordsLeft -= worker.channel.polledWords
    }
    this.canceller.signal()
    this.queues.refill()
    return frames
  }

  onSleep(): void {
    if (this.queues.hasSharedWork) this.relieve()
    if (this.closing || this.keptAlive === this.isExpecting) return
    this.keptAlive = this.isExpecting
    for (const worker of this.supervisor.workers) worker.thread.keepAlive(this.keptAlive)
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

  onResumed(): void {
    this.poller.request()
  }

  onLeaving(worker: WorkerHandle): void {
    this.supervisor.retire(worker)
  }

  onLook(worker: WorkerHandle): void {
    this.canceller.review(worker)
  }

  onRecord(record: WireRecord): void {
    this.options.onRecord(record)
  }

  onResize(): void {
    for (const listener of this.resizeListeners) listener()
  }

  onJobFrame(worker: WorkerHandle, kind: number, id: number, delivery: Delivery): void {
    const job = this.jobs.get(id)
    if (kind === Frame.Record) {
      const record = readRecord(delivery)
      if (job === undefined) this.options.onRecord(record, worker.reply)
      else job.record(record, worker.reply)
      disposeAll(delivery.handles)
    } else if (job === undefined) {
      disposeAll(delivery.handles)
      closePorts(delivery.attachments)
    } else if (kind === Frame.Chunk) {
      delivery.classes = job.task.classes
      job.chunk(delivery)
    } else if (kind === Frame.NeedAttachments) {
      worker.channel.post(Frame.Attachments, id, undefined, job.attachments)
      job.attachments = undefined
    } else {
      worker.active = worker.progressed = true
      if (!worker.proven) this.supervisor.proven(worker)
      this.finish(job)
      delivery.classes = job.task.classes
      if (kind === Frame.Success) job.succeed(delivery)
      else job.fail(readFailure(job, delivery), delivery.handles)
      this.canceller.review(worker)
    }
  }

  onExit(worker: WorkerHandle, exitCode: number, explain: () => ThreadError): void {
    const { idleSet, supervisor } = this
    const jobs = this.jobsOf(worker)
    const loading = idleSet.loading(worker.seat)
    // A thread that died on a job is paid for by that job, so it does not count as a failure to start.
    if (jobs.length > 0) worker.proven = true
    this.canceller.onExit(worker)
    idleSet.vacate(worker.seat)
    for (const other of supervisor.workers) idleSet.parker(other.seat).forceUnpark()
    for (const job of jobs) this.finish(job)
    supervisor.remove(worker, explain)

    if (loading !== 0 && !worker.killed) {
      const { moduleUrl } = this.tasks.task(loading)
      const error = explain()
      if (this.tasks.countCrash(moduleUrl, error)) this.refuse((other) => other.task.moduleUrl === moduleUrl, error)
    }
    for (const job of jobs) job.fail({ kind: "Refuse", value: explain() }, NONE)
    const wasExpected = !worker.ready || worker.killed || (worker.stopping && exitCode === 0)
    if (jobs.length === 0 && !wasExpected) this.options.onFault(explain())
    supervisor.balance()
    this.poller.request()
  }

  /** It fails no job, so the supervisor is not entered again. */
  onEvict(worker: WorkerHandle, home: number): void {
    const { lostState } = this
    for (const job of this.jobsOf(worker)) this.noteRun(job)
    if (!this.ledger.noteEnd(home, `thread ${worker.thread.id} ${worker.fate}`)) return
    for (const job of this.list()) if (lostState.strikes(job) && this.takeBack(job)) lostState.hold(job)
    for (const listener of lostState.listeners) listener()
  }

  onStuck(worker: WorkerHandle): void {
    this.canceller.onStuck(worker)
    this.poller.request()
  }

  strand(error: ThreadError): void {
    const { homes, serving } = this.supervisor
    const served = serving.some((worker) => !worker.isStalled)
    if (served && this.keyedJobs.size === 0) return
    this.refuse((job) => {
      const { home } = this.queues.of(job)
      return home === undefined ? !served : !homes.has(home)
    }, error)
  }

  /** The consumer of a stalled stream may be waiting for a job that only the stream's own thread can run. */
  private watchKeyed(stream: Job, { home }: WorkerHandle, overdue: ReadonlyArray<Job>): void {
    if (home === undefined) return
    const resource = "milliseconds behind a stream that holds the key's thread and is not being read"
    this.refuse((job) => overdue.includes(job), new LimitExceeded({ resource, limit: MAX_STALLED_KEY_MILLIS }))
    if (stream.id === 0 || !stream.stalled) return
    const waiting = this.keyedJobs.has(home) ? this.list().filter((job) => this.queues.of(job).home === home) : []
    stream.stopTimer = this.backend.driver.timer(MAX_STALLED_KEY_MILLIS, () =>
      this.watchKeyed(stream, this.workerOf(stream), waiting)
    )
  }

  /** The thread that is woken may be busy on its own event loop, so another is woken if the work still waits. */
  private relieve(): void {
    this.idleSet.relieve()
    this.idleSet.wakeSharing()
    if (this.stopRelief !== undefined || this.idleSet.parked.first < 0) return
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
    if (job.stalled) this.workerOf(job).stalledJobs--
    job.stalled = false
  }

  private refuse(matches: (job: Job) => boolean, error: Error): void {
    for (const job of this.list()) if (job.id !== 0 && matches(job)) this.revoke(job, { kind: "Refuse", value: error })
  }

  private revoke(job: Job, cause: WireCause): boolean {
    if (!this.takeBack(job)) return false
    job.fail(cause, NONE)
    return true
  }

  /** False if a thread has claimed it. */
  private takeBack(job: Job): boolean {
    if (!this.queues.of(job).revoke(job)) return false
    this.finish(job)
    this.idleSet.wakeSharing()
    this.poller.request()
    return true
  }

  /** The jobs of a thread that has lost its home were noted as it did. */
  private noteRun(job: Job): void {
    const key = job.stateKey
    if (key !== undefined && this.supervisor.homes.get(key.home)?.seat === this.seatOf(job)) this.ledger.noteRun(key)
  }

  private seatOf(job: Job): number {
    return this.queues.of(job).claimer(job)
  }
}
