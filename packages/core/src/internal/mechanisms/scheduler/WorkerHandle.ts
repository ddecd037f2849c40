/** A worker, as its parent sees it: what it has been told, how far it has come, and how it ended. */
import { ThreadError } from "../../../PalError.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import type { ThreadExit } from "../../backends/ThreadBackend.js"
import { messageOf } from "../base/check.js"
import { type Moves, move } from "../base/states.js"
import { Lenience } from "../codec/Lenience.js"
import type { Delivery } from "../codec/Parcel.js"
import { Frame } from "../transport/protocol.js"
import type { Link, LinkListener, Transport } from "../transport/Transport.js"
import { nextTicket, type Reply } from "../transport/wireRequests.js"

/** One that is `stopping` was asked to finish its jobs and exit. */
type State = "serving" | "stopping" | "killed"

const MOVES: Moves<State> = { serving: ["stopping", "killed"], stopping: ["killed"], killed: [] }

/** One is `proven` once it has ended a job, or died on one. */
type Standing = "starting" | "ready" | "proven"

const STANDINGS: Moves<Standing> = { starting: ["ready"], ready: ["proven"], proven: ["proven"] }

/** What a worker is part of. */
export interface WorkerHost {
  readonly transport: Transport
  readonly dataTypes: DataTypes
  onReady(worker: WorkerHandle): void
  /** It takes no more jobs. */
  onLeaving(worker: WorkerHandle): void
  onRequest(job: number, delivery: Delivery, reply?: Reply): void
  /** A chunk, a success or a failure. */
  onJobFrame(worker: WorkerHandle, kind: number, job: number, delivery: Delivery): void
  /** Its last frame has been handled and its buffers reclaimed. `loadingTask` is 0 unless it died in a task's module. */
  onExit(worker: WorkerHandle, loadingTask: number, explain: () => ThreadError): void
}

export class WorkerHandle implements LinkListener {
  readonly link: Link
  state: State = "serving"
  standing: Standing = "starting"
  osId: number | undefined = undefined
  /** The name of a task that did not stop when it was cancelled. The worker is killed once that harms no other. */
  condemnedFor: string | undefined = undefined
  /** How many of its jobs are streams whose consumers have stopped pulling. */
  stalledJobs = 0
  /** Whether it ended a job since the last idle sweep, and since the watchdog's last look. */
  active = true
  progressed = true
  /** When it was given up for a replacement. */
  replacedMillis: number | undefined = undefined
  /** How many of the watchdog's looks in a row found its event loop blocked. */
  silentLooks = 0
  stopTimer: (() => void) | undefined = undefined
  private exit: ThreadExit | undefined = undefined
  private error: ThreadError | undefined = undefined
  private lastTicket = 0
  private isParentExiting = false
  /** What was put off while the link is paused. */
  private readonly afterPause: Array<() => void> = []

  /** Throws what `Transport.start` throws. */
  constructor(
    private readonly host: WorkerHost,
    readonly seat: number,
    /** Which keyed queues it serves. A worker above the maximum serves none. */
    public home: number | undefined
  ) {
    this.link = host.transport.start(seat, home, this)
  }

  get isReady(): boolean {
    return this.standing !== "starting"
  }

  get isKilled(): boolean {
    return this.state === "killed"
  }

  get isStalled(): boolean {
    return this.stalledJobs > 0
  }

  /** Whether it got ready, and then ended in a way that its parent did not ask for. */
  get hasDiedUnasked(): boolean {
    return this.isReady && !this.isKilled && this.exit !== undefined && !this.hasStopped
  }

  /** Why it runs no more jobs, in words that follow its name. */
  get fate(): string {
    const { condemnedFor, exit } = this
    const why = condemnedFor === undefined ? "" : ` to stop task "${condemnedFor}"`
    if (this.isKilled) return `was killed${why}`
    if (exit?.thrown?.outOfMemory) return "reached its heap limit"
    if (exit?.thrown !== undefined) return `threw: ${messageOf(exit.thrown.value)}`
    if (exit !== undefined && !this.hasStopped) return `exited with code ${exit.exitCode}`
    return `was replaced${why || ", as it is by `recycleAfter` or after an uncaught error"}`
  }

