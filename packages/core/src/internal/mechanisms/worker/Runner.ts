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
import type { Delivery, Route } from "../codec/Parcel.js"
import { Region } from "../codec/Region.js"
import { Accounting } from "../memory/Accounting.js"
import { Heap } from "../memory/Heap.js"
import { type Notice, RemoteRefs } from "../memory/RemoteRefs.js"
import { Channel, type FrameHandler } from "../scheduler/Channel.js"
import { IdleSet } from "../scheduler/IdleSet.js"
import { type QueueDescriptor, Slot } from "../scheduler/JobQueue.js"
import type { Parker } from "../scheduler/Parker.js"
import { Flag, Frame } from "../scheduler/protocol.js"
import { Spinner } from "../scheduler/Spinner.js"
import { Sync } from "../sync/Sync.js"
import { IdleCollector } from "./IdleCollector.js"
import { ParentChannel } from "./ParentChannel.js"
import { RoundRobin } from "./RoundRobin.js"
import { type EffectSupport, type JobHost, RunningJob } from "./RunningJob.js"
import { reserveEffectMembers } from "./seam.js"

const BLOCK_MILLIS = 1

export interface TaskAddress {
  readonly id: number
  readonly moduleUrl: string
  readonly name: string
}

/** What the loop needs from a layer family. */
export interface RunnerBackend {
  readonly boot: Boot
  readonly port: Port
  readonly threadId: number
  readonly syncMemory: () => SharedArrayBuffer
  readonly driver: Driver
  readonly memory: MemoryBackend
  readonly codec: CodecBackend
  /** For a thread that shares its parent's modules. A real one gets these when it loads Effect. */
  readonly dataTypes?: DataTypes | undefined
  /** Rejects with `TaskLoadError`. */
  loadTask(address: TaskAddress): Promise<Definition>
  /** Whether task code has loaded Effect, and so may use the Effect-valued members of a handle. */
  effectIsLoaded(): boolean
  loadEffects(runner: Runner): Promise<EffectSupport>
  exit(): void
}

export class Runner implements JobHost, FrameHandler {
  readonly parent: ParentChannel
  readonly idleSet: IdleSet
  readonly seat: number
  readonly driver: Driver
  effects: EffectSupport | undefined = undefined
  current: RunningJob | undefined = undefined
  private readonly channel: Channel
  private readonly parker: Parker
  private readonly spinner: Spinner
  private readonly collector: IdleCollector
  private readonly queues = new RoundRobin()
  private readonly slotRegion = new Region(new ArrayBuffer(Slot.Words * 4))
  private readonly slot = this.slotRegion.words
  private readonly addresses = new Map<number, TaskAddress>()
  private readonly tasks: Array<Definition | undefined> = []
  private loadingEffects: Promise<EffectSupport> | undefined = undefined
  private onAttachments: ((attachments: ReadonlyArray<unknown>) => void) | undefined = undefined
  /** How long each task's last job took, if it did not wait. */
  private readonly durations: Array<number | undefined> = []
  private lastMillis = 0
  private sliceEnds = 0
  /** Whether a job has run since the event loop last turned. */
  private hasRun = false
  private looping = false
  private parked = false
  private stopping = false
  private left = false

  constructor(private readonly backend: RunnerBackend) {
    reserveEffectMembers()

    const { boot, codec, dataTypes, port, driver } = backend
    const heap = new Heap(backend.memory, new Accounting(boot.accounting, boot.row), boot.limitBytes)
    const sync = Sync.of(heap, driver, backend.threadId, {
      findMemory: backend.syncMemory,
      isCancelled: () => this.current?.cancelled ?? false
    })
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
    this.driver = driver
    this.spinner = new Spinner(driver)
    this.idleSet = new IdleSet(boot.idleSet, driver)
    this.parker = this.idleSet.parker(boot.seat)
    this.channel = new Channel(boot.channel, "child", port, route, this, () => this.idleSet.parentParker.unpark())
    this.channel.neighbour = route.remoteRefs.connectParent((notice) => this.channel.post(Frame.Notice, 0, notice))
    route.remoteRefs.collect = () => this.channel.poll()
    this.collector = new IdleCollector(codec, driver, () => this.current !== undefined)
    heap.onRetired = () => this.collector.request()
    this.parent = new ParentChannel(this.channel, route, () => this.collector.request())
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
    this.left = this.parent.cut = true
    this.parent.route.heap.abandon()
    this.parent.route.sync.halt()
    this.current?.cancel()
    this.effects?.close(() => {})
  }

  get lacksDataTypes(): boolean {
    return this.parent.route.dataTypes === undefined && this.backend.effectIsLoaded()
  }

  loadEffects(): Promise<EffectSupport> {
    this.loadingEffects ??= this.backend.loadEffects(this).then((effects) => {
      this.effects = effects
      this.parent.route.dataTypes = effects.dataTypes
      return effects
    })
    return this.loadingEffects
  }

  onFrame(kind: number, job: number, delivery: Delivery): void {
    const value = delivery.next()
    if (kind === Frame.Notice) this.parent.route.remoteRefs.onNotice(this.channel.neighbour, value as Notice)
    else if (kind === Frame.DefineTask) this.addresses.set((value as TaskAddress).id, value as TaskAddress)
    else if (kind === Frame.OpenQueue) this.queues.open(value as QueueDescriptor)
    else if (kind === Frame.CloseQueue) this.queues.close(value as number)
    else if (kind === Frame.Stop) this.stopping = true
    else if (kind === Frame.Collect) this.collector.request()
    // The rest is about one job, which may have ended since.
    else if (this.current?.id !== job) return
    else if (kind === Frame.Attachments) this.onAttachments!(delivery.attachments!)
    else {
      this.current.credit += value as number
      this.current.onCredit?.()
    }
  }

