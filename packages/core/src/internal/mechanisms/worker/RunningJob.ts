/** One job on a worker, from its claim to its report. An `Invoker` calls its handler. */
import type { Definition } from "../../backends/Definition.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { type Moves, move } from "../base/states.js"
import { closePorts } from "../codec/moves.js"
import type { Handle } from "../memory/Handle.js"
import { Flag, Frame, type TaskAddress, type WireCause } from "../transport/protocol.js"
import type { Intake, Line } from "../transport/Uplink.js"
import type { Timing } from "../transport/wireRequests.js"
import { Cancellation } from "./Cancellation.js"
import type { ChunkSender } from "./ChunkSender.js"
import { JobInput } from "./JobInput.js"
import { Outcome } from "./Outcome.js"
import type { Parent } from "./Parent.js"

/**
 *   claimed   waits for its task's module, or for its attachments
 *   running   its handler is being called
 *   ended     its outcome has been sent. Its code may run on, and is ignored.
 */
type State = "claimed" | "running" | "ended"

const MOVES: Moves<State> = { claimed: ["running", "ended"], running: ["ended"], ended: [] }

export interface JobHost {
  readonly line: Line
  readonly intake: Intake
  readonly parent: Parent
  readonly driver: Driver
  readonly running: { readonly total: number }
  readonly loader: {
    readonly effects: { flush(): void } | undefined
    addressOf(task: number): TaskAddress
  }
  onFinished(job: RunningJob): void
}

export class RunningJob {
  readonly input: JobInput = new JobInput()
  readonly outcome: Outcome = new Outcome()
  readonly cancellation: Cancellation = new Cancellation()
  /** Set once its handler has given a Stream. */
  stream: ChunkSender | undefined = undefined
  private state: State = "claimed"
  /** Known once it is running. */
  private task: Definition | undefined = undefined
  private owned: Set<Handle> | undefined = undefined

  constructor(
    readonly host: JobHost,
    readonly id: number,
    readonly taskId: number,
    readonly flags: number
  ) {}

  get address(): TaskAddress {
    return this.host.loader.addressOf(this.taskId)
  }

  /** Whether it runs a user's handler. */
  get isCall(): boolean {
    return (this.flags & (Flag.Ticket | Flag.Errand | Flag.Rehearsal)) === 0
  }

  get hasEnded(): boolean {
    return this.state === "ended"
  }

  /** Asking looks for the parent's word. */
  get cancelled(): boolean {
    const { cancellation } = this
    if (cancellation.state === "noticed" || this.hasEnded) return cancellation.state === "noticed"
    this.host.line.poll()
    if (cancellation.state === "none") return false
    cancellation.notice()
    return true
  }

  /** Makes the handle end with the job. */
  own(handle: Handle): Handle {
    this.owned ??= new Set()
    handle.holder = this.owned.add(handle)
    return handle
  }

  owns(handle: Handle): boolean {
    return this.owned?.has(handle) === true
  }

  /** Resolves once the input has its attachments, if it has any. */
  fetchAttachments(): Promise<void> | undefined {
    if ((this.flags & Flag.Attachments) === 0) return undefined
    return new Promise((resolve) => {
      this.host.parent.ask(this.id, { kind: "Attachments" }, (_, attachments) => {
        if (this.hasEnded) closePorts(attachments)
        else this.input.attachments = attachments
        resolve()
      })
    })
  }

  start(task: Definition): void {
    this.state = move(MOVES, this.state, "running")
    this.task = task
  }

  noteTime(event: Timing["event"]): void {
    const { driver, parent } = this.host
    if ((this.flags & Flag.Timed) !== 0) parent.ask(this.id, { kind: "Timing", event, atMillis: driver.now() })
  }

  /** Makes this failure the job's outcome, in place of anything before it. */
  fail(cause: WireCause): void {
    if (!this.hasEnded) this.outcome.fail(this.host.line.route, this.task ?? this.address, cause)
  }

  /** Fails a job whose handler is not running. */
  refuse(error: unknown): void {
    this.fail({ kind: "Refuse", value: error })
    this.finish()
  }

  /** Fails it now. Its code is told to stop, and whatever that does later is ignored. */
  abort(cause: WireCause): void {
    this.fail(cause)
    this.report()
    this.host.line.flush()
    if (this.cancellation.state !== "noticed") this.cancellation.notice()
  }

  /** Its handler has nothing more to do. */
  finish(): void {
    const { cancellation } = this
    const { driver } = this.host
    if (driver.linger === undefined || !this.isCall) return this.report()
    cancellation.listener = driver.linger(this.address.name, () => this.report())
    if (cancellation.state === "noticed") cancellation.listener()
  }

  /** Synchronous code cannot release a mutex once its call has ended. A job that is alone answers for all such. */
  releaseLocks(): void {
    const { line, running } = this.host
    line.route.sync.endTask(running.total > 1 ? this : undefined)
  }

  private report(): void {
    if (this.hasEnded) return
    const { host, input, outcome } = this
    this.state = move(MOVES, this.state, "ended")
    this.releaseLocks()
    host.loader.effects?.flush()
    this.noteTime("Finished")
    const kind = outcome.state === "failure" ? Frame.Failure : Frame.Success
    host.line.send(
      (this.flags & Flag.Errand) === 0 ? kind : Frame.Report,
      this.id,
      outcome.take(),
      this.owned,
      input.borrowed
    )

    this.owned = undefined
    input.release(host.line.route)
    host.onFinished(this)
  }
}
