import type { Definition } from "../../backends/Definition.js"
import { assert } from "../base/invariant.js"
import { Parcel } from "../codec/Parcel.js"
import type { Handle, Owned } from "../memory/Handle.js"
import type { WireCause } from "../transport/protocol.js"
import { Frame, STREAM_WINDOW } from "../transport/protocol.js"
import type { Line } from "../transport/Uplink.js"
import { refusalOf } from "./Outcome.js"

/** The job whose handler gave the Stream. */
interface Source {
  readonly id: number
  readonly hasEnded: boolean
  readonly input: { has(handle: Handle): boolean }
  owns(handle: Handle): boolean
  fail(cause: WireCause): void
}

/** Sends a job's Stream in chunks, no further ahead than the parent has given credit for. */
export class ChunkSender {
  private credit = STREAM_WINDOW
  private onCredit: (() => void) | undefined = undefined

  constructor(
    private readonly line: Line,
    private readonly job: Source,
    private readonly task: Definition,
    /** Throws `TransferError`. */
    private readonly encode: (element: unknown) => unknown
  ) {}

  /** Calls back when a chunk may be sent, perhaps at once, and perhaps again. */
  whenAllowed(callback: () => void): void {
    this.onCredit = callback
    if (this.credit > 0) callback()
  }

  addCredit(chunks: number): void {
    this.credit += chunks
    assert(this.credit <= STREAM_WINDOW, "credit is given only for chunks that were sent")
    this.onCredit?.()
  }

  /**
   * The buffers among the elements that the task made, in its context or in `scoped`, are given away, or a long stream
   * would hold them all to its end. False if the job has failed.
   */
  send(elements: Iterable<unknown>, scoped: Set<Owned>): boolean {
    const { job, line, task } = this
    if (job.hasEnded) return false
    assert(this.credit > 0, "a chunk is sent only on credit")
    const parcel = Parcel.take(task.classes)
    try {
      for (const element of elements) parcel.add(line.route, "result", this.encode(element))
    } catch (thrown) {
      job.fail(refusalOf(task.name, thrown))
      parcel.recycle()
      return false
    }

    const made = parcel.handles.filter((handle) => (scoped.has(handle) || job.owns(handle)) && !job.input.has(handle))
    this.credit--
    line.send(Frame.Chunk, job.id, parcel, made)
    return true
  }
}
