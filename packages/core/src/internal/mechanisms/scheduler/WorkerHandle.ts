/** A child thread, as its parent sees it. */
import { ThreadError } from "../../../PalError.js"
import type { SpawnedThread, ThreadBackend, ThreadExit, ThreadSettings } from "../../backends/ThreadBackend.js"
import { messageOf } from "../base/check.js"
import type { Definition } from "../base/taskRegistry.js"
import type { Delivery, Route } from "../codec/Parcel.js"
import type { Notice } from "../memory/RemoteRefs.js"
import { type FrameHandler, Link } from "./Channel.js"
import type { Board } from "./IdleSet.js"
import { Frame } from "./protocol.js"

/** Nothing is gained by a large ring in the simulation, where making one is much of the cost of a seed. */
const SIMULATED_RING_WORDS = 256

/** What a member is part of. */
export interface MemberHost {
  readonly backend: ThreadBackend
  readonly board: Board
  readonly route: Route
  readonly settings: ThreadSettings
  task(id: number): Definition
  onReady(member: Member): void
  onJobFrame(member: Member, kind: number, job: number, delivery: Delivery): void
  /** Its last frame has been handled and its buffers reclaimed. */
  onExit(member: Member, error: ThreadError): void
}

export class Member implements FrameHandler {
  readonly link: Link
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
    private readonly host: MemberHost,
    readonly seat: number,
    /** Which keyed lanes it serves. A thread above the maximum serves none. */
    public home: number | undefined
  ) {
    const { board, route, settings } = host
    const { exchange, heap, mappingsCross } = route
    const memory = Link.allocate(host.backend.scheduler.isConcurrent ? undefined : SIMULATED_RING_WORDS)
    const row = heap.ledger.openRow()
    const { ledger, limitBytes } = heap
    try {
      this.thread = host.backend.spawn({
        boot: {
          board: board.memory,
          seat,
          link: memory,
          ledger: ledger.memory,
          row,
          limitBytes,
          mappingsCross,
          settings
        },
        syncMemory: () => route.sync.memory,
        local: { heap, dataTypes: route.dataTypes, task: (id) => host.task(id) },
        onExit: (exit) => this.exited(exit)
      })
    } catch (error) {
      ledger.closeRow(row)
      throw error
    }
    const bell = board.bell(seat)
    this.link = new Link(memory, "parent", this.thread.port, route, this, () => bell.ring())
    this.link.neighbour = exchange.addChild(row, (notice) => this.link.post(Frame.Notice, 0, notice))
  }

  onFrame(kind: number, job: number, delivery: Delivery): void {
    if (kind === Frame.Notice) {
      this.host.route.exchange.onNotice(this.link.neighbour, delivery.next() as Notice)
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
    this.link.poll()
    const { exchange, heap, sync } = this.host.route
    sync.reap(heap.ledger.family(this.link.neighbour.row), heap.ledger.lastRow)
    exchange.removeChild(this.link.neighbour)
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
