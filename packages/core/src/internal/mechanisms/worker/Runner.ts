/**
 * The main loop of a child thread: claim a job, run it, and sleep when there is none.
 *
 * An idle thread spins for microseconds, blocks for about a millisecond, and then waits on its event loop. The first
 * two wake quickly; the last uses no processor and lets timers fire. The rules for sleeping are in `Board`.
 */
import type { ThreadError } from "../../../PalError.js"
import type { CodecBackend } from "../../backends/CodecBackend.js"
import type { Boot, Port, Scheduler } from "../../backends/ThreadBackend.js"
import type { Definition } from "../base/taskRegistry.js"
import type { DataTypes } from "../codec/dataTypes.js"
import type { Delivery, Route } from "../codec/Parcel.js"
import { Region } from "../codec/Region.js"
import { Ledger } from "../memory/Accounting.js"
import { Heap } from "../memory/Heap.js"
import { Exchange, type Notice } from "../memory/RemoteRefs.js"
import type { MemoryBackend } from "../memory/Segment.js"
import { type FrameHandler, Link } from "../scheduler/Channel.js"
import { Board } from "../scheduler/IdleSet.js"
import { type LaneDescriptor, Slot } from "../scheduler/JobQueue.js"
import type { Bell } from "../scheduler/Parker.js"
import { Flag, Frame } from "../scheduler/protocol.js"
import { Spinner } from "../scheduler/Spinner.js"
import { Sync } from "../sync/Sync.js"
import { IdleCollector } from "./IdleCollector.js"
import { Uplink } from "./ParentChannel.js"
import { Turns } from "./RoundRobin.js"
import { type EffectSupport, Run, type RunHost } from "./RunningJob.js"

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
  readonly scheduler: Scheduler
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

