/**
 * The main loop of a child thread: claim a job, run it, and sleep when there is none.
 *
 * An idle thread spins for microseconds, blocks for about a millisecond, and then waits on its event loop. The first
 * two wake quickly; the last uses no processor and lets timers fire. The rules for sleeping are in `IdleSet`.
 */

import type { ThreadError } from "../../../PalError.js"
import type { CodecBackend } from "../../backends/CodecBackend.js"
import type { Definition } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import type { MemoryBackend } from "../../backends/MemoryBackend.js"
import type { Boot, Driver, Port } from "../../backends/ThreadBackend.js"
import { isShortage } from "../base/shortage.js"
import { closePorts } from "../codec/moves.js"
import type { Delivery, Route } from "../codec/Parcel.js"
import { Region } from "../codec/Region.js"
import { Accounting } from "../memory/Accounting.js"
import { Heap } from "../memory/Heap.js"
import { type Notice, RemoteRefs } from "../memory/RemoteRefs.js"
import { Channel, type FrameHandler } from "../scheduler/Channel.js"
import { IdleSet } from "../scheduler/IdleSet.js"
import { type QueueDescriptor, Slot } from "../scheduler/JobQueue.js"
import type { Parker } from "../scheduler/Parker.js"
import { type Answer, Flag, Frame, type TaskAddress } from "../scheduler/protocol.js"
import { Spinner } from "../scheduler/Spinner.js"
import { Sync } from "../sync/Sync.js"
import type { FaultHost } from "./containFault.js"
import { IdleCollector } from "./IdleCollector.js"
import { ParentChannel } from "./ParentChannel.js"
import { RoundRobin } from "./RoundRobin.js"
import { type EffectSupport, type JobHost, RunningJob } from "./RunningJob.js"
import { RunningSet } from "./RunningSet.js"
import { reserveEffectMembers } from "./seam.js"
import { TaskLoader, type TaskSource } from "./TaskLoader.js"

const BLOCK_MILLIS = 1
/** One thread runs tasks of this length as fast as a caller can ask for them. */
const TINY_MILLIS = 0.002
/** About sixteen small results. */
const BUSY_PARENT_WORDS = 160
const GATHER_MILLIS = 0.01
/** How long a thread serves on after a module has failed to load. */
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
  readonly boot: Boot
  readonly port: Port
  readonly threadId: number
  readonly syncMemory: () => SharedArrayBuffer
  readonly driver: Driver
  readonly memory: MemoryBackend
  readonly codec: CodecBackend
  readonly tracker: JobTracker
  /** For a thread that shares its parent's modules. A real one gets these when it loads Effect. */
  readonly dataTypes?: DataTypes | undefined
  loadEffects(runner: Runner): Promise<EffectSupport>
  heapBytes(): number
  exit(): void
}

const noticeCancellation = (run: RunningJob): void => void run.cancelled

export class Runner implements JobHost, FaultHost, FrameHandler {
  readonly parent: ParentChannel
  readonly loader: TaskLoader
  readonly running: RunningSet = new RunningSet()
  readonly parker: Parker
  readonly driver: Driver
  readonly threadId: number
  readonly tracker: JobTracker
  private readonly idleSet: IdleSet
  private readonly seat: number
  private readonly channel: Channel
  private readonly spinner: Spinner
  private readonly collector: IdleCollector
  private readonly queues = new RoundRobin()
  private readonly slotRegion = new Region(new ArrayBuffer(Slot.Words * 4))
  private readonly slot = this.slotRegion.words
  /** Jobs that were told to stop, and may not have looked. */
  private readonly cancelling: Array<RunningJob> = []
  /** How long each task's last job took, if it did not wait. */
  private readonly durations: Array<number | undefined> = []
  private callsLeft: number
  private readonly maxHeapBytes: number | undefined
  private slackMillis = 0
  /** When the last job ended, and whether the thread has gone on from there without waiting. */
  private lastMillis = 0
  private isBackToBack = false
  private sliceEnds = 0
  /** Whether a job has run since the event loop last turned. */
  private hasRun = false
  private looping = false
  private yielding = false
  private loading = false
  private parked = false
  private sharing = false
  private stopping = false
  /** It has decided to stop, and has not told its parent. */
  private owesNotice = false
  private closing = false
  private halted = false