  prove(): void {
    this.standing = move(STANDINGS, this.standing, "proven")
  }

  stop(): void {
    this.state = move(MOVES, this.state, "stopping")
    this.link.post(Frame.Stop, 0, undefined)
  }

  kill(): void {
    this.state = move(MOVES, this.state, "killed")
    this.link.kill()
  }

  /** Handles all that it has sent, and says so. If the link is paused, that is not yet possible, and `retry` is called later. */
  drain(retry: () => void): boolean {
    const { link } = this
    link.poll()
    if (link.isPaused) this.afterPause.push(retry)
    return !link.isPaused
  }

  onFrame(kind: number, job: number, delivery: Delivery): void {
    if (kind === Frame.Request) {
      this.host.onRequest(job, delivery)
    } else if (this.isParentExiting) {
      return
    } else if (kind === Frame.Question) {
      this.host.onRequest(job, delivery, this.nextReply())
    } else if (kind === Frame.Ready) {
      this.standing = move(STANDINGS, this.standing, "ready")
      this.osId = delivery.next() as number | undefined
      this.host.onReady(this)
    } else if (kind === Frame.LoadLateTypes) {
      this.pauseFor(this.host.dataTypes.loadLateTypes())
    } else if (kind === Frame.Leaving) {
      this.host.onLeaving(this)
    } else if (kind === Frame.StartFailed) {
      this.error = delivery.next() as ThreadError
    } else {
      this.host.onJobFrame(this, kind, job, delivery)
    }
  }

  /** What it has printed and logged is still wanted. A result or a question is not: that would run the program on after its exit. */
  onOwnExit(): void {
    this.isParentExiting = true
    this.link.isPaused = false
    this.link.poll()
  }

  onExit(exit: ThreadExit): void {
    if (!this.drain(() => this.onExit(exit))) return
    const { loadingTask } = this.link
    this.exit = exit
    this.link.release()
    // Most workers end because they were told to, and an error costs a stack trace.
    this.host.onExit(this, loadingTask, () => (this.error ??= this.explain(exit)))
  }

  private get hasStopped(): boolean {
    return this.state === "stopping" && this.exit?.exitCode === 0
  }

  private nextReply(): Reply {
    const ticket = nextTicket(this.lastTicket)
    this.lastTicket = ticket
    return (answer, attachments) => this.link.post(Frame.Answer, ticket, answer, attachments, Lenience.Diagnostic)
  }

  /** If the loading fails, the value that needs it arrives without its class. */
  private pauseFor(loading: Promise<void> | undefined): void {
    if (loading === undefined) return
    const resume = () => {
      this.link.isPaused = false
      for (const retry of this.afterPause.splice(0)) retry()
      this.host.transport.requestPoll()
    }
    this.link.isPaused = true
    loading.then(resume, resume)
  }

  private explain({ exitCode, thrown }: ThreadExit): ThreadError {
    const error = (reason: ThreadError["reason"], what = this.fate) =>
      new ThreadError({ reason, exitCode, cause: thrown?.value, detail: `Thread ${this.link.id} ${what}` })
    if (this.isKilled) return error("Killed")
    if (thrown?.outOfMemory) return error("OutOfMemory")
    if (!this.isReady) return error("StartFailed", `did not start: it ${this.fate}`)
    return thrown === undefined ? error("Exited", `exited with code ${exitCode}`) : error("UncaughtError")
  }
}

/** The error for a worker that the system would not create. */
export const startFailure = (cause: unknown): ThreadError =>
  new ThreadError({
    // POSIX reports a lack of memory for a stack as EAGAIN.
    reason: /\b(ENOMEM|EAGAIN)\b/.test(messageOf(cause)) ? "OutOfMemory" : "StartFailed",
    detail: `Cannot start a thread: ${messageOf(cause)}`,
    cause
  })
