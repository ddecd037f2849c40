/** The parent's end of one thread: its channel, its words in the `IdleSet`, and its row in the heap's books. */
import type {
  Launch,
  OutputName,
  Prioritized,
  PriorityLevel,
  SpawnedThread,
  ThreadBackend,
  ThreadSettings
} from "../../../backends/ThreadBackend.js"
import type { Delivery, Route } from "../../codec/Parcel.js"
import type { Attachments } from "../../codec/Writer.js"
import type { Notice } from "../../memory/RemoteRefs.js"
import { Frame } from "../protocol.js"
import type { FrameHandler, Link, LinkListener, TransportHost } from "../Transport.js"
import { Channel } from "./Channel.js"
import { RingFrame } from "./frames.js"
import type { IdleSet } from "./IdleSet.js"
import type { Parker } from "./Parker.js"
import type { RingQueues, Server } from "./RingQueues.js"

/** Nothing is gained by a large ring in the simulation, where making one is much of the cost of a seed. */
const SIMULATED_RING_WORDS = 256

export interface LinkHost {
  readonly options: { readonly backend: ThreadBackend; readonly settings: ThreadSettings; readonly launch: Launch }
  readonly host: TransportHost
  readonly idleSet: IdleSet
  readonly route: Route
  readonly queues: RingQueues
  readonly links: Array<ThreadLink>
}

export class ThreadLink implements Link, Prioritized, Server, FrameHandler {
  readonly kind = "thread"
  readonly channel: Channel
  private readonly thread: SpawnedThread
  private readonly idleSet: IdleSet
  private readonly parker: Parker
  /** How long its event loop had slept at the last `probe`. */
  private idleMillis = 0
  private isParentExiting = false

  constructor(
    private readonly rings: LinkHost,
    readonly seat: number,
    public home: number | undefined,
    private readonly listener: LinkListener
  ) {
    const { host, idleSet, options, route } = rings
    const { backend, launch, settings } = options
    const { heap, mappingsCross, remoteRefs } = route
    const { accounting, limitBytes } = heap
    const memory = Channel.allocate(backend.driver.isConcurrent ? undefined : SIMULATED_RING_WORDS)
    const row = accounting.openRow()
    try {
      this.thread = backend.spawn({
        boot: {
          idleSet: idleSet.memory,
          seat,
          channel: memory,
          accounting: accounting.memory,
          row,
          limitBytes,
          mappingsCross,
          settings
        },
        launch,
        syncMemory: () => route.sync.memory,
        local: { memory: heap.backend, dataTypes: route.dataTypes, task: (id) => host.task(id) },
        onExit: (exit) => listener.afterDrain(() => listener.onExit(exit)),
        onOwnExit: () => {
          this.isParentExiting = true
          listener.onOwnExit()
        }
      })
    } catch (error) {
      accounting.closeRow(row)
      throw error
    }

    const parker = idleSet.parker(seat)
    this.idleSet = idleSet
    this.parker = parker
    this.channel = new Channel(
      memory,
      "parent",
      this.thread.port,
      route,
      this,
      () => parker.unpark(),
      (send) => remoteRefs.addChild(row, send)
    )
  }

  get id(): number {
    return this.thread.id
  }

  get isPaused(): boolean {
    return this.channel.isPaused
  }

  set isPaused(isPaused: boolean) {
    this.channel.isPaused = isPaused
  }

  get isClaiming(): boolean {
    return this.idleSet.isClaiming(this.seat)
  }

  /** Any notice but an announcement could free a buffer, whose release action must not run after the program's exit. */
  onFrame(kind: number, job: number, delivery: Delivery): void {
    if (kind !== RingFrame.Notice) return this.listener.onFrame(kind, job, delivery)
    const notice = delivery.next() as Notice
    if (!this.isParentExiting || notice.kind === "Announce")
      this.rings.route.remoteRefs.onNotice(this.channel.neighbour, notice)
  }

  post(kind: number, job: number, value: unknown, attachments?: Attachments, lenience?: number): void {
    this.channel.post(kind, job, value, attachments, lenience)
  }

  poll(): void {
    this.channel.poll()
  }

  catchUp(callback: () => void): void {
    this.channel.poll()
    callback()
  }

  wake(): void {
    this.parker.unpark()
  }

  offerJobs(): void {
    this.rings.queues.offerTo(this)
  }

  enterHome(home: number): void {
    this.home = home
    this.rings.queues.offerHomeTo(this)
  }

  leaveHome(): void {
    this.home = undefined
    this.rings.queues.withdrawFrom(this)
  }

  setReserved(isReserved: boolean): void {
    this.post(Frame.Reserve, 0, isReserved)
  }

  setDoomed(doomed: boolean): void {
    this.idleSet.setDoomed(this.seat, doomed)
  }

  cancel(job: number, onTold: () => void): void {
    this.post(Frame.Cancel, job, undefined)
    this.rings.route.sync.nudge(this.channel.neighbour.row)
    onTold()
  }

  print(name: OutputName, chunk: string | Uint8Array): void {
    this.rings.options.backend.print(name, chunk)
  }

  /** Only one that has not slept since is pinged. */
  probe(): boolean {
    const { idleSet, seat } = this
    const idleMillis = this.thread.idleMillis()
    const hasSlept = idleMillis > this.idleMillis
    const hasTurned = hasSlept || !idleSet.owesAnswer(seat)
    this.idleMillis = idleMillis
    if (hasSlept) idleSet.answer(seat)
    else idleSet.ping(seat)
    return hasTurned
  }

  setPriority(priority: PriorityLevel): void {
    this.thread.setPriority(priority)
  }

  keepAlive(wanted: boolean): void {
    this.thread.keepAlive(wanted)
  }

  kill(): void {
    this.setDoomed(true)
    this.thread.kill()
  }

  /** It may have died halfway through waking another, so all are woken. */
  release(): void {
    const { links, route } = this.rings
    const { accounting } = route.heap
    const { neighbour } = this.channel
    route.sync.reap(accounting.family(neighbour.row), accounting.lastRow)
    route.remoteRefs.removeChild(neighbour)

    this.idleSet.vacate(this.seat)
    for (const { parker } of links) parker.forceUnpark()
    links.splice(links.indexOf(this), 1)
  }
}
