/**
 * The transport to threads, over shared memory. Jobs wait in a `JobQueue`, from which threads claim them. Each thread
 * has a `Channel` for all else, and the `IdleSet` says who sleeps.
 */
import type { DataTypes } from "../../../backends/EffectDataTypes.js"
import type { Launch, ThreadBackend, ThreadSettings } from "../../../backends/ThreadBackend.js"
import type { Parcel, Route } from "../../codec/Parcel.js"
import type { Heap } from "../../memory/Heap.js"
import { RemoteRefs } from "../../memory/RemoteRefs.js"
import type { Sync } from "../../sync/Sync.js"
import type { Link, LinkListener, Queue, QueueOptions, Shipment, Transport, TransportHost } from "../Transport.js"
import { BurstMemory } from "./BurstMemory.js"
import { RingFrame } from "./frames.js"
import { IdleSet } from "./IdleSet.js"
import { packInput } from "./packInput.js"
import { ResultPoller, type ResultSource } from "./ResultPoller.js"
import { RingQueues } from "./RingQueues.js"
import { type LinkHost, ThreadLink } from "./ThreadLink.js"
import { Waker } from "./Waker.js"

/** A turn ends once its results come to this, so that a large one is used, and can die young, before the next is decoded. */
const WORDS_PER_TURN = 64_000

export interface RingOptions {
  readonly backend: ThreadBackend
  readonly heap: Heap
  readonly sync: Sync
  readonly dataTypes: DataTypes
  readonly settings: ThreadSettings
  readonly launch: Launch
  readonly seats: number
  /** The most jobs that it will ever be given, if those are few. A power of two. */
  readonly maxJobs?: number
}

export class RingTransport implements Transport, LinkHost, ResultSource {
  readonly seats: number
  readonly idleSet: IdleSet
  readonly route: Route
  readonly queues: RingQueues
  /** The threads that have not been released. */
  readonly links: Array<ThreadLink> = []
  private readonly waker: Waker
  private readonly poller: ResultPoller
  private readonly bursts: BurstMemory
  private lastPolled = -1

  constructor(
    readonly options: RingOptions,
    readonly host: TransportHost
  ) {
    const { backend, dataTypes, heap, seats, sync } = options
    const { codec, driver } = backend
    const mappingsCross = backend.attachesMappings && heap.backend.attachMapping !== undefined
    this.seats = seats
    this.route = {
      heap,
      remoteRefs: RemoteRefs.of(heap),
      sync,
      codec,
      dataTypes,
      mappingsCross,
      leadsUp: false,
      isRemote: false
    }
    this.idleSet = new IdleSet(IdleSet.allocate(seats, heap.backend.allocateSparse), driver)
    this.waker = new Waker(this.idleSet, driver, () => this.queues.hasSharedWork)
    this.queues = new RingQueues(this.links, this.waker, driver, options.maxJobs)
    this.poller = new ResultPoller(this, this.idleSet.parentParker, driver)
    this.bursts = new BurstMemory(heap, driver, () => {
      for (const link of this.links) link.post(RingFrame.Collect, 0, undefined)
    })
  }

  start(seat: number, home: number | undefined, listener: LinkListener): Link {
    const link = new ThreadLink(this, seat, home, listener)
    this.links.push(link)
    return link
  }

  openQueue(options: QueueOptions): Queue {
    return this.queues.open(options)
  }

  pack(job: Shipment): Parcel {
    return packInput(job, this.route, this.bursts)
  }

  requestPoll(): void {
    this.poller.request()
  }

  close(): void {
    this.waker.stop()
    this.bursts.release()
    this.poller.stop()
  }

  get isExpecting(): boolean {
    return this.host.isExpecting
  }

  get hasFrames(): boolean {
    const { links } = this
    for (let index = 0; index < links.length; index++) if (links[index].channel.hasFrames) return true
    return false
  }

  poll(limit: number): number {
    const { idleSet, links } = this
    let frames = 0
    for (let index = 0, wordsLeft = WORDS_PER_TURN; index < links.length && frames < limit && wordsLeft > 0; index++) {
      this.lastPolled = (this.lastPolled + 1) % links.length
      const { channel, seat } = links[this.lastPolled]
      const count = channel.poll(limit - frames, wordsLeft)
      if (count === 0 && idleSet.isCovering(seat) && this.queues.hasSharedWork) idleSet.relieve()
      frames += count
      if (count > 0) wordsLeft -= channel.polledWords
    }
    this.host.onPolled()
    this.waker.payWake()
    this.queues.refill()
    return frames
  }

  onSleep(): void {
    if (this.queues.hasSharedWork) this.waker.relieve()
    this.host.onSleep()
  }
}
