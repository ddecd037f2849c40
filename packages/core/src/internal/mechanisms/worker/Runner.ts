/** The main loop of a worker, on any transport: claim a job, run it, and sleep when there is none. */

import type { ThreadError } from "../../../PalError.js"
import type { Driver, ThreadSettings } from "../../backends/ThreadBackend.js"
import { assert } from "../base/invariant.js"
import { isShortage } from "../base/shortage.js"
import type { Delivery } from "../codec/Parcel.js"
import { Flag, Frame, type TaskAddress, type WireErrand } from "../transport/protocol.js"
import type { Intake, Line, Uplink, UplinkHost } from "../transport/Uplink.js"
import type { Answer } from "../transport/wireRequests.js"
import type { FaultHost } from "./containFault.js"
import { ErrandRunner } from "./ErrandRunner.js"
import { IdleCollector } from "./IdleCollector.js"
import { type EffectSupport, Invoker, type InvokerHost } from "./Invoker.js"
import { Life } from "./Life.js"
import { Parent } from "./Parent.js"
import { type JobHost, RunningJob } from "./RunningJob.js"
import { RunningSet } from "./RunningSet.js"
import { reserveEffectMembers } from "./seam.js"
import { TaskLoader, type TaskSource } from "./TaskLoader.js"
import { TimeSlice } from "./TimeSlice.js"

/** How long a worker serves on after a module has failed to load. */
const FAILED_LOAD_MILLIS = 1000

/** Follows a job into its callbacks, as `AsyncLocalStorage` does. */
export interface JobTracker {
  /** As `run`, from a context that has no other store, if that is quicker. */
  readonly start?: (job: RunningJob, body: (job: RunningJob) => void) => void
  run<Args extends Array<unknown>>(job: RunningJob, body: (...args: Args) => void, ...args: Args): void
  getStore(): RunningJob | undefined
}

/** What the loop needs from a layer family. */
export interface RunnerBackend extends Pick<TaskSource, "loadTask" | "effectIsLoaded"> {
  connect(host: UplinkHost): Uplink
  readonly settings: ThreadSettings
  /** Such as "Thread 3". */
  readonly name: string
  readonly driver: Driver
  readonly tracker: JobTracker
  loadEffects(runner: Runner): Promise<EffectSupport>
  heapBytes(): number
  exit(): void
}

const noticeCancellation = (job: RunningJob): void => void job.cancelled

export class Runner implements JobHost, InvokerHost, FaultHost, UplinkHost {
  readonly line: Line
  readonly intake: Intake
  readonly parent: Parent
  readonly life: Life
  readonly loader: TaskLoader
  readonly running: RunningSet = new RunningSet()
  readonly driver: Driver
  readonly name: string
  readonly tracker: JobTracker
  private readonly errands = new ErrandRunner(this)
  private readonly slice: TimeSlice
  private readonly collector: IdleCollector
  /** Jobs that were told to stop, and may not have looked. */
  private readonly cancelling: Array<RunningJob> = []
  /** A job that ends inside the loop must not start it again. */
  private isLooping = false
  /** The parent's latest `Frame.Rest` or `Frame.Resume`, until it is answered. */
  private owed: { readonly kind: number; readonly ticket: number } | undefined = undefined

  constructor(private readonly backend: RunnerBackend) {
    reserveEffectMembers()

    const { driver, effectIsLoaded, loadTask, settings } = backend
    const { intake, line } = backend.connect(this)
    const heapBytes = () => backend.heapBytes()
    this.line = line
    this.intake = intake
    this.driver = driver
    this.name = backend.name
    this.tracker = backend.tracker
    this.parent = new Parent(line)
    const onWornOut = () => line.post(Frame.Leaving, 0, true)
    this.life = new Life(settings.recycleAfter, heapBytes, () => intake.interrupt(), onWornOut)
    this.slice = new TimeSlice(driver, this.wake)
    this.collector = new IdleCollector(line.route.codec, driver, () => this.running.size > 0, heapBytes)

    const loadEffects = () => backend.loadEffects(this)
    const { onLoadFailure: onFailure, onLoading } = this
    this.loader = new TaskLoader({ loadTask, effectIsLoaded, loadEffects, onLoading, onFailure }, line.route)
  }

