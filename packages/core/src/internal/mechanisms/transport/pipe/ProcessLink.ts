/**
 * The parent's end of one child process.
 *
 * 1. The child sends `Taken` before it starts a job, and after all that earlier jobs sent. So once its stream and its
 *    journal have been read to their ends, an offer that has no `Taken` did not start.
 * 2. To take an offer, the child moves the tether's number on to its serial. To recall offers, the parent moves the
 *    number past them all. So each is taken or recalled, never both, and the answer says which.
 * 3. After a recall it is offered nothing until its event loop has turned.
 * 4. After a damaged frame nothing tells which offers have started. It is killed, and they fail with it.
 */
import type { ProcessBackend, ProcessRequest, SpawnedProcess } from "../../../backends/ProcessBackend.js"
import type { Driver, OutputName, ThreadExit } from "../../../backends/ThreadBackend.js"
import { present } from "../../base/invariant.js"
import { damaged } from "../../codec/format.js"
import type { Delivery, Route } from "../../codec/Parcel.js"
import type { Attachments } from "../../codec/Writer.js"
import { disposeAll } from "../../memory/Handle.js"
import { Frame } from "../protocol.js"
import { RoundRobin } from "../RoundRobin.js"
import { isFor, type Link, type LinkListener, type Shipment } from "../Transport.js"
import { Inbox } from "./Inbox.js"
import { Outbox } from "./Outbox.js"
import type { PipeQueue, Taker } from "./PipeQueue.js"
import { type Arrival, openArrival, PipeFrame } from "./pipeFrames.js"
import { Replicas, writeCopy } from "./Replicas.js"
import { type Estimates, Workload } from "./Workload.js"

/** A job of this size is written from where it is. */
const COPIED_BYTES = 32 * 1024

export interface LinkHost {
  readonly options: { readonly backend: ProcessBackend; readonly driver: Driver }
  readonly request: Pick<ProcessRequest, "boot" | "launch" | "local">
  readonly route: Route
  readonly estimates: Estimates
  readonly queues: ReadonlySet<PipeQueue>
  readonly links: Array<ProcessLink>
  /** A child's frames have been handed over. */
  onRead(): void
  /** Nothing is offered until the next poll. */
  holdOffers(): void
  requestPoll(): void
}

/** Nobody would own its buffers. */
const readThrown = (delivery: Delivery): unknown => {
  try {
    return delivery.next()
  } catch (unreadable) {
    return unreadable
  } finally {
    disposeAll(delivery.handles)
  }
}

export class ProcessLink implements Link, Taker {
  readonly kind = "process"
  readonly workload: Workload
  readonly queues: RoundRobin<Taker> = new RoundRobin()
  isPaused = false
  private readonly child: SpawnedProcess
  private readonly outbox = new Outbox()
  private readonly inbox = new Inbox()
  private readonly replicas: Replicas
  private isPolling = false
  /** Each of these keeps offers from it. It is `starting` or `loading` by its own word. */
  private readonly bars = new Set<"starting" | "loading" | "doomed" | "recalling" | "silent" | "ended">(["starting"])
  /** How many probes ago the ping was sent that it has not answered. */
  private pingAge: number | undefined = undefined
  private thrown: ThreadExit["thrown"] = undefined
  private damage: unknown = undefined

  constructor(
    private readonly pipes: LinkHost,
    readonly seat: number,
    public home: number | undefined,
    private readonly listener: LinkListener
  ) {
    const { backend, driver } = pipes.options
    this.workload = new Workload(pipes.estimates, driver.isConcurrent)
    this.replicas = new Replicas(pipes.route, (id) => {
      this.outbox.addBare(PipeFrame.Drop, id)
      this.flush()
    })
    this.child = backend.spawn({ ...pipes.request, onBytes: this.onBytes, onExit: this.onExit })
  }

  get id(): number {
    return this.child.id
  }

  get isOpen(): boolean {
    return this.bars.size === 0
  }

  get isClaiming(): boolean {
    return this.workload.offers.size > 0
  }

  accepts(job: Shipment, rank: number): boolean {
    return this.workload.accepts(job, rank)
  }

  offer(job: Shipment, queue: PipeQueue): void {
    const frame = present(job.payload, "a job keeps its frame until it has started")
    // Only here is it sure that none of that is from a job which may yet fail.
    if (this.workload.size === 0) this.child.forgetStderr()
    this.workload.offer(job, queue, frame.length * 4 + (job.held.length === 0 ? 0 : this.sendShared(job)))
    if (frame.length * 4 < COPIED_BYTES) return this.outbox.addWords(frame)
    this.flush()
    this.child.write(new Uint8Array(frame.buffer, frame.byteOffset, frame.byteLength))
  }

  flush(): void {
    if (this.outbox.sizeBytes > 0) this.child.write(this.outbox.takeBytes())
  }

  post(kind: number, job: number, value: unknown, _attachments?: Attachments, lenience?: number): void {
    this.outbox.addValue(this.pipes.route, kind, job, value, lenience)
    if (kind === Frame.Stop) this.recall()
    this.pipes.requestPoll()
  }

  poll(): void {
    if (this.isPolling) return
    this.isPolling = true
    try {
      while (!this.isPaused && !this.inbox.isEmpty) this.receive(this.inbox.take())
    } finally {
      this.isPolling = false
    }
  }

  /** Hands over what it has only noted in its journal. That ends with the `Taken` of an offer. */
  readJournal(): void {
    const page = this.isClaiming && this.damage === undefined ? this.child.copyJournal() : undefined
    if (page === undefined || !this.inbox.addJournal(page)) return
    this.poll()
    this.pipes.requestPoll()
  }