export class Runner implements RunHost, FrameHandler {
  readonly uplink: Uplink
  readonly board: Board
  readonly seat: number
  readonly scheduler: Scheduler
  effects: EffectSupport | undefined = undefined
  current: Run | undefined = undefined
  private readonly link: Link
  private readonly bell: Bell
  private readonly spinner: Spinner
  private readonly collector: IdleCollector
  private readonly turns = new Turns()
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
    const { boot, codec, dataTypes, port, scheduler } = backend
    const heap = new Heap(backend.memory, new Ledger(boot.ledger, boot.row), boot.limitBytes)
    const sync = Sync.of(heap, scheduler, backend.threadId, {
      findMemory: backend.syncMemory,
      isCancelled: () => this.current?.cancelled ?? false
    })
    const route: Route = {
      heap,
      exchange: Exchange.of(heap),
      sync,
      codec,
      dataTypes,
      mappingsCross: boot.mappingsCross,
      leadsUp: true
    }
    this.seat = boot.seat
    this.scheduler = scheduler
    this.spinner = new Spinner(scheduler)
    this.board = new Board(boot.board, scheduler)
    this.bell = this.board.bell(boot.seat)
    this.link = new Link(boot.link, "child", port, route, this, () => this.board.parentBell.ring())
    this.link.neighbour = route.exchange.connectParent((notice) => this.link.post(Frame.Notice, 0, notice))
    route.exchange.collect = () => this.link.poll()
    this.collector = new IdleCollector(codec, scheduler, () => this.current !== undefined)
    heap.onRetired = () => this.collector.request()
    this.uplink = new Uplink(this.link, route, () => this.collector.request())
  }

  start(osId: number | undefined): void {
    this.link.post(Frame.Ready, 0, osId)
    this.wake()
  }

  failToStart(error: ThreadError): void {
    this.link.post(Frame.StartFailed, 0, error)
    this.backend.exit()
  }

  /** The nearest that a simulated thread comes to being killed: it is cut off, and its fibers are interrupted. */
  halt(): void {
    this.left = this.uplink.cut = true
    this.uplink.route.heap.abandon()
    this.uplink.route.sync.halt()
    this.current?.cancel()
    this.effects?.close(() => {})
  }

  get lacksDataTypes(): boolean {
    return this.uplink.route.dataTypes === undefined && this.backend.effectIsLoaded()
  }

  loadEffects(): Promise<EffectSupport> {
    this.loadingEffects ??= this.backend.loadEffects(this).then((effects) => {
      this.effects = effects
      this.uplink.route.dataTypes = effects.dataTypes
      return effects
    })
    return this.loadingEffects
  }

  onFrame(kind: number, job: number, delivery: Delivery): void {
    const value = delivery.next()
    if (kind === Frame.Notice) this.uplink.route.exchange.onNotice(this.link.neighbour, value as Notice)
    else if (kind === Frame.DefineTask) this.addresses.set((value as TaskAddress).id, value as TaskAddress)
    else if (kind === Frame.OpenLane) this.turns.open(value as LaneDescriptor)
    else if (kind === Frame.CloseLane) this.turns.close(value as number)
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
    this.sliceEnds = this.scheduler.now() + this.scheduler.sliceMillis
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
    const { board, link, scheduler, seat } = this
    this.unpark()
    link.poll()
    if (this.current !== undefined) return this.listen()
    if (this.stopping || board.isDoomed(seat)) {
      this.passOn()
      return this.stopping ? this.leave() : this.listen()
    }
    if (this.hasRun && this.lastMillis >= this.sliceEnds) {
      scheduler.defer(this.wake)
      return false
    }
    if (!this.turns.claim(seat, this.slot)) return this.idle()
    const task = this.slot[Slot.Task]
    const expectedMillis = (this.turns.waiting(true) + 1) * (this.durations[task] ?? Number.POSITIVE_INFINITY)
    if (!(expectedMillis < scheduler.spinMillis && board.cover(seat))) this.passOn()
    // What the job refers to was announced before it was published, but perhaps after the poll above.
    link.poll()
    const startMillis = scheduler.now()
    this.begin()
    this.lastMillis = scheduler.now()
    if (this.current === undefined) {
      this.durations[task] = this.lastMillis - startMillis
    } else {
      this.durations[task] = Number.POSITIVE_INFINITY
      this.passOn()
    }
    return true
  }

  private passOn(): void {
    this.board.stopSearching(this.seat)
    if (this.turns.waiting(true) > 0) this.board.wakeOne()
  }

  private begin(): void {
    const { slot } = this
    const run = new Run(this, slot[Slot.Job], slot[Slot.Flags])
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
    this.board.setLoading(this.seat, id)
    try {
      const task = this.tasks[id] ?? (await this.backend.loadTask(this.addresses.get(id)!))
      if (needsEffect || task.input !== undefined || task.result !== undefined || this.backend.effectIsLoaded())
        await this.loadEffects()
      this.tasks[id] = task
      return task
    } finally {
      if (!this.left) this.board.setLoading(this.seat, 0)
    }
  }

  private fetchAttachments(run: Run): Promise<ReadonlyArray<unknown>> | undefined {
    if ((run.flags & Flag.Attachments) === 0) return undefined
    return new Promise((resolve) => {
      this.onAttachments = (attachments) => {
        this.onAttachments = undefined
        resolve(attachments)
      }
      this.link.post(Frame.NeedAttachments, run.id, undefined)
    })
  }

  /** Waits for word from the parent without taking jobs. */
  private listen(): boolean {
    const { current } = this
    this.bell.arm()
    // Reading `cancelled` is what aborts the signal and interrupts the fiber.
    void current?.cancelled
    const released = this.current === undefined && !this.board.isDoomed(this.seat)
    if (released || this.link.hasFrames) return true
    this.bell.wait(this.wake)
    return false
  }

  private idle(): boolean {
    const { bell, board, scheduler, seat } = this
    const mayWait = scheduler.spinMillis > 0
    if (mayWait && board.startSearching(seat) && this.spin()) return true
    board.stopSearching(seat)
    bell.arm()
    board.park(seat)
    this.parked = true
    if (this.hasNews() || !board.isParked(seat)) return true
    if (mayWait && (this.hasRun || scheduler.now() < this.sliceEnds)) {
      bell.block(BLOCK_MILLIS)
      bell.arm()
      if (this.hasNews() || !board.isParked(seat)) return true
    }
    bell.wait(this.wake)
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
    } while (this.scheduler.now() < until)
    this.spinner.failed()
    return false
  }

  private hasNews(): boolean {
    return this.turns.waiting(false) > 0 || this.link.hasFrames
  }

  private unpark(): void {
    if (!this.parked) return
    this.parked = false
    this.board.unpark(this.seat)
    this.bell.disarm()
  }

  private leave(): boolean {
    this.left = true
    if (this.effects === undefined) this.backend.exit()
    else this.effects.close(() => this.backend.exit())
    return false
  }
}
