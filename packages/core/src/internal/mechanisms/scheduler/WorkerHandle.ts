/** A worker, as its parent sees it: what it has been told, how far it has come, and how it ended. */
import { ThreadError } from "../../../PalError.js"
import type { Isolation } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import type { Driver, ThreadExit } from "../../backends/ThreadBackend.js"
import { messageOf } from "../base/check.js"
import { MAX_LOAD_MILLIS } from "../base/limits.js"
import { type Moves, move } from "../base/states.js"
import { Lenience } from "../codec/Lenience.js"
import type { Delivery } from "../codec/Parcel.js"
import { Frame } from "../transport/protocol.js"
import type { Link, LinkListener, Shipment, Transport } from "../transport/Transport.js"
import { nextTicket, type Reply } from "../transport/wireRequests.js"
import type { Job, Target } from "./Job.js"

/** One that is `stopping` was asked to finish its jobs and exit. */
type State = "serving" | "stopping" | "killed"

const MOVES: Moves<State> = { serving: ["stopping", "killed"], stopping: ["killed"], killed: [] }

/** One is `proven` once it has ended a job, or died on one. */
type Standing = "starting" | "ready" | "proven"

const STANDINGS: Moves<Standing> = { starting: ["ready"], ready: ["proven"], proven: ["proven"] }

/**
 * Whether it has a share of the `Budget`.
 *
 *   off       it has no job, and claims none
 *   fresh     it has been given a share, and has not looked for a job yet
 *   on        it claims jobs
 *   leaving   it claims no more, and may still have some
 */
type Duty = "off" | "fresh" | "on" | "leaving"

const DUTIES: Moves<Duty> = { off: ["fresh"], fresh: ["on"], on: ["leaving", "off"], leaving: ["on", "off"] }

/**
 *   common   takes any job
 *   leased   has no home, and takes only the jobs that are addressed to it
 *   spare    the same, but no lease has it. It is used before another is started.
 */
export type Role = "common" | "leased" | "spare"

const ROLES: Moves<Role> = { common: ["spare"], spare: ["common", "leased"], leased: ["spare"] }

/** What it is loading, as `Frame.Loading` says. */
interface Load {
  job: number
  task: number
  isOverlong: boolean
  readonly stopTimer: () => void
}

/** What a worker is part of. */
export interface WorkerHost {
  readonly transport: Transport
  readonly driver: Driver
  readonly dataTypes: DataTypes
  onReady(worker: WorkerHandle): void
  onLoaded(): void
  onOverlongLoad(worker: WorkerHandle): void
  /** The job is in its queue again, and has not started. */
  onReturned(worker: WorkerHandle, job: Shipment): void
  /** It is to be replaced now. */
  onLeaving(worker: WorkerHandle): void
  onRequest(worker: WorkerHandle, job: number, delivery: Delivery, reply?: Reply): void
  /** A chunk, a success, a failure, or news of an errand. */
  onJobFrame(worker: WorkerHandle, kind: number, job: number, delivery: Delivery): void
  /** Its last frame has been handled and its buffers reclaimed. */
  onExit(worker: WorkerHandle, explain: (task?: string) => ThreadError): void
}

const wordsFor = ({ crash, damage, exitCode, signal = crash }: ThreadExit): string => {
  if (damage !== undefined) return `was killed, since something wrote to its pipe to the parent: ${messageOf(damage)}`
  return signal === undefined ? `exited with code ${exitCode}` : `was ended by ${signal}`
}

