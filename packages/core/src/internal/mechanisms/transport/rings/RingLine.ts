/** How a thread sends values to its parent, following the rules of `RemoteRefs`. */
import type { Driver } from "../../../backends/ThreadBackend.js"
import { HUGE_MESSAGE_BYTES } from "../../codec/format.js"
import { Delivery, NONE, type Parcel, type Route } from "../../codec/Parcel.js"
import type { Block } from "../../memory/Block.js"
import { disposeAll, type Handle } from "../../memory/Handle.js"
import { Frame } from "../protocol.js"
import type { Line, Place, UplinkHost } from "../Uplink.js"
import type { Channel } from "./Channel.js"

/** Nothing ever notifies it. */
const PAUSE = new Int32Array(new SharedArrayBuffer(4))

export class RingLine implements Line {
  private isCut = false

  constructor(
    private readonly channel: Channel,
    readonly route: Route,
    private readonly driver: Driver,
    private readonly host: Pick<UplinkHost, "onGarbage">
  ) {}

  poll(): void {
    this.channel.poll()
  }

  post(kind: number, job: number, value: unknown): void {
    this.channel.post(kind, job, value)
  }

  send(
    kind: number,
    job: number,
    parcel: Parcel,
    owned: Iterable<Handle> = NONE,
    borrowed: ReadonlyArray<Block> = NONE
  ): void {
    if (this.isCut) return parcel.recycle()
    const { remoteRefs } = this.route
    const held = parcel.seal()
    let kept: Array<Handle> | undefined
    for (const handle of held) {
      if (remoteRefs.offerUp(handle.block)) continue
      // Only this reference may be keeping a kept block alive, so its Unkeep must follow the frame that names it.
      if (handle.block.loans === 0) handle.dispose()
      else if (kept === undefined) kept = [handle]
      else kept.push(handle)
    }
    if (owned !== NONE) disposeAll(owned)
    for (const block of borrowed) remoteRefs.keepIfHeld(block)
    if (parcel.writer.sizeBytes >= HUGE_MESSAGE_BYTES) this.host.onGarbage()
    if (parcel.needsLateTypes) this.channel.post(Frame.LoadLateTypes, 0, undefined)
    this.channel.send(kind, job, parcel)
    parcel.recycle()
    if (kept !== undefined) disposeAll(kept)
  }

  flush(): void {}

  open({ region, start }: Place, attachments: ReadonlyArray<unknown> | undefined): Delivery {
    return Delivery.open(region, start, this.route, this.channel.neighbour, attachments)
  }

  /** Only the frames that found the ring full count. */
  waitForRoom(frames: number): void {
    while (this.driver.isConcurrent && this.channel.unread >= frames) this.driver.block(PAUSE, 0, 0, 1)
  }

  cut(): void {
    this.isCut = true
    this.route.heap.abandon()
    this.route.sync.halt()
  }
}