  onFinished(): void {
    this.current = undefined
    this.loop()
  }

  private readonly wake = (): void => {
    this.sliceEnds = this.driver.now() + this.driver.sliceMillis
    this.hasRun = false
    this.loop()
  }

  private loop(): void {
    if (this.looping) return
    this.looping = true
    while (!this.left && this.step());
    this.looping = false
  }

  /** False when the thread must return to its event loop. Something is then arranged to call `wake`. */
  private step(): boolean {
    const { idleSet, channel, driver, seat } = this
    this.unpark()
    channel.poll()
    if (this.current !== undefined) return this.listen()
    if (this.stopping || idleSet.isDoomed(seat)) {
      this.passOn()
      return this.stopping ? this.leave() : this.listen()
    }
    if (this.hasRun && this.lastMillis >= this.sliceEnds) {
      driver.defer(this.wake)
      return false
    }
    if (!this.queues.claim(seat, this.slot)) return this.idle()
    const task = this.slot[Slot.Task]
    const expectedMillis = (this.queues.waiting(true) + 1) * (this.durations[task] ?? Number.POSITIVE_INFINITY)
    if (!(expectedMillis < driver.spinMillis && idleSet.cover(seat))) this.passOn()
    // What the job refers to was announced before it was published, but perhaps after the poll above.
    channel.poll()
    const startMillis = driver.now()
    this.begin()
    this.lastMillis = driver.now()
    if (this.current === undefined) {
      this.durations[task] = this.lastMillis - startMillis
    } else {
      this.durations[task] = Number.POSITIVE_INFINITY
      this.passOn()
    }
    return true
  }

  private passOn(): void {
    this.idleSet.stopSearching(this.seat)
    if (this.queues.waiting(true) > 0) this.idleSet.wakeOne()
  }

  private begin(): void {
    const { slot } = this
    const run = new RunningJob(this, slot[Slot.Job], slot[Slot.Flags])
    const task = this.tasks[slot[Slot.Task]]
    this.current = run
    this.hasRun = true
    if ((run.flags & Flag.Huge) !== 0) this.collector.request()

    const needsEffect = (run.flags & Flag.NeedsEffect) !== 0 && this.effects === undefined
    const isLoaded = task !== undefined && !needsEffect
    if (isLoaded && (run.flags & Flag.Attachments) === 0) return run.start(task, this.slotRegion, undefined)

    Promise.all([isLoaded ? task : this.load(slot[Slot.Task], needsEffect), this.fetchAttachments(run)]).then(
      ([loaded, attachments]) => run.start(loaded, this.slotRegion, attachments),
      (value) => {
        run.stage({ kind: "Refuse", value })
        run.finish()
      }
    )
  }

  private async load(id: number, needsEffect: boolean): Promise<Definition> {
    this.idleSet.setLoading(this.seat, id)
    try {
      const task = this.tasks[id] ?? (await this.backend.loadTask(this.addresses.get(id)!))
      if (needsEffect || task.input !== undefined || task.result !== undefined || this.backend.effectIsLoaded())
        await this.loadEffects()
      this.tasks[id] = task
      return task
    } finally {
      if (!this.left) this.idleSet.setLoading(this.seat, 0)
    }
  }

  private fetchAttachments(run: RunningJob): Promise<ReadonlyArray<unknown>> | undefined {
    if ((run.flags & Flag.Attachments) === 0) return undefined
    return new Promise((resolve) => {
      this.onAttachments = (attachments) => {
        this.onAttachments = undefined
        resolve(attachments)
      }
      this.channel.post(Frame.NeedAttachments, run.id, undefined)
    })
  }

  /** Waits for word from the parent without taking jobs. */
  private listen(): boolean {
    const { current } = this
    this.parker.arm()
    // Reading `cancelled` is what aborts the signal and interrupts the fiber.
    void current?.cancelled
    const released = this.current === undefined && !this.idleSet.isDoomed(this.seat)
    if (released || this.channel.hasFrames) return true
    this.parker.wait(this.wake)
    return false
  }

  private idle(): boolean {
    const { parker, idleSet, driver, seat } = this
    const mayWait = driver.spinMillis > 0
    if (mayWait && idleSet.startSearching(seat) && this.spin()) return true
    idleSet.stopSearching(seat)
    parker.arm()
    idleSet.park(seat)
    this.parked = true
    if (this.hasNews() || !idleSet.isParked(seat)) return true
    if (mayWait && (this.hasRun || driver.now() < this.sliceEnds)) {
      parker.block(BLOCK_MILLIS)
      parker.arm()
      if (this.hasNews() || !idleSet.isParked(seat)) return true
    }
    parker.wait(this.wake)
    return false
  }

  private spin(): boolean {
    const until = this.spinner.start()
    if (until === 0) return false
    do {
      for (let round = 0; round < 16; round++) {
        if (!this.hasNews()) continue
        this.spinner.succeeded()
        return true
      }
    } while (this.driver.now() < until)
    this.spinner.failed()
    return false
  }

  private hasNews(): boolean {
    return this.queues.waiting(false) > 0 || this.channel.hasFrames
  }

  private unpark(): void {
    if (!this.parked) return
    this.parked = false
    this.idleSet.unpark(this.seat)
    this.parker.disarm()
  }

  private leave(): boolean {
    this.left = true
    if (this.effects === undefined) this.backend.exit()
    else this.effects.close(() => this.backend.exit())
    return false
  }
}