  get current(): RunningJob | undefined {
    const { running } = this
    const job = running.sole ?? this.loader.effects?.currentJob() ?? this.tracker.getStore() ?? running.exclusive
    return job !== undefined && running.get(job.id) === job ? job : undefined
  }

  start(osId: number | undefined): void {
    this.line.post(Frame.Ready, 0, osId)
    this.wake()
  }

  failToStart(error: ThreadError): void {
    this.line.post(Frame.StartFailed, 0, error)
    this.backend.exit()
  }

  /** The nearest that a simulated worker comes to being killed: it is cut off, and its fibers are interrupted. */
  halt(): void {
    this.life.become("halted")
    this.line.cut()
    for (const job of this.running.list()) job.cancellation.notice()
    this.loader.effects?.close(() => {})
  }

  readonly wake = (): void => {
    this.intake.onTurn()
    this.slice.begin()
    this.loop()
  }

  /** A job may have ended since a frame for it was sent. */
  onFrame(kind: number, id: number, delivery: Delivery): void {
    const value = delivery.next()
    if (kind === Frame.DefineTask) this.loader.define(value as TaskAddress)
    else if (kind === Frame.Stop) this.life.stop()
    else if (kind === Frame.Answer) this.parent.onAnswer(id, value as Answer, delivery.attachments)
    else if (kind === Frame.Credit) this.running.get(id)?.stream?.addCredit(value as number)
    else if (kind === Frame.Reserve) this.setReserved(value as boolean)
    else if (kind === Frame.Errand) this.errands.add(id, value as WireErrand)
    else this.owed = { kind, ticket: id }
  }

  onGarbage(): void {
    this.collector.request()
  }

  onFinished(job: RunningJob): void {
    this.running.delete(job)
    // Or a layer that is too large would have each new worker replaced before its first call.
    if (job.isCall) this.life.checkHeap()
    this.loop()
  }

  /** Another job's code may be reading the frames, and this one's listeners must not run in the middle of that. */
  onCancel(id: number): void {
    const job = this.running.get(id)
    if (job === undefined) return
    job.cancellation.ask()
    this.cancelling.push(job)
    if (!this.isLooping) this.intake.interrupt()
  }

  private setReserved(isReserved: boolean): void {
    this.intake.setReserved(isReserved)
    this.life.setHeld(isReserved)
  }

  private readonly onLoading = (job: number, task: number | undefined): void => {
    if (this.life.state === "halted") return
    this.line.post(Frame.Loading, job, task)
    if (!this.loader.isLoading && this.running.exclusive === undefined) this.intake.interrupt()
  }

  private answer(): void {
    if (this.owed === undefined) return
    this.line.post(Frame.Done, this.owed.ticket, undefined)
    this.owed = undefined
  }

  /**
   * Node never tries a failed import again, so only a new worker can. That waits a moment, or a broken module would cost
   * a worker for each call, and it does not cost a key its state. But a shortage is no fault of the module's.
   */
  private readonly onLoadFailure = (thrown: unknown): void => {
    if (isShortage(thrown)) return this.life.wearOut()
    this.driver.timer(FAILED_LOAD_MILLIS, () => {
      if (!this.intake.hasKeyed) this.life.wearOut()
    })
  }

  private loop(): void {
    if (this.isLooping) return
    this.isLooping = true
    while (this.life.state !== "halted" && this.step());
    this.line.flush()
    this.isLooping = false
  }