export class WorkerHandle implements LinkListener, Target {
  readonly link: Link
  state: State = "serving"
  standing: Standing = "starting"
  duty: Duty = "on"
  role: Role = "common"
  /** Whether it takes no job until the errands that it started with have ended. */
  isGreeting = false
  /** Whether it has asked to be replaced. */
  isWorn = false
  /** Its errands that have not settled, and those of them that may be keeping its event loop. */
  readonly errands: Set<Job> = new Set()
  readonly underway: Set<Job> = new Set()
  /** How many errands it has reported. */
  reports = 0
  load: Load | undefined = undefined
  /** Since when it has been starting, or loading. */
  warmingMillis: number | undefined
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
  private lossError: ThreadError | undefined = undefined
  private lastTicket = 0
  private dutyTicket = 0
  private owesDone = false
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
    this.warmingMillis = host.driver.now()
  }

  get kind(): Isolation {
    return this.link.kind
  }

  get id(): number {
    return this.link.id
  }

  get name(): string {
    return `${this.link.kind === "thread" ? "Thread" : "Process"} ${this.link.id}`
  }

  get isReady(): boolean {
    return this.standing !== "starting"
  }

  get isWarm(): boolean {
    return this.isReady && !this.isGreeting
  }

  get isGone(): boolean {
    return this.state !== "serving" || this.exit !== undefined
  }

  get wasDismissed(): boolean {
    return this.state !== "serving" && !this.load?.isOverlong
  }

  get loss(): ThreadError {
    const detail = `The call did not run, since its ${this.kind} ${this.id} ${this.fate}`
    this.lossError ??= new ThreadError({ reason: "StateLost", detail })
    return this.lossError
  }

  /** Whether a job that any worker could run must not count on this one. */
  get isHeld(): boolean {
    return this.stalledJobs > 0 || this.role !== "common"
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
    if (this.load?.isOverlong) return `was killed, since a module took over ${MAX_LOAD_MILLIS / 1000} s to load`
    if (this.isKilled) return `was killed${why}`
    if (exit?.thrown?.outOfMemory) return "reached its heap limit"
    if (exit?.thrown !== undefined) return `threw: ${messageOf(exit.thrown.value)}`
    if (exit !== undefined && !this.hasStopped) return wordsFor(exit)
    return `was replaced${why || ", as it is by `recycleAfter` or after an uncaught error"}`
  }

  prove(): void {
    this.standing = move(STANDINGS, this.standing, "proven")
  }

  /** What blocked it has ended, and was a load or an errand. */
  excuseSilence(): void {
    this.silentLooks = 0
    this.progressed = true
  }

  stop(): void {
    this.state = move(MOVES, this.state, "stopping")
    this.updateDoom()
    this.link.post(Frame.Stop, 0, undefined)
  }

  /** Lets it claim jobs, unless there is a reason not to. */
  updateDoom(): void {
    const { condemnedFor, duty, isGreeting, state } = this
    const isOffDuty = duty === "off" || duty === "leaving"
    this.link.setDoomed(condemnedFor !== undefined || state !== "serving" || isGreeting || isOffDuty)
  }

  setRole(role: Role): void {
    if ((role === "common") !== (this.role === "common")) this.link.setReserved(role !== "common")
    this.role = move(ROLES, this.role, role)
  }

  /** It goes on from `fresh` and `leaving` by itself. Only a new worker can be set `off`. */
  setDuty(duty: Duty): void {
    this.duty = move(DUTIES, this.duty, duty)
    this.owesDone = false
    this.updateDoom()
    if (duty === "fresh" || duty === "leaving") this.askForDone(duty === "fresh" ? Frame.Resume : Frame.Rest)
  }

  /** Makes sure that its parent hears from it if it finds no job. */
  reportWhenIdle(): void {
    if (!this.owesDone) this.askForDone(Frame.Rest)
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

  afterDrain(callback: () => void): void {
    if (this.drain(() => this.afterDrain(callback))) callback()
  }

  onFrame(kind: number, job: number, delivery: Delivery): void {
    if (kind === Frame.Request) {
      this.host.onRequest(this, job, delivery)
    } else if (this.isParentExiting) {
      return
    } else if (kind === Frame.Question) {
      this.host.onRequest(this, job, delivery, this.nextReply())
    } else if (kind === Frame.Ready) {
      this.standing = move(STANDINGS, this.standing, "ready")
      this.warmingMillis = undefined
      this.osId = delivery.next() as number | undefined
      this.host.onReady(this)
    } else if (kind === Frame.LoadLateTypes) {
      this.pauseFor(this.host.dataTypes.loadLateTypes())
    } else if (kind === Frame.Loading) {
      this.onLoading(job, delivery.next() as number | undefined)
    } else if (kind === Frame.Done) {
      if (this.owesDone && job === this.dutyTicket) this.onDone()
    } else if (kind === Frame.Leaving) {
      this.isWorn = true
      if (delivery.next() === false || this.role !== "leased") this.host.onLeaving(this)
    } else if (kind === Frame.StartFailed) {
      this.error = delivery.next() as ThreadError
    } else {
      this.host.onJobFrame(this, kind, job, delivery)
    }
  }

  onReturned(job: Shipment): void {
    this.host.onReturned(this, job)
  }

  /** What it has printed and logged is still wanted. A result or a question is not: that would run the program on after its exit. */
  onOwnExit(): void {
    this.isParentExiting = true
    this.link.isPaused = false
    this.link.poll()
  }

  onExit(exit: ThreadExit): void {
    this.exit = exit
    this.load?.stopTimer()
    this.link.release()
    // Most workers end because they were told to, and an error costs a stack trace.
    this.host.onExit(this, (task) => this.error ?? this.explain(exit, task))
  }

  private get hasStopped(): boolean {
    return this.state === "stopping" && this.exit?.exitCode === 0
  }

  private askForDone(kind: number): void {
    this.owesDone = true
    this.dutyTicket = nextTicket(this.dutyTicket)
    this.link.post(kind, this.dutyTicket, undefined)
  }

  private onDone(): void {
    this.owesDone = false
    if (this.duty !== "on") this.duty = move(DUTIES, this.duty, this.duty === "fresh" ? "on" : "off")
  }

  private onLoading(job: number, task: number | undefined): void {
    const { driver } = this.host
    if (task === undefined) {
      this.load?.stopTimer()
      this.load = this.warmingMillis = undefined
      this.excuseSilence()
      return this.host.onLoaded()
    }
    if (this.load !== undefined) return void Object.assign(this.load, { job, task })

    const expire = () => {
      if (this.load !== load || this.isKilled || this.exit !== undefined) return
      load.isOverlong = true
      this.host.onOverlongLoad(this)
    }
    const load: Load = {
      job,
      task,
      isOverlong: false,
      stopTimer: driver.timer(MAX_LOAD_MILLIS, () => this.link.catchUp(expire))
    }
    this.load = load
    this.warmingMillis = driver.now()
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

  private explain(exit: ThreadExit, task: string | undefined): ThreadError {
    const { exitCode, signal, stderr, thrown } = exit
    const error = (reason: ThreadError["reason"], what = this.fate) =>
      new ThreadError({ reason, task, exitCode, signal, stderr, cause: thrown?.value, detail: `${this.name} ${what}` })
    if (this.isKilled) return error("Killed")
    if (thrown?.outOfMemory) return error("OutOfMemory")
    if (!this.isReady) return error("StartFailed", `did not start: it ${this.fate}`)
    if (thrown !== undefined) return error("UncaughtError")
    return error((signal ?? exit.crash ?? exit.damage) === undefined ? "Exited" : "Crashed", wordsFor(exit))
  }
}

/** The error for a worker that the system would not create. */
export const startFailure = (kind: Isolation, cause: unknown): ThreadError =>
  cause instanceof ThreadError
    ? cause
    : new ThreadError({
        // POSIX reports a lack of memory for a stack as EAGAIN.
        reason: /\b(ENOMEM|EAGAIN)\b/.test(messageOf(cause)) ? "OutOfMemory" : "StartFailed",
        detail: `Cannot start a ${kind}: ${messageOf(cause)}`,
        cause
      })