  constructor(private readonly backend: RunnerBackend) {
    reserveEffectMembers()

    const { boot, codec, dataTypes, port, driver } = backend
    const heap = new Heap(backend.memory, new Accounting(boot.accounting, boot.row), boot.limitBytes)
    const sync = Sync.of(heap, driver, backend.threadId, { findMemory: backend.syncMemory, task: () => this.current })
    const route: Route = {
      heap,
      remoteRefs: RemoteRefs.of(heap),
      sync,
      codec,
      dataTypes,
      mappingsCross: boot.mappingsCross,
      leadsUp: true
    }
    this.seat = boot.seat
    this.threadId = backend.threadId
    this.tracker = backend.tracker
    this.driver = driver
    this.spinner = new Spinner(driver)
    this.idleSet = new IdleSet(boot.idleSet, driver)
    this.parker = this.idleSet.parker(boot.seat)

    this.channel = new Channel(boot.channel, "child", port, route, this, () => this.idleSet.parentParker.unpark())
    this.channel.neighbour = route.remoteRefs.connectParent((notice) => this.channel.post(Frame.Notice, 0, notice))
    route.remoteRefs.collect = () => this.channel.poll()
    this.collector = new IdleCollector(
      codec,
      driver,
      () => this.running.size > 0,
      () => backend.heapBytes()
    )
    heap.onRetired = () => this.collector.request()
    this.parent = new ParentChannel(this.channel, route, driver, () => this.collector.request())

    const { effectIsLoaded, loadTask } = backend
    const loadEffects = () => backend.loadEffects(this)
    this.loader = new TaskLoader({ loadTask, effectIsLoaded, loadEffects, onFailure: this.onLoadFailure }, route)

    const { heapMiB, tasks } = boot.settings.recycleAfter ?? {}
    this.callsLeft = tasks ?? Number.POSITIVE_INFINITY
    this.maxHeapBytes = heapMiB === undefined ? undefined : heapMiB * 2 ** 20
  }

  /** The job that the running code belongs to, if that is under way. */
  get current(): RunningJob | undefined {
    const { running } = this
    const job = running.sole ?? this.loader.effects?.currentJob() ?? this.tracker.getStore()
    return job !== undefined && running.get(job.id) === job ? job : undefined
  }

  start(osId: number | undefined): void {
    this.channel.post(Frame.Ready, 0, osId)
    this.wake()
  }

  failToStart(error: ThreadError): void {
    this.channel.post(Frame.StartFailed, 0, error)
    this.backend.exit()
  }

  /** The nearest that a simulated thread comes to being killed: it is cut off, and its fibers are interrupted. */
  halt(): void {
    this.halted = this.parent.cut = true
    this.parent.route.heap.abandon()
    this.parent.route.sync.halt()
    for (const job of this.running.list()) job.cancel()
    this.loader.effects?.close(() => {})
  }

  /** Takes no more jobs, and ends when those under way have. */
  retire(): void {
    this.owesNotice ||= !this.stopping
    this.stopping = true
    this.parker.unpark()
  }

  /** Counts a call of a handler. False if the thread has made all that it may. */
  takeCall(): boolean {
    if (this.callsLeft <= 0) return false
    if (--this.callsLeft === 0) this.retire()
    return true
  }

  onFrame(kind: number, id: number, delivery: Delivery): void {
    const value = delivery.next()
    if (kind === Frame.Notice) this.parent.route.remoteRefs.onNotice(this.channel.neighbour, value as Notice)
    else if (kind === Frame.DefineTask) this.loader.addresses[(value as TaskAddress).id] = value as TaskAddress
    else if (kind === Frame.OpenQueue) this.queues.open(value as QueueDescriptor)
    else if (kind === Frame.CloseQueue) this.queues.close(value as number)
    else if (kind === Frame.Stop) this.stopping = true
    else if (kind === Frame.Collect) this.collector.request()
    else if (kind === Frame.Answer) this.parent.onAnswer(value as Answer)
    else this.onJobFrame(kind, this.running.get(id), value, delivery)
  }

  onFinished(run: RunningJob): void {
    this.running.delete(run)
    if (this.maxHeapBytes !== undefined && this.backend.heapBytes() > this.maxHeapBytes) this.retire()
    this.loop()
  }

  /** The job may have ended since the frame was sent. */
  private onJobFrame(kind: number, run: RunningJob | undefined, value: unknown, delivery: Delivery): void {
    if (run === undefined) {
      closePorts(delivery.attachments)
    } else if (kind === Frame.Attachments) {
      run.onAttachments!(delivery.attachments!)
    } else if (kind === Frame.Cancel) {
      // Another job's code may be reading the channel, and this one's listeners must not run in the middle of that.
      run.isAskedToStop = true
      this.cancelling.push(run)
    } else {
      run.credit += value as number
      run.onCredit?.()
    }
  }