  /** False when the worker must return to its event loop. Something is then arranged to call `wake`. */
  private step(): boolean {
    const { cancelling, intake, life, running, slice } = this
    intake.rise()
    this.line.poll()
    if (cancelling.length > 0) this.line.flush()
    for (let job = cancelling.pop(); job !== undefined; job = cancelling.pop())
      if (!job.hasEnded) this.tracker.run(job, noticeCancellation, job)

    // A replacement may not start while a job has this worker alone, or more would run at once than there are workers.
    if (life.state === "retiring" && running.exclusive === undefined) {
      life.become("stopping")
      this.line.post(Frame.Leaving, 0, false)
    }

    // Nothing is claimed beside a job that waits for its module.
    const isServing = life.state === "serving"
    const isSharing = isServing && running.exclusive === undefined && running.size > 0 && !this.loader.isLoading
    intake.setSharing(isSharing)
    if (running.size > 0 && this.owed?.kind === Frame.Resume) this.answer()
    if (running.size > 0 && !isSharing) return intake.waitForFrame()
    if (running.size === 0 && (!isServing || intake.isDoomed)) {
      intake.standDown()
      this.answer()
      return isServing ? intake.waitForPardon() : this.leave()
    }
    if (slice.isOver) {
      slice.yield()
      return false
    }

    if (isSharing) return intake.claimBeside(this.hasRoomFor) ? this.runClaimed() : intake.waitForAnother()
    const hasClaimed = intake.claim()
    if (!hasClaimed || this.owed?.kind === Frame.Resume) this.answer()
    if (hasClaimed) return this.runClaimed()
    slice.pause()
    return intake.waitForJob(slice)
  }

  /** A task that has not been heard of yet is declined. */
  private readonly hasRoomFor = (task: number): boolean => {
    const concurrency = this.loader.addresses[task]?.concurrency ?? 1
    return concurrency > 1 && this.running.countOf(task) < concurrency
  }

  private runClaimed(): true {
    const { intake, running, tracker, slice } = this
    const { flags, job: id, task } = intake.claimed
    const job = new RunningJob(this, id, task, flags)

    // What the job refers to was announced before it was published, but perhaps after the last poll.
    assert(running.exclusive === undefined, "nothing is claimed beside a job that has the worker alone")
    running.exclusive = job
    this.line.poll()
    if (job.address.concurrency > 1) running.share(job)
    if ((flags & Flag.Ticket) !== 0) {
      this.setReserved(true)
      job.finish()
      return true
    }
    if (job.isCall) this.life.takeCall()

    const startMillis = slice.startJob()
    if (tracker.start === undefined) tracker.run(job, this.begin, job)
    else tracker.start(job, this.begin)
    intake.onRan(task, slice.leaveJob(startMillis, job.hasEnded))
    return true
  }

  private readonly begin = (job: RunningJob): void => {
    const { loader } = this
    const { flags, taskId } = job
    if ((flags & Flag.Huge) !== 0) this.collector.request()
    const place = this.intake.claimed.input(this.running.exclusive !== job)

    const needsEffect = (flags & Flag.NeedsEffect) !== 0 && loader.effects === undefined
    const task = needsEffect ? undefined : loader.tasks[taskId]
    if (task !== undefined && (flags & Flag.Attachments) === 0) return new Invoker(this, job, task).start(place)

    Promise.all([task ?? loader.load(job.id, job.address, needsEffect), job.fetchAttachments()]).then(
      ([loaded]) => new Invoker(this, job, loaded).start(place),
      (thrown) => job.refuse(thrown)
    )
  }

  /** It goes on listening, since a tear-down may have a question for the parent, and an exit may wait for an addon. */
  private leave(): boolean {
    if (this.life.state !== "stopping") return this.intake.waitForFrame()

    const { effects } = this.loader
    this.life.become("closing")
    this.line.flush()
    if (effects === undefined) this.backend.exit()
    else effects.close(() => this.backend.exit())
    return true
  }
}
