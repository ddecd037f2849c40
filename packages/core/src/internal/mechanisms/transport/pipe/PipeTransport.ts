/** The transport to child processes, as frames on a stream of bytes. Jobs wait in the parent, which offers them to each child. */
import type { CodecBackend } from "../../../backends/CodecBackend.js"
import type { DataTypes } from "../../../backends/EffectDataTypes.js"
import type { ProcessBackend } from "../../../backends/ProcessBackend.js"
import type { Driver, Launch, ThreadSettings } from "../../../backends/ThreadBackend.js"
import { neutralContext } from "../../base/asyncContext.js"
import { Parcel, type Route } from "../../codec/Parcel.js"
import { Handle } from "../../memory/Handle.js"
import type { Heap } from "../../memory/Heap.js"
import { RemoteRefs } from "../../memory/RemoteRefs.js"
import type { Sync } from "../../sync/Sync.js"
import { flagsOf } from "../protocol.js"
import type { Link, LinkListener, Queue, QueueOptions, Shipment, Transport, TransportHost } from "../Transport.js"
import { Outbox } from "./Outbox.js"
import { PipeQueue, type QueueHost } from "./PipeQueue.js"
import { type LinkHost, ProcessLink } from "./ProcessLink.js"
import { sharedIn } from "./pipeFrames.js"
import { Estimates } from "./Workload.js"

/** How often the offers that wait are looked at. */
const LOOK_MILLIS = 5

export interface PipeOptions {
  readonly backend: ProcessBackend
  readonly driver: Driver
  readonly codec: CodecBackend
  readonly heap: Heap
  readonly sync: Sync
  readonly dataTypes: DataTypes
  readonly settings: ThreadSettings
  readonly launch: Launch
  readonly seats: number
}

const byLoad = (left: ProcessLink, right: ProcessLink): number => left.workload.size - right.workload.size

export class PipeTransport implements Transport, LinkHost, QueueHost {
  readonly seats: number
  readonly route: Route
  readonly request: LinkHost["request"]
  readonly estimates: Estimates = new Estimates()
  readonly scratch: Outbox = new Outbox()
  readonly queues: Set<PipeQueue> = new Set()
  /** The children that have not been released. */
  readonly links: Array<ProcessLink> = []
  private nextQueueId = 0
  private isPollDue = false
  /** Whether a job that is added waits for the next poll. */
  private isGathering = false
  private stopLooking: (() => void) | undefined = undefined

  constructor(
    readonly options: PipeOptions,
    private readonly host: TransportHost
  ) {
    const { codec, dataTypes, heap, launch, seats, settings, sync } = options
    const remoteRefs = RemoteRefs.of(heap)
    this.seats = seats
    this.route = { heap, remoteRefs, sync, codec, dataTypes, mappingsCross: false, leadsUp: false, isRemote: true }
    this.request = {
      boot: { limitBytes: heap.limitBytes, settings },
      launch,
      local: { memory: heap.backend, dataTypes, task: (id) => host.task(id) }
    }
  }

  start(seat: number, home: number | undefined, listener: LinkListener): Link {
    const link = new ProcessLink(this, seat, home, listener)
    this.links.push(link)
    return link
  }

  openQueue(options: QueueOptions): Queue {
    const queue = new PipeQueue(this, this.nextQueueId++, options)
    this.queues.add(queue)
    for (const link of this.links) link.open(queue)
    return queue
  }

  onClosed(queue: PipeQueue): void {
    this.queues.delete(queue)
    for (const link of this.links) link.queues.close(queue.id)
  }

  pack(job: Shipment): Parcel {
    const parcel = Parcel.take(job.task.classes)
    try {
      job.pack(parcel, this.route)
    } catch (error) {
      parcel.recycle()
      throw error
    }
    job.flags |= flagsOf(parcel)
    // Its frame only names them, and whichever child is offered it may have to be sent them.
    if (parcel.copied !== undefined) job.held = sharedIn(parcel).map((block) => Handle.whole(block.retain()))
    return parcel
  }

  /** The first job of a turn leaves at once, and the others together at its end. */
  onAdded(): void {
    if (!this.isGathering) this.feed()
    this.holdOffers()
  }

  holdOffers(): void {
    this.isGathering = true
    this.requestPoll()
  }

  /** A child is kept at work while the callers deal with its results. */
  onRead(): void {
    this.host.onPolled()
    this.feed()
    this.requestPoll()
  }

  /** Each child is offered one job in a round, so that they are shared out evenly. */
  private feed(): void {
    let open = this.links.filter((link) => link.isOpen)
    if (open.length > 1) open.sort(byLoad)
    while (open.length > 0) {
      let count = 0
      for (const link of open) if (link.queues.claim(link.seat, link)) open[count++] = link
      if (count < open.length) open = open.slice(0, count)
    }
    for (const link of this.links) link.flush()
    this.watchOffers()
  }

  /** Each poll would inherit the async context of whoever asked first. */
  requestPoll(): void {
    if (this.isPollDue) return
    this.isPollDue = true
    neutralContext().runInAsyncScope(this.schedule)
  }

  close(): void {
    this.stopLooking?.()
  }

  private readonly schedule = (): void => this.options.driver.defer(this.poll)

  private readonly poll = (): void => {
    this.isPollDue = this.isGathering = false
    for (const link of [...this.links]) link.poll()
    this.host.onPolled()
    this.feed()
    this.host.onSleep()
  }

  /** A simulated child is offered only what it can start at once. */
  private watchOffers(): void {
    const { driver } = this.options
    if (this.stopLooking !== undefined || !driver.isConcurrent || !this.links.some((link) => link.isClaiming)) return
    this.stopLooking = driver.timer(LOOK_MILLIS, () => {
      this.stopLooking = undefined
      for (const link of [...this.links]) {
        link.readJournal()
        if (link.workload.isStaleAfter(LOOK_MILLIS)) link.recall()
      }
      this.watchOffers()
    })
  }
}
