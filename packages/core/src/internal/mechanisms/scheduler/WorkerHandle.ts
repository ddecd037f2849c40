/** A child thread, as its parent sees it. */
import { ThreadError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { SpawnedThread, ThreadBackend, ThreadExit, ThreadSettings } from "../../backends/ThreadBackend.js"
import { messageOf } from "../base/check.js"
import type { Delivery, Route } from "../codec/Parcel.js"
import type { Notice } from "../memory/RemoteRefs.js"
import { Channel, type FrameHandler } from "./Channel.js"
import type { IdleSet } from "./IdleSet.js"
import { Frame } from "./protocol.js"

/** Nothing is gained by a large ring in the simulation, where making one is much of the cost of a seed. */
const SIMULATED_RING_WORDS = 256

/** What a worker is part of. */
export interface WorkerHost {
  readonly backend: ThreadBackend
  readonly idleSet: IdleSet
  readonly route: Route
  readonly settings: ThreadSettings
  task(id: number): Definition
  onReady(worker: WorkerHandle): void
  onJobFrame(worker: WorkerHandle, kind: number, job: number, delivery: Delivery): void
  /** Its last frame has been handled and its buffers reclaimed. */
  onExit(worker: WorkerHandle, error: ThreadError): void
}

export class WorkerHandle implements FrameHandler {
  readonly channel: Channel
  readonly thread: SpawnedThread
  osId: number | undefined = undefined
  ready = false
  /** It was asked to finish its job and exit. */
  stopping = false
  killed = false
  /** Its job is a stream whose consumer has stopped pulling. */
  stalled = false
  /** Whether it ended a job since the last idle sweep, and ever. */
  active = true
  proven = false
  stopTimer: (() => void) | undefined = undefined
  private startError: ThreadError | undefined = undefined

  /** Throws `LimitExceeded`, or whatever the backend throws. */
  constructor(
    private readonly host: WorkerHost,
    readonly seat: number,
    /** Which keyed queues it serves. A thread above the maximum serves none. */
    public home: number | undefined
  ) {
    const { idleSet, route, settings } = host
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
        syncMemory: () => route.sync.memory,
        local: { memory: heap.backend, dataTypes: route.dataTypes, task: (id) => host.task(id) },
        onExit: (exit) => this.exited(exit)
      })
    } catch (error) {
      accounting.closeRow(row)
      throw error
    }
    const parker = idleSet.parker(seat)
    this.channel = new Channel(memory, "parent", this.thread.port, route, this, () => parker.unpark())
    this.channel.neighbour = remoteRefs.addChild(row, (notice) => this.channel.post(Frame.Notice, 0, notice))
  }

  onFrame(kind: number, job: number, delivery: Delivery): void {
    if (kind === Frame.Notice) {
      this.host.route.remoteRefs.onNotice(this.channel.neighbour, delivery.next() as Notice)
    } else if (kind === Frame.Ready) {
      this.ready = true
      this.osId = delivery.next() as number | undefined
      this.host.onReady(this)
    } else if (kind === Frame.StartFailed) {
      this.startError = delivery.next() as ThreadError
    } else {
      this.host.onJobFrame(this, kind, job, delivery)
    }
  }

  private exited(exit: ThreadExit): void {
    this.channel.poll()
    const { remoteRefs, heap, sync } = this.host.route
    sync.reap(heap.accounting.family(this.channel.neighbour.row), heap.accounting.lastRow)
    remoteRefs.removeChild(this.channel.neighbour)
    this.host.onExit(this, this.startError ?? this.explain(exit))
  }

  private explain({ exitCode, thrown }: ThreadExit): ThreadError {
    const error = (reason: ThreadError["reason"], what: string) =>
      new ThreadError({ reason, exitCode, cause: thrown?.value, detail: `Thread ${this.thread.id} ${what}` })
    if (this.killed) return error("Killed", "was killed")
    if (thrown?.outOfMemory) return error("OutOfMemory", "reached its heap limit")
    const ending = thrown === undefined ? `exited with code ${exitCode}` : `threw: ${messageOf(thrown.value)}`
    if (!this.ready) return error("StartFailed", `did not start: it ${ending}`)
    return error(thrown === undefined ? "Exited" : "UncaughtError", ending)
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