  /**
   * Node never tries a failed import again, so only a new thread can. That waits a moment, or a broken module would cost
   * a thread for each call, and it does not cost a key its state. But a shortage is no fault of the module's.
   */
  private readonly onLoadFailure = (thrown: unknown): void => {
    if (isShortage(thrown)) return this.retire()
    this.driver.timer(FAILED_LOAD_MILLIS, () => {
      if (!this.queues.hasKeyed) this.retire()
    })
  }

  private readonly wake = (): void => {
    this.idleSet.answer(this.seat)
    this.sliceEnds = this.driver.now() + this.driver.sliceMillis
    this.hasRun = this.isBackToBack = false
    this.loop()
  }

  private readonly resume = (): void => {
    this.yielding = false
    this.wake()
  }

  private loop(): void {
    if (this.looping) return
    this.looping = true
    while (!this.halted && this.step());
    this.looping = false
  }

  /** False when the thread must return to its event loop. Something is then arranged to call `wake`. */
  private step(): boolean {
    const { idleSet, running, seat } = this
    this.unpark()
    this.channel.poll()
    while (this.cancelling.length > 0) {
      const run = this.cancelling.pop()!
      if (!run.hasEnded) this.tracker.run(run, noticeCancellation, run)
    }

    // A replacement may not start while a job has this thread alone, or more would run at once than there are threads.
    if (this.owesNotice && running.exclusive === undefined) {
      this.owesNotice = false
      this.channel.post(Frame.Leaving, 0, undefined)
    }

    this.setSharing(running.exclusive === undefined && running.size > 0 && !this.stopping && !this.loading)
    if (running.size > 0 && !this.sharing) return this.listen()
    if (running.size === 0 && (this.stopping || idleSet.isDoomed(seat))) {
      this.passOn()
      return this.stopping ? this.leave() : this.listen()
    }
    if (this.hasRun && this.lastMillis >= this.sliceEnds) return this.yield()

    if (this.sharing) return this.claimBeside() ? this.runClaimed() : this.sleep()
    return this.queues.claim(seat, this.slot) ? this.runClaimed() : this.idle()
  }

  private setSharing(sharing: boolean): void {
    if (sharing === this.sharing) return
    this.sharing = sharing
    if (sharing) this.idleSet.sharing.add(this.seat)
    else this.idleSet.sharing.delete(this.seat)
  }

  /** The parker is armed first, so whatever changes the queues after this look also ends the sleep that follows it. */
  private claimBeside(): boolean {
    const { idleSet, seat } = this
    this.parker.arm()
    idleSet.setClaiming(seat, true)
    const claimed = !idleSet.isDoomed(seat) && this.queues.claim(seat, this.slot, this.hasRoomFor)
    idleSet.setClaiming(seat, false)
    if (claimed) this.parker.disarm()
    return claimed
  }

  private readonly hasRoomFor = (task: number): boolean => {
    const concurrency = this.loader.addresses[task]?.concurrency ?? 1
    return concurrency > 1 && this.running.countOf(task) < concurrency
  }

  private runClaimed(): true {
    const { driver, running, slot, tracker } = this
    const task = slot[Slot.Task]
    const run = new RunningJob(this, slot[Slot.Job], slot[Slot.Flags])
    if (this.sharing || !(this.isBrief(task) && this.idleSet.cover(this.seat))) this.passOn()
    // This job may have been in the way of one that only another thread's keyed queue has.
    this.idleSet.wakeSharing()

    // What the job refers to was announced before it was published, but perhaps after the last poll.
    running.exclusive = run
    this.channel.poll()
    run.address = this.loader.addresses[task]!
    if (run.address.concurrency > 1) running.share(run)
    this.takeCall()
    this.hasRun = true

    const startMillis = this.isBackToBack ? this.lastMillis : driver.now()
    if (tracker.start === undefined) tracker.run(run, this.begin, run)
    else tracker.start(run, this.begin)
    this.lastMillis = driver.now()
    this.isBackToBack = run.hasEnded
    this.noteDuration(task, run.hasEnded ? this.lastMillis - startMillis : Number.POSITIVE_INFINITY)
    if (!run.hasEnded) this.passOn()
    return true
  }

