/**
 * The Executor: a set of workers and the jobs given to them. An engine has one for each kind of worker, and each thread of ThreadApi has its own.
 *
 * 1. A job settles exactly once, after `finish`: by its result, by being revoked, by the death of its worker, or by
 *    `LostState`.
 * 2. A worker runs one job at a time, or several whose tasks have a `concurrency`. `Canceller` says when it is killed.
 * 3. A job's input buffers are held until its worker has sent the result or has ended.
 * 4. All of this runs on the parent's thread. How a job and its answer travel is the transport's business.
 */

import { ThreadError } from "../../../PalError.js"
import type { Definition, Isolation } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import type { Watcher } from "../../backends/Watcher.js"
import { assert, IS_AUDITED, present } from "../base/invariant.js"
import { closePorts } from "../codec/moves.js"
import { type Delivery, NONE } from "../codec/Parcel.js"
import { disposeAll } from "../memory/Handle.js"
import { readFailure } from "../transport/failures.js"
import { Flag, Frame, type WireCause } from "../transport/protocol.js"
import {
  NOBODY,
  type Queue,
  type QueueOptions,
  type Shipment,
  type Transport,
  type TransportHost
} from "../transport/Transport.js"
import type { CallerRequest, Reply } from "../transport/wireRequests.js"
import { Canceller, type CancellerHost } from "./Canceller.js"
import { ErrandDesk, type ErrandDeskHost, isErrand, isGreeting } from "./ErrandDesk.js"
import type { Crew, Executor } from "./Executor.js"
import type { Job } from "./Job.js"
import { JobTable } from "./JobTable.js"
import { KeyLedger } from "./KeyLedger.js"
import { Ticket } from "./LeaseLine.js"
import { LostState } from "./LostState.js"
import { QueueSet, queueOf } from "./QueueSet.js"
import { Roster, type RosterHost } from "./Roster.js"
import { Stalls, type StallsHost } from "./Stalls.js"
import { type Sizing, Supervisor, type SupervisorHost } from "./Supervisor.js"
import { type Servers, serveRequest } from "./serveRequest.js"
import { TaskTable } from "./TaskTable.js"
import type { WorkerHandle } from "./WorkerHandle.js"

const INTERRUPTED: WireCause = { kind: "Interrupt" }

const seatOf = (job: Job): number => queueOf(job).claimer(job)

export interface SchedulerOptions extends Servers {
  readonly kind: Isolation
  connect(host: TransportHost): Transport
  /** Throws if a worker of this kind cannot be started as the options ask. */
  checkStart(): void
  readonly driver: Driver
  readonly watcher: Watcher | undefined
  readonly dataTypes: DataTypes
  readonly sizing: Sizing
  /** A worker died, and no job was there to receive the error. */
  onFault(error: ThreadError): void
  readonly onReady?: ((worker: WorkerHandle) => void) | undefined
}

/** What hears of a scheduler's doings, once that has to take turns with another. */
export interface Observer {
  readonly schedulers: ReadonlyArray<Scheduler>
  /** The worker has been offered no job yet. */
  onStart(worker: WorkerHandle): void
  onPolled(): void
  onFinish(job: Job): void
}

