/** A child thread, as its parent sees it. */
import { ThreadError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type {
  Launch,
  OutputName,
  SpawnedThread,
  ThreadBackend,
  ThreadExit,
  ThreadSettings
} from "../../backends/ThreadBackend.js"
import { messageOf } from "../base/check.js"
import { Lenience } from "../codec/Lenience.js"
import type { Delivery, Route } from "../codec/Parcel.js"
import type { Notice } from "../memory/RemoteRefs.js"
import { Channel, type FrameHandler } from "./Channel.js"
import type { IdleSet } from "./IdleSet.js"
import { Frame, type Reply } from "./protocol.js"

/** Nothing is gained by a large ring in the simulation, where making one is much of the cost of a seed. */
const SIMULATED_RING_WORDS = 256

/** What a worker is part of. */
export interface WorkerHost {
  readonly backend: ThreadBackend
  readonly idleSet: IdleSet
  readonly route: Route
  readonly settings: ThreadSettings
  readonly launch: Launch
  task(id: number): Definition
  onReady(worker: WorkerHandle): void
  /** Its channel may be read again. */
  onResumed(): void
  /** It takes no more jobs. */
  onLeaving(worker: WorkerHandle): void
  onJobFrame(worker: WorkerHandle, kind: number, job: number, delivery: Delivery): void
  /** Its last frame has been handled and its buffers reclaimed. */
  onExit(worker: WorkerHandle, exitCode: number, explain: () => ThreadError): void
}

export class WorkerHandle implements FrameHandler {
  readonly channel: Channel
  readonly thread: SpawnedThread
  osId: number | undefined = undefined
  ready = false
  /** It was asked to finish its jobs and exit. */
  stopping = false
  killed = false
  /** The name of a task that did not stop when it was cancelled. The thread is killed once that harms no other. */
  condemnedFor: string | undefined = undefined
  /** How many of its jobs are streams whose consumers have stopped pulling. */
  stalledJobs = 0
  /** Whether it ended a job since the last idle sweep, since the watchdog's last look, and ever. */
  active = true
  progressed = true
  proven = false
  /** When it was given up for a replacement. */
  replacedMillis: number | undefined = undefined
  /** How many of the watchdog's looks in a row found its event loop blocked, and how long that had slept at the last. */
  silentLooks = 0
  idleMillis = 0
  stopTimer: (() => void) | undefined = undefined
  private exit: ThreadExit | undefined = undefined
  private error: ThreadError | undefined = undefined
  private isParentExiting = false
  /** What was put off while the channel is paused. */
  private readonly afterPause: Array<() => void> = []

  /** Throws `LimitExceeded`, or whatever the backend throws. */
  constructor(
    private readonly host: WorkerHost,
    readonly seat: number,
    /** Which keyed queues it serves. A thread above the maximum serves none. */
    public home: number | undefined
  ) {
    const { idleSet, launch, route, settings } = host
    const { remoteRefs, heap, mappingsCross } = route
    const memory = Channel.allocate(host.backend.driver.isConcurrent ? undefined : SIMULATED_RING_WORDS)
    const row = heap.accounting.openRow()
    const { accounting, limitBytes } = heap
    try {
      this.thread = host.backend.spawn({
        boot: {
          idleSet: idleSet.memory,
          seat,
          channel: memory,
          accounting: accounting.memory,
          row,
          limitBytes,
          mappingsCross,
          settings
        },
        launch,
        syncMemory: () => route.sync.memory,
        local: { memory: heap.backend, dataTypes: route.dataTypes, task: (id) => host.task(id) },
        onExit: (exit) => this.exited(exit),
        onOwnExit: () => this.printRest()
      })
    } catch (error) {
      accounting.closeRow(row)
      throw error
    }
    const parker = idleSet.parker(seat)
    this.channel = new Channel(memory, "parent", this.thread.port, route, this, () => parker.unpark())
    this.channel.neighbour = remoteRefs.addChild(row, (notice) => this.channel.post(Frame.Notice, 0, notice))
  }

  get isStalled(): boolean {
    return this.stalledJobs > 0
  }

  /** Why it runs no more jobs, in words that follow its name. */
  get fate(): string {
    const { condemnedFor, exit } = this
    const why = condemnedFor === undefined ? "" : ` to stop task "${condemnedFor}"`
    if (this.killed) return `was killed${why}`
    if (exit?.thrown?.outOfMemory) return "reached its heap limit"
    if (exit?.thrown !== undefined) return `threw: ${messageOf(exit.thrown.value)}`
    if (exit !== undefined && !(this.stopping && exit.exitCode === 0)) return `exited with code ${exit.exitCode}`
    return `was replaced${why || ", as it is by `recycleAfter` or after an uncaught error"}`
  }

  readonly reply: Reply = (answer) => this.channel.post(Frame.Answer, 0, answer, undefined, Lenience.Diagnostic)

  onFrame(kind: number, job: number, delivery: Delivery): void {
    if (kind === Frame.Output) {
      this.host.backend.print(...(delivery.next() as [OutputName, string | Uint8Array]))
    } else if (this.isParentExiting && kind !== Frame.Record) {
      return
    } else if (kind === Frame.Notice) {
      this.host.route.remoteRefs.onNotice(this.channel.neighbour, delivery.next() as Notice)
    } else if (kind === Frame.Ready) {
      this.ready = true
      this.osId = delivery.next() as number | undefined
      this.host.onReady(this)
    } else if (kind === Frame.LoadLateTypes) {
      this.pauseFor(this.host.route.dataTypes?.loadLateTypes())
    } else if (kind === Frame.Leaving) {
      this.host.onLeaving(this)
    } else if (kind === Frame.StartFailed) {
      this.error = delivery.next() as ThreadError
    } else {
      this.host.onJobFrame(this, kind, job, delivery)
    }
  }

  /** Handles all that it has sent, and says so. If the channel is paused, that is not yet possible, and `retry` is called later. */
  drain(retry: () => void): boolean {
    this.channel.poll()
    if (this.channel.isPaused) this.afterPause.push(retry)
    return !this.channel.isPaused
  }

  /** If the loading fails, the value that needs it arrives without its class. */
  private pauseFor(loading: Promise<void> | undefined): void {
    if (loading === undefined) return
    const resume = () => {
      this.channel.isPaused = false
      for (const retry of this.afterPause.splice(0)) retry()
      this.host.onResumed()
    }
    this.channel.isPaused = true
    loading.then(resume, resume)
  }

  /** What it has printed and logged is still wanted. A result is not: that would run the program on after its exit. */
  private printRest(): void {
    this.isParentExiting = true
    this.channel.isPaused = false
    this.channel.poll()
  }

  private exited(exit: ThreadExit): void {
    if (!this.drain(() => this.exited(exit))) return
    this.exit = exit
    const { remoteRefs, heap, sync } = this.host.route
    sync.reap(heap.accounting.family(this.channel.neighbour.row), heap.accounting.lastRow)
    remoteRefs.removeChild(this.channel.neighbour)
    // Most threads end because they were told to, and an error costs a stack trace.
    this.host.onExit(this, exit.exitCode, () => (this.error ??= this.explain(exit)))
  }

  private explain({ exitCode, thrown }: ThreadExit): ThreadError {
    const error = (reason: ThreadError["reason"], what = this.fate) =>
      new ThreadError({ reason, exitCode, cause: thrown?.value, detail: `Thread ${this.thread.id} ${what}` })
    if (this.killed) return error("Killed")
    if (thrown?.outOfMemory) return error("OutOfMemory")
    if (!this.ready) return error("StartFailed", `did not start: it ${this.fate}`)
    return thrown === undefined ? error("Exited", `exited with code ${exitCode}`) : error("UncaughtError")
  }
}

/** The error for a thread that the system would not create. */
export const startFailure = (cause: unknown): ThreadError =>
  new ThreadError({
    // POSIX reports a lack of memory for a stack as EAGAIN.
    reason: /\b(ENOMEM|EAGAIN)\b/.test(messageOf(cause)) ? "OutOfMemory" : "StartFailed",
    detail: `Cannot start a thread: ${messageOf(cause)}`,
    cause
  })