  /** A rare slow call of a tiny task is the collector's or the kernel's doing. The tiny calls before it must have paid for it. */
  private noteDuration(task: number, millis: number): void {
    const isTiny = millis < TINY_MILLIS
    const isExcused = !isTiny && millis < this.slackMillis && (this.durations[task] ?? TINY_MILLIS) < TINY_MILLIS
    this.slackMillis = Math.max(0, Math.min(BLOCK_MILLIS, this.slackMillis + (isTiny ? TINY_MILLIS : -millis)))
    if (!isExcused) this.durations[task] = millis
  }

  /** Whether the waiting jobs are likely to be done before another thread could help with them. */
  private isBrief(task: number): boolean {
    const { spinMillis } = this.driver
    const millis = this.durations[task] ?? Number.POSITIVE_INFINITY
    return spinMillis > 0 && (millis < TINY_MILLIS || (this.queues.waiting(true) + 1) * millis < spinMillis)
  }

  private passOn(): void {
    this.idleSet.stopSearching(this.seat)
    if (this.queues.waiting(true) > 0) this.idleSet.wakeOne()
  }

  private readonly begin = (run: RunningJob): void => {
    const { address, flags } = run
    if ((flags & Flag.Huge) !== 0) this.collector.request()
    // The next claim writes over the slot.
    const slot = address.concurrency > 1 ? new Region(this.slot.slice().buffer) : this.slotRegion

    const needsEffect = (flags & Flag.NeedsEffect) !== 0 && this.loader.effects === undefined
    const task = needsEffect ? undefined : this.loader.tasks[address.id]
    if (task !== undefined && (flags & Flag.Attachments) === 0) return run.start(task, slot)

    Promise.all([task ?? this.load(address, needsEffect), run.fetchAttachments()]).then(
      ([loaded]) => run.start(loaded, slot),
      (value) => run.refuse(value)
    )
  }

  /** Nothing is claimed meanwhile, so a thread loads one module at a time. */
  private async load(address: TaskAddress, needsEffect: boolean): Promise<Definition> {
    this.loading = true
    this.idleSet.setLoading(this.seat, address.id)
    try {
      return await this.loader.load(address, needsEffect)
    } finally {
      this.loading = false
      if (!this.halted) this.idleSet.setLoading(this.seat, 0)
      if (!this.halted && address.concurrency > 1) this.parker.unpark()
    }
  }

  private yield(): false {
    if (!this.yielding) this.driver.defer(this.resume)
    this.yielding = true
    return false
  }

  /** Waits for word from the parent without taking jobs. */
  private listen(): boolean {
    this.parker.arm()
    const isReleased = this.running.size === 0 && !this.idleSet.isDoomed(this.seat)
    return isReleased || this.sleep()
  }

  /** Call with the parker armed. */
  private sleep(): boolean {
    if (this.channel.hasFrames || this.cancelling.length > 0) return true
    this.parker.wait(this.wake)
    return false
  }

  private idle(): boolean {
    const { parker, idleSet, driver, seat } = this
    const mayWait = driver.spinMillis > 0
    this.isBackToBack = false
    if (mayWait && idleSet.startSearching(seat) && this.spin()) return true
    idleSet.stopSearching(seat)
    parker.arm()
    idleSet.parked.add(seat)
    this.parked = true
    if (this.hasNews() || !idleSet.parked.has(seat)) return true
    if (mayWait && (this.hasRun || driver.now() < this.sliceEnds)) {
      parker.block(BLOCK_MILLIS)
      parker.arm()
      if (this.hasNews() || !idleSet.parked.has(seat)) return true
    }
    parker.wait(this.wake)
    return false
  }

  /** Each look at a queue takes its cache line from the parent. So while that has results to read, jobs may gather. */
  private spin(): boolean {
    const { driver } = this
    if (this.channel.isAheadBy(BUSY_PARENT_WORDS)) for (const end = driver.now() + GATHER_MILLIS; driver.now() < end; );
    return this.spinner.until(this.hasNews)
  }

  private readonly hasNews = (): boolean => this.queues.waiting(false) > 0 || this.channel.hasFrames

  private unpark(): void {
    if (!this.parked) return
    this.parked = false
    this.idleSet.parked.delete(this.seat)
    this.parker.disarm()
  }

  /** It goes on listening, since a tear-down may have a question for the parent, and an exit may wait for an addon. */
  private leave(): boolean {
    const { effects } = this.loader
    this.parker.arm()
    if (this.closing) return this.sleep()

    this.closing = true
    if (effects === undefined) this.backend.exit()
    else effects.close(() => this.backend.exit())
    return true
  }
}
