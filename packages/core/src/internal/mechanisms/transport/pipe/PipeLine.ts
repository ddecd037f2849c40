/** How a child process sends frames to its parent. Each write blocks until it is safe from the child's death. */
import type { ParentPipe } from "../../../backends/ProcessBackend.js"
import type { Driver } from "../../../backends/ThreadBackend.js"
import { HUGE_MESSAGE_BYTES } from "../../codec/format.js"
import { Lenience } from "../../codec/Lenience.js"
import { type Delivery, NONE, type Parcel, type Route } from "../../codec/Parcel.js"
import { disposeAll, type Handle } from "../../memory/Handle.js"
import { Frame } from "../protocol.js"
import type { Line, Place, UplinkHost } from "../Uplink.js"
import { Outbox } from "./Outbox.js"
import { type Arrival, openArrival, PipeFrame } from "./pipeFrames.js"

const MAX_MICROS = 2 ** 30

export class PipeLine implements Line {
  private readonly outbox = new Outbox()
  private takenMillis = 0
  private isCut = false

  constructor(
    private readonly pipe: ParentPipe,
    readonly route: Route,
    private readonly driver: Driver,
    private readonly host: UplinkHost
  ) {}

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

  /** One write has this and the result before it. */
  postTaken(job: number): void {
    this.postBare(PipeFrame.Taken, job)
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
    this.outbox.addParcel(kind, job, micros, 0, parcel)
    // A buffer's release action is a task's code.
    if (!isLast || owned !== NONE) this.flush()
    if (owned !== NONE) disposeAll(owned)
  }

  flush(): void {
    const { outbox } = this
    if (outbox.sizeBytes === 0) return
    if (!this.isCut) this.pipe.write(outbox.bytes, outbox.sizeBytes)
    outbox.clear()
  }

  open(place: Place): Delivery {
    return openArrival(place as Arrival, this.route)
  }

  /** A full pipe blocks the write itself. */
  waitForRoom(): void {}

  cut(): void {
    this.isCut = true
    this.route.heap.abandon()
    this.route.sync.halt()
  }
}
