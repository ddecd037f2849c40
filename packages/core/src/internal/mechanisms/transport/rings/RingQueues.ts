/** The parent's open queues: which threads are told of each, and which are woken for it. */
import type { Driver } from "../../../backends/ThreadBackend.js"
import type { Parcel } from "../../codec/Parcel.js"
import { isFor, type Queue, type QueueOptions, reachOf, type Shipment } from "../Transport.js"
import { Backlog } from "./Backlog.js"
import { RingFrame } from "./frames.js"
import { JobQueue, type QueueDescriptor } from "./JobQueue.js"
import type { Waker } from "./Waker.js"

const SHARED_SLOTS = 1024
const KEYED_SLOTS = 128
const SIMULATED_SLOTS = 16

/** A thread, as its queues see it. */
export interface Server {
  readonly seat: number
  readonly home: number | undefined
  post(kind: number, job: number, value: unknown): void
  wake(): void
}

class RingQueue implements Queue {
  readonly backlog: Backlog
  readonly isShared: boolean
  /** Unless it is shared, the one thread that serves it. */
  server: Server | undefined = undefined

  constructor(
    private readonly all: RingQueues,
    readonly descriptor: QueueDescriptor,
    readonly options: QueueOptions
  ) {
    this.isShared = descriptor.reach === "any"
    this.backlog = new Backlog(descriptor.memory)
  }

  get hasWaiting(): boolean {
    return this.backlog.hasWaiting
  }

  add(job: Shipment, input: Parcel): void {
    if (this.backlog.add(job, input.writer)) this.wake()
    else this.all.overflowing.add(this)
    input.recycle()
  }

  claimer(job: Shipment): number {
    return this.backlog.claimer(job)
  }

  revoke(job: Shipment): boolean {
    if (!this.backlog.revoke(job)) return false
    this.all.waker.onRevoked()
    return true
  }

  forget(job: Shipment): void {
    this.backlog.forget(job)
  }

  close(): void {
    this.all.remove(this)
  }

  offerTo(server: Server): void {
    if (!isFor(this.options, server)) return
    if (!this.isShared) this.server = server
    server.post(RingFrame.OpenQueue, 0, this.descriptor)
  }

  wake(): void {
    if (this.isShared) this.all.waker.onPublished()
    else this.server?.wake()
  }
}

export class RingQueues {
  /** Those with jobs that wait for a slot. */
  readonly overflowing: Set<RingQueue> = new Set()
  private readonly queues = new Set<RingQueue>()
  private nextId = 0

  constructor(
    private readonly servers: ReadonlyArray<Server>,
    readonly waker: Waker,
    private readonly driver: Driver,
    private readonly maxJobs: number = Number.POSITIVE_INFINITY
  ) {}

  get hasSharedWork(): boolean {
    for (const { backlog, isShared } of this.queues) if (isShared && !backlog.isEmpty) return true
    return false
  }

  open(options: QueueOptions): Queue {
    const { group, rank } = options
    const reach = reachOf(options)
    const slots = !this.driver.isConcurrent ? SIMULATED_SLOTS : reach === "any" ? SHARED_SLOTS : KEYED_SLOTS
    const memory = JobQueue.allocate(Math.min(slots, this.maxJobs))
    const queue = new RingQueue(this, { id: this.nextId++, memory, group, rank, reach }, options)
    this.queues.add(queue)
    for (const server of this.servers) queue.offerTo(server)
    return queue
  }

  remove(queue: RingQueue): void {
    this.queues.delete(queue)
    this.overflowing.delete(queue)
    for (const server of this.servers)
      if (isFor(queue.options, server)) server.post(RingFrame.CloseQueue, 0, queue.descriptor.id)
  }

  offerTo(server: Server): void {
    for (const queue of this.queues) queue.offerTo(server)
  }

  offerHomeTo(server: Server): void {
    for (const queue of this.queues) if (queue.descriptor.reach === "home") queue.offerTo(server)
  }

  /** The thread has lost its home, and is not to be woken for its queues. */
  withdrawFrom(server: Server): void {
    for (const queue of this.queues)
      if (queue.server === server && queue.descriptor.reach === "home") queue.server = undefined
  }

  /** Moves waiting jobs into the slots that have become free. */
  refill(): void {
    if (this.overflowing.size === 0) return
    for (const queue of this.overflowing) {
      if (queue.backlog.refill()) queue.wake()
      if (!queue.backlog.isOverflowing) this.overflowing.delete(queue)
    }
  }
}
