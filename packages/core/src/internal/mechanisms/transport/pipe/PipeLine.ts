/** How a child process sends frames to its parent. Each write blocks until it is safe from the child's death. */
import type { ParentPipe } from "../../../backends/ProcessBackend.js"
import type { Driver } from "../../../backends/ThreadBackend.js"
import { HUGE_MESSAGE_BYTES } from "../../codec/format.js"
import { Lenience } from "../../codec/Lenience.js"
import { type Delivery, NONE, type Parcel, type Route } from "../../codec/Parcel.js"
import type { Block } from "../../memory/Block.js"
import { disposeAll, type Handle } from "../../memory/Handle.js"
import { Frame } from "../protocol.js"
import type { Line, Place, UplinkHost } from "../Uplink.js"
import type { Journal } from "./Journal.js"
import { Outbox } from "./Outbox.js"
import { type Arrival, openArrival, PipeFrame, sharedIn } from "./pipeFrames.js"
import { Replicas, writeCopy } from "./Replicas.js"

const MAX_MICROS = 2 ** 30
/** After a job of this length a write costs little, and the result does not wait for others. */
const TINY_MICROS = 50

export class PipeLine implements Line {
  private readonly outbox = new Outbox()
  private readonly replicas: Replicas
  /** By job, the shared values that came in its input. */
  private readonly given = new Map<number, ReadonlyArray<Block>>()
  private takenMillis = 0
  /** Whether the outbox has the result of a job that was not tiny. */
  private isDue = false
  private isCut = false

  constructor(
    private readonly pipe: ParentPipe,
    private readonly journal: Journal | undefined,
    readonly route: Route,
    private readonly driver: Driver,
    private readonly host: UplinkHost
  ) {
    this.replicas = new Replicas(route, (id) => this.postBare(PipeFrame.Drop, id))
  }

  /** For the frames that bring a shared value, or end one. */
  onReplica(arrival: Arrival): void {
    const { job: id, kind } = arrival
    if (kind === PipeFrame.Piece) this.replicas.onPiece(arrival)
    else if (kind === PipeFrame.Drop) this.replicas.drop(id)
    else if (!this.replicas.onContents(arrival)) this.postBare(PipeFrame.Drop, id)
  }

  /** The other frames are handed over as the event loop reads them. */
  poll(): void {
    const { pipe } = this
    for (let job = pipe.takeCancelled(); job !== undefined; job = pipe.takeCancelled()) this.host.onCancel(job)
  }

  post(kind: number, job: number, value: unknown): void {
    this.outbox.addValue(this.route, kind, job, value)
    this.flush()
  }

  postBare(kind: number, job: number): void {
    this.outbox.addBare(kind, job)
    this.flush()
  }

  /** This and the result before it go to the journal, or else into one write. */
  postTaken(job: number): void {
    const { journal, outbox } = this
    outbox.addBare(PipeFrame.Taken, job)
    if (this.isDue || !journal?.keep(outbox.words, outbox.sizeBytes / 4)) this.flush()
    this.takenMillis = this.driver.now()
  }

  /** For the uncaught error of which the process is about to die. */
  postThrown(value: unknown): void {
    this.outbox.addValue(this.route, PipeFrame.Thrown, 0, value, Lenience.Diagnostic)
    this.flush()
  }

  send(kind: number, job: number, parcel: Parcel, owned: Iterable<Handle> = NONE): void {
    const isLast = kind === Frame.Success || kind === Frame.Failure
    const micros = isLast ? Math.min(MAX_MICROS, (this.driver.now() - this.takenMillis) * 1000) | 0 : 0
    if (isLast) this.pipe.checkHeap?.()
    if (parcel.writer.sizeBytes >= HUGE_MESSAGE_BYTES) this.host.onGarbage()
    if (parcel.needsLateTypes) this.outbox.addValue(this.route, Frame.LoadLateTypes, 0, undefined)
    if (parcel.copied !== undefined) this.sendShared(job, parcel)
    if (isLast && this.given.size > 0) this.given.delete(job)
    this.outbox.addParcel(kind, job, micros, 0, parcel)
    this.isDue ||= micros >= TINY_MICROS
    // A buffer's release action is a task's code.
    if (!isLast || owned !== NONE) this.flush()
    if (owned !== NONE) disposeAll(owned)
  }

  flush(): void {
    const { outbox } = this
    if (outbox.sizeBytes === 0) return
    this.write(outbox.bytes, outbox.sizeBytes)
    this.isDue = false
    outbox.clear()
  }

  open(place: Place): Delivery {
    const arrival = place as Arrival
    const delivery = openArrival(arrival, this.route, this.replicas)
    if (delivery.handles.length === 0) return delivery
    const shared = delivery.handles.map(({ block }) => block).filter(({ contents }) => contents)
    if (shared.length > 0) this.given.set(arrival.job, shared)
    return delivery
  }

  /** A full pipe blocks the write itself. */
  waitForRoom(): void {}

  cut(): void {
    this.isCut = true
    this.route.heap.abandon()
    this.route.sync.halt()
  }

  private write(bytes: Uint8Array, sizeBytes: number): void {
    if (!this.isCut) this.pipe.write(bytes, sizeBytes)
    this.journal?.onWritten(sizeBytes / 4)
  }

  private sendShared(job: number, parcel: Parcel): void {
    for (const block of sharedIn(parcel)) {
      if (this.given.get(job)?.includes(block)) continue
      this.flush()
      writeCopy(block, (bytes) => this.write(bytes, bytes.length))
    }
  }
}
