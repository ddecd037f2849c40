/** How a child sends values to its parent, following the rules of `RemoteRefs`. */
import { messageOf } from "../base/check.js"
import { MAX_UNREAD_RECORDS } from "../base/limits.js"
import { Lenience } from "../codec/Encoder.js"
import { HUGE_MESSAGE_BYTES } from "../codec/format.js"
import { NONE, Parcel, type Route } from "../codec/Parcel.js"
import { Refusal } from "../codec/Refusal.js"
import type { Block } from "../memory/Block.js"
import { disposeAll, type Handle } from "../memory/Handle.js"
import type { Channel } from "../scheduler/Channel.js"
import { Frame, type WireRecord, warning } from "../scheduler/protocol.js"

export class ParentChannel {
  private droppedRecords = 0
  /** Set when a simulated thread is killed. Its code may run on, but nothing more is heard from it. */
  cut = false

  constructor(
    readonly channel: Channel,
    readonly route: Route,
    private readonly onHuge: () => void
  ) {}

  /** Sends a parcel and recycles it. `owned` is released first, and `borrowed` is the input of a job that ends here. */
  send(
    kind: number,
    job: number,
    parcel: Parcel,
    owned: Iterable<Handle> = NONE,
    borrowed: ReadonlyArray<Block> = NONE
  ): void {
    if (this.cut) return parcel.recycle()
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
    if (parcel.writer.sizeBytes >= HUGE_MESSAGE_BYTES) this.onHuge()
    this.channel.send(kind, job, parcel)
    parcel.recycle()
    if (kept !== undefined) disposeAll(kept)
  }

  /** Logs and spans cannot wait for the parent, so past a limit they are dropped and counted. */
  record(job: number, record: WireRecord): void {
    const droppable = record.kind !== "Started" && record.kind !== "Finished"
    if (droppable && this.channel.unread >= MAX_UNREAD_RECORDS) {
      this.droppedRecords++
      return
    }
    this.reportDropped(job)
    this.sendRecord(job, record)
  }

  reportDropped(job: number): void {
    if (this.droppedRecords === 0) return
    const count = this.droppedRecords
    this.droppedRecords = 0
    this.sendRecord(
      job,
      warning(`${count} log and span records were dropped: the caller's thread was not reading them`)
    )
  }

  private sendRecord(job: number, record: WireRecord): void {
    const parcel = Parcel.take()
    try {
      parcel.add(this.route, "record", record, Lenience.Diagnostic)
    } catch (thrown) {
      parcel.recycle()
      const why = thrown instanceof Refusal ? thrown.reason : messageOf(thrown)
      return this.sendRecord(job, warning(`A task's log or span record could not be sent: ${why}`))
    }
    this.send(Frame.Record, job, parcel)
  }
}
