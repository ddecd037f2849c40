/** How a child sends values to its parent, following the rules of `RemoteRefs`. */
import type { Driver, OutputName } from "../../backends/ThreadBackend.js"
import { messageOf } from "../base/check.js"
import { MAX_UNREAD_RECORDS, MAX_UNREAD_WRITES } from "../base/limits.js"
import { HUGE_MESSAGE_BYTES } from "../codec/format.js"
import { Lenience } from "../codec/Lenience.js"
import { NONE, Parcel, type Route } from "../codec/Parcel.js"
import { Refusal } from "../codec/Refusal.js"
import type { Block } from "../memory/Block.js"
import { disposeAll, type Handle } from "../memory/Handle.js"
import type { Channel } from "../scheduler/Channel.js"
import { type Answer, Frame, type Reply, type WireRecord, warning } from "../scheduler/protocol.js"

/** Nothing ever notifies it. */
const PAUSE = new Int32Array(new SharedArrayBuffer(4))

export class ParentChannel {
  private readonly questions = new Map<number, Reply>()
  private lastQuestion = 0
  /** Set when a simulated thread is killed. Its code may run on, but nothing more is heard from it. */
  cut = false

  constructor(
    readonly channel: Channel,
    readonly route: Route,
    private readonly driver: Driver,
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
    if (parcel.needsLateTypes) this.channel.post(Frame.LoadLateTypes, 0, undefined)
    this.channel.send(kind, job, parcel)
    parcel.recycle()
    if (kept !== undefined) disposeAll(kept)
  }

  record(job: number, record: WireRecord): void {
    this.waitForRoom(record.kind === "Metric" ? MAX_UNREAD_WRITES : MAX_UNREAD_RECORDS)
    this.sendRecord(job, record)
  }

  /** Once this has returned, the parent prints it whatever becomes of this thread. */
  print(name: OutputName, chunk: string | Uint8Array): void {
    this.waitForRoom(MAX_UNREAD_WRITES)
    this.channel.post(Frame.Output, 0, [name, chunk])
  }

  /** Puts a question to the ConfigProvider of a job's caller. */
  ask(job: number, question: unknown, reply: Reply): void {
    const id = ++this.lastQuestion
    this.questions.set(id, reply)
    this.record(job, { kind: "Config", id, question })
  }

  onAnswer(answer: Answer): void {
    const reply = this.questions.get(answer.id)!
    this.questions.delete(answer.id)
    reply(answer)
  }

  /** Blocks the thread, as a full pipe would. */
  private waitForRoom(limit: number): void {
    while (this.driver.isConcurrent && this.channel.unread >= limit) this.driver.block(PAUSE, 0, 0, 1)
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