export class Scheduler
  implements Executor, SupervisorHost, CancellerHost, StallsHost, ErrandDeskHost, RosterHost, TransportHost
{
  readonly kind: Isolation
  readonly driver: Driver
  readonly watcher: Watcher | undefined
  readonly dataTypes: DataTypes
  readonly transport: Transport
  readonly supervisor: Supervisor
  readonly lossListeners: Set<() => void> = new Set()
  readonly resizeListeners: Set<() => void> = new Set()
  readonly roster: Roster = new Roster(this)
  observer: Observer | undefined = undefined
  private readonly lostState: LostState
  private readonly jobs = new JobTable()
  private readonly queues = new QueueSet((options) => this.openQueue(options))
  private readonly stalls = new Stalls(this)
  private readonly errands = new ErrandDesk(this)
  private readonly canceller: Canceller
  private readonly ledger: KeyLedger
  private readonly tasks: TaskTable

  constructor(private readonly options: SchedulerOptions) {
    const { driver, sizing } = options
    this.kind = options.kind
    this.driver = driver
    this.watcher = options.watcher
    this.dataTypes = options.dataTypes
    this.transport = options.connect(this)
    this.supervisor = new Supervisor(this, sizing)
    this.canceller = new Canceller(this, driver)
    this.ledger = new KeyLedger(sizing.maxThreads)
    this.lostState = new LostState(this.ledger, driver)
    this.tasks = new TaskTable(driver)
  }

  get maxWorkers(): number {
    return this.supervisor.sizing.maxThreads
  }

  get workerCount(): number {
    return this.supervisor.serving.length
  }

  lostStateOf(): LostState {
    return this.lostState
  }

  crewOf(): Crew {
    return this.roster
  }

  submit(job: Job, group: number): void {
    assert(job.queue === undefined, "a job is submitted once")
    if (job.target?.isGone) throw job.target.loss
    job.taskId = this.tasks.idOf(job.task, this.supervisor.workers)
    if (job.target !== undefined && isErrand(job)) {
      this.jobs.add(job)
      this.errands.send(job)
      return this.transport.requestPoll()
    }

    const queue = this.queues.find(job, group)
    const input = this.transport.pack(job)
    this.jobs.add(job)
    this.queues.add(job, queue, input)
    this.transport.requestPoll()
    if (job.target === undefined) this.supervisor.balanceFor(job.home)
  }

  cancel(job: Job, graceMillis: number): void {
    if (job.id === 0 || job.isCancelled) return
    if (isErrand(job)) return this.errands.giveUpAfter(job, graceMillis)
    this.stalls.clear(job)
    job.become(job.state === "condemned" ? "overdue" : "cancelled")
    if (this.revoke(job, INTERRUPTED)) return
    this.canceller.request(job, graceMillis)
    this.transport.requestPoll()
  }

  withdraw(job: Job): void {
    if (job.id !== 0) this.revoke(job, INTERRUPTED)
  }

  /** Ends a job now, with its worker if it has one. */
  kill(job: Job): void {
    if (job.id === 0) return
    const killed = new ThreadError({ reason: "Killed", detail: `Task "${job.task.name}" was killed before it started` })
    if (!this.revoke(job, { kind: "Refuse", value: killed })) this.canceller.condemn(job)
  }

  credit(job: Job, chunks: number): void {
    if (job.id === 0 || job.isCancelled) return
    this.stalls.clear(job)
    this.workerOf(job).link.post(Frame.Credit, job.id, chunks)
  }

  stall(job: Job): void {
    if (!job.isCancelled) this.stalls.expect(job)
  }

  list(): Array<Job> {
    return this.jobs.list()
  }

  closeGroup(group: number): void {
    this.queues.closeGroup(group)
    if (IS_AUDITED) this.queues.audit(this.list())
  }

  /** A job that is left fails as its worker ends. */
  close(onClosed: () => void): void {
    this.supervisor.close(() => {
      this.transport.close()
      onClosed()
    })
  }

  get sharedJobs(): number {
    return this.queues.sharedJobs + this.canceller.abandoned.size
  }

  get keyedJobs(): ReadonlyMap<number, number> {
    return this.queues.keyedJobs
  }

  get isExpecting(): boolean {
    return this.jobs.size > 0
  }

  /** The lowest rank of the waiting jobs that it could claim, or `RANKS`. */
  bestRankFor(worker: WorkerHandle): number {
    return this.queues.bestRank(worker)
  }

  task(id: number): Definition {
    return this.tasks.task(id)
  }

  workerOf(job: Job): WorkerHandle {
    return present(this.supervisor.seated.get(seatOf(job)), "a job that was claimed has a worker until it settles")
  }

  jobsOf(worker: WorkerHandle): Array<Job> {
    return this.jobs.filter((job) => seatOf(job) === worker.seat)
  }

  servesKeys(home: number): boolean {
    return this.keyedJobs.has(home) || this.ledger.holdsState(home)
  }

  hasOwnQueue(worker: WorkerHandle): boolean {
    return this.queues.hasOwn(worker)
  }

  isBusy(worker: WorkerHandle): boolean {
    return this.busySeats().has(worker.seat)
  }

  busySeats(): Set<number> {
    const abandoned = [...this.canceller.abandoned.values()].map(({ worker }) => worker.seat)
    return new Set([...this.jobs.filter((job) => seatOf(job) !== NOBODY).map(seatOf), ...abandoned])
  }

  finish(job: Job): void {
    assert(job.id !== 0, "a job settles once")
    if (job.stopTimer !== undefined) this.stalls.clear(job)
    if (job.stateKey !== undefined) this.noteRun(job)
    this.jobs.delete(job)
    this.queues.forget(job)
    this.observer?.onFinish(job)
    if (job.held.length > 0) disposeAll(job.held)
    if (job.attachments !== undefined) closePorts(job.attachments.values)
  }

  refuse(matches: (job: Job) => boolean, error: Error): void {
    for (const job of this.list()) if (job.id !== 0 && matches(job)) this.revoke(job, { kind: "Refuse", value: error })
  }

  strand(error: ThreadError): void {
    const { homes, serving } = this.supervisor
    const served = serving.some((worker) => !worker.isHeld)
    this.roster.onStranded(error)
    if (served && this.keyedJobs.size === 0) return
    this.refuse(({ home, target }) => !target && (home === undefined ? !served : !homes.has(home)), error)
  }

  checkStart(): void {
    this.options.checkStart()
  }

  introduce(worker: WorkerHandle): void {
    this.tasks.introduce(worker)
    this.observer?.onStart(worker)
    this.roster.greet(worker)
    worker.link.offerJobs()
    this.transport.requestPoll()
  }

  log(record: CallerRequest): void {
    this.options.serve(record)
  }

  onPolled(): void {
    this.canceller.signal()
    this.observer?.onPolled()
  }

  onSleep(): void {
    this.supervisor.keepAlive(this.isExpecting)
  }

  onReady(worker: WorkerHandle): void {
    this.options.onReady?.(worker)
    this.supervisor.onWarm()
  }

  onLoaded(): void {
    this.supervisor.onWarm()
  }

  onOverlongLoad(worker: WorkerHandle): void {
    this.supervisor.kill(worker)
    this.supervisor.balance()
  }

  /** Its key's state may have gone while the worker had it, and is then not forgiven by what its later jobs were told. */
  onReturned(worker: WorkerHandle, shipment: Shipment): void {
    const job = shipment as Job
    if (job.isCancelled) this.revoke(job, INTERRUPTED)
    else if (job.target?.isGone) this.revoke(job, { kind: "Refuse", value: job.target.loss })
    else if (job.stateKey !== undefined && worker.home !== job.home && this.takeBack(job)) this.lostState.hold(job)
    this.canceller.review(worker)
  }

  onLeaving(worker: WorkerHandle): void {
    this.supervisor.onLeaving(worker)
  }

  /** Later, so that the supervisor is not entered again. */
  onDismiss(worker: WorkerHandle): void {
    if (this.queues.hasOwn(worker)) this.driver.defer(() => this.refuse((job) => job.target === worker, worker.loss))
  }

  onLook(worker: WorkerHandle): void {
    this.canceller.review(worker)
  }

  onResize(): void {
    for (const listener of this.resizeListeners) listener()
  }

  onLoss(): void {
    for (const listener of this.lossListeners) listener()
  }

  onStuck(worker: WorkerHandle): void {
    this.canceller.onStuck(worker)
    this.errands.failAll(worker, () => worker.loss)
    this.transport.requestPoll()
  }

  onRequest(worker: WorkerHandle, id: number, delivery: Delivery, reply?: Reply): void {
    serveRequest(this.options, worker.link, this.jobs.get(id), delivery, reply)
  }

  onJobFrame(worker: WorkerHandle, kind: number, id: number, delivery: Delivery): void {
    const job = this.jobs.get(id)
    if (job === undefined) {
      if (kind !== Frame.Chunk) this.canceller.onEnded(id)
      disposeAll(delivery.handles)
      return closePorts(delivery.attachments)
    }

    delivery.classes = job.task.classes
    if (kind === Frame.Report || kind === Frame.Underway) return this.errands.onFrame(worker, kind, job, delivery)
    if (IS_AUDITED) assert(seatOf(job) === worker.seat, "a job's answer comes from the worker that claimed it")
    if (kind === Frame.Chunk) return job.chunk(delivery)

    this.supervisor.onProgress(worker)
    this.finish(job)
    if ((job.flags & Flag.Ticket) !== 0 && job instanceof Ticket) job.claimer = worker
    if (kind === Frame.Success) job.succeed(delivery)
    else job.fail(readFailure(job.task.name, delivery), delivery.handles)
    this.canceller.review(worker)
  }

  onExit(worker: WorkerHandle, explain: (task?: string) => ThreadError): void {
    const jobs = this.jobsOf(worker)
    const loadingTask = worker.load?.task ?? 0
    // A worker that died on a job is paid for by that job, so it does not count as a failure to start.
    if (jobs.length > 0 || loadingTask !== 0 || ![...worker.underway].every(isGreeting)) worker.prove()
    this.canceller.onExit(worker)
    for (const job of jobs) this.finish(job)
    const unstarted = this.queues.hasOwn(worker)
      ? this.list().filter((job) => job.target === worker && this.takeBack(job))
      : NONE
    this.queues.closeOwn(worker)
    this.supervisor.remove(worker, explain)
    if (IS_AUDITED) assert(worker.stalledJobs === 0, "a worker's stalled streams end with it")

    if (loadingTask !== 0 && !worker.isKilled) {
      const { moduleUrl } = this.tasks.task(loadingTask)
      const error = explain()
      if (this.tasks.countCrash(moduleUrl, error)) this.refuse((other) => other.task.moduleUrl === moduleUrl, error)
    }
    for (const job of jobs) job.fail({ kind: "Refuse", value: explain(job.task.name) }, NONE)
    for (const job of unstarted) job.fail({ kind: "Refuse", value: worker.loss }, NONE)
    const isUnheard = jobs.length === 0 && worker.errands.size === 0
    this.errands.failAll(worker, explain)
    if (isUnheard && (worker.hasDiedUnasked || worker.load?.isOverlong)) this.options.onFault(explain())
    this.supervisor.balance()
    this.transport.requestPoll()
  }

  /** It fails no job, so the supervisor is not entered again. */
  onEvict(worker: WorkerHandle, home: number): void {
    const { lostState } = this
    for (const job of this.jobsOf(worker)) this.noteRun(job)
    if (!this.ledger.noteEnd(home, `${worker.link.kind} ${worker.link.id} ${worker.fate}`)) return
    for (const job of this.list()) if (lostState.strikes(job) && this.takeBack(job)) lostState.hold(job)
    this.onLoss()
  }

  /** A stream may come to hold its worker for good, so a key that has no state there yet is given another. */
  private openQueue(options: QueueOptions): Queue {
    const { home } = options
    const worker = home === undefined || this.servesKeys(home) ? undefined : this.supervisor.homes.get(home)
    if (worker !== undefined && this.jobsOf(worker).some((job) => (job.flags & Flag.Stream) !== 0))
      this.supervisor.evict(worker)
    return this.transport.openQueue(options)
  }

  private revoke(job: Job, cause: WireCause): boolean {
    if (!this.takeBack(job)) return false
    job.fail(cause, NONE)
    return true
  }

  /** False if a worker has claimed it. */
  private takeBack(job: Job): boolean {
    if (!queueOf(job).revoke(job)) return false
    this.finish(job)
    this.transport.requestPoll()
    return true
  }

  /** The jobs of a worker that has lost its home were noted as it did. */
  private noteRun(job: Job): void {
    const key = job.stateKey
    if (key !== undefined && this.supervisor.homes.get(key.home)?.seat === seatOf(job)) this.ledger.noteRun(key)
  }
}