  /** Its bytes are read between a timer and the turn's end. */
  catchUp(callback: () => void): void {
    this.pipes.options.driver.defer(() => {
      this.readJournal()
      callback()
    })
  }

  offerJobs(): void {
    for (const queue of this.pipes.queues) this.open(queue)
  }

  open(queue: PipeQueue): void {
    if (isFor(queue.options, this)) this.queues.open(queue, queue)
  }

  enterHome(home: number): void {
    this.home = home
    for (const queue of this.pipes.queues) if (queue.keyed) this.open(queue)
    this.pipes.requestPoll()
  }

  leaveHome(): void {
    this.home = undefined
    for (const queue of this.pipes.queues) if (queue.keyed) this.queues.close(queue.id)
  }

  setReserved(isReserved: boolean): void {
    this.queues.setReserved(isReserved)
    this.post(Frame.Reserve, 0, isReserved)
  }

  setDoomed(doomed: boolean): void {
    this.bar("doomed", doomed)
    this.pipes.requestPoll()
  }

  cancel(job: number, onTold: () => void): void {
    if (!this.workload.has(job)) this.recall()
    this.child.cancel(job, onTold)
  }

  /** Asks for the offers back that it has not taken. */
  recall(): void {
    if (!this.isClaiming || this.bars.has("recalling")) return
    this.bars.add("recalling").add("silent")
    this.ping()
    this.child.recall(this.workload.lastSerial, (lastTaken) => {
      this.bars.delete("recalling")
      this.giveBack(lastTaken)
    })
  }

  /** An answer that came just after the last probe may still be unread, if this thread has been busy since. */
  probe(): boolean {
    if (this.pingAge !== undefined) return ++this.pingAge < 2
    this.ping()
    return true
  }

  print(name: OutputName, chunk: string | Uint8Array): void {
    this.child.print(name, chunk)
  }

  keepAlive(wanted: boolean): void {
    this.child.keepAlive(wanted)
  }

  kill(): void {
    this.bars.add("ended")
    this.child.kill()
  }

  release(): void {
    const { links } = this.pipes
    links.splice(links.indexOf(this), 1)
    this.replicas.close()
    if (this.damage === undefined) return this.giveBack()
    for (let offer = this.workload.offers.first; offer !== undefined; offer = this.workload.offers.first)
      this.workload.onTaken(offer.id)
  }

  /** Sends the job's shared values that the child lacks, and gives their size. */
  private sendShared(job: Shipment): number {
    let sizeBytes = 0
    for (const { block } of job.held) {
      if (!this.replicas.offer(block)) continue
      this.flush()
      writeCopy(block, (bytes) => this.child.write(bytes))
      sizeBytes += block.countedBytes
    }
    return sizeBytes
  }

  /** The copies that came ahead of a frame were for it alone. */
  private read(arrival: Arrival): Delivery {
    const delivery = openArrival(arrival, this.pipes.route, this.replicas)
    this.replicas.dropReceived()
    return delivery
  }

  private bar(reason: "doomed" | "loading", applies: boolean): void {
    if (applies) this.bars.add(reason)
    else this.bars.delete(reason)
  }

  private ping(): void {
    if (this.pingAge === undefined) this.outbox.addBare(PipeFrame.Ping, 0)
    this.pingAge ??= 0
    this.flush()
  }

  /** The listener may submit other jobs, and one that is cancelled must not be offered again before it is heard of. */
  private giveBack(lastTaken?: number): void {
    this.pipes.holdOffers()
    for (const job of this.workload.withdraw(lastTaken)) if (job.id !== 0) this.listener.onReturned(job)
  }

  private readonly onBytes = (bytes: Uint8Array): void => {
    if (this.damage !== undefined) return
    try {
      this.inbox.addBytes(bytes)
    } catch (thrown) {
      const page = this.child.copyJournal()
      if (page !== undefined) this.inbox.addJournal(page)
      this.onDamage(thrown)
    }
    this.poll()
    this.pipes.onRead()
  }

  /** What it threw is known only once its frames have been read. */
  private readonly onExit = (exit: ThreadExit): void => {
    const { listener } = this
    this.bars.add("ended")
    this.readJournal()
    listener.afterDrain(() => listener.onExit({ ...exit, thrown: this.thrown ?? exit.thrown, damage: this.damage }))
  }

  private onDamage(error: unknown): void {
    this.damage ??= error
    this.kill()
  }

  private receive(arrival: Arrival): void {
    const { job, kind } = arrival
    const { listener, replicas, workload } = this
    if (kind === PipeFrame.Taken) {
      if (!workload.onTaken(job)) this.refuseRest()
    } else if (kind === Frame.Success || kind === Frame.Failure) {
      if (!workload.onEnded(job, arrival.task)) return this.refuseRest()
      listener.onFrame(kind, job, this.read(arrival))
    } else if (kind === PipeFrame.Contents) {
      replicas.onContents(arrival)
    } else if (kind === PipeFrame.Piece) {
      replicas.onPiece(arrival)
    } else if (kind === PipeFrame.Drop) {
      replicas.onRefused(job)
    } else if (kind === PipeFrame.Pong) {
      this.pingAge = undefined
      this.bars.delete("silent")
    } else if (kind === PipeFrame.Thrown) {
      this.thrown = { value: readThrown(this.read(arrival)), outOfMemory: false }
    } else {
      if (kind === Frame.Ready) this.bars.delete("starting")
      if (kind === Frame.Loading) this.bar("loading", job !== 0)
      listener.onFrame(kind, job, this.read(arrival))
    }
  }

  private refuseRest(): void {
    this.inbox.clear()
    this.onDamage(damaged("it names a job that was not next"))
  }
}
