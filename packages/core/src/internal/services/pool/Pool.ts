/**
 * A pool's gate: it admits calls to an Executor up to a bound, makes the rest wait, and closes. A lease has one of its own.
 *
 * Its state only moves down this table, and may skip rows.
 *
 *   open         takes work
 *   draining     lets all that it has taken finish
 *   finishing    lets scheduled tasks finish, and has cancelled the calls whose callers wait
 *   cancelling   has cancelled everything
 *   closed       nothing is left
 */
import { Closed, LimitExceeded } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import { checkChoice, checkOptions } from "../../mechanisms/base/check.js"
import { Fifo } from "../../mechanisms/base/Fifo.js"
import { assert, present } from "../../mechanisms/base/invariant.js"
import { DEFAULT_DRAIN_MILLIS, MAX_BLOCKED_MILLIS, MAX_WAITING_CALLERS } from "../../mechanisms/base/limits.js"
import { NONE } from "../../mechanisms/codec/Parcel.js"
import { checkKey } from "../../mechanisms/scheduler/checkKey.js"
import type { Executor } from "../../mechanisms/scheduler/Executor.js"
import type { Job, RANKS } from "../../mechanisms/scheduler/Job.js"
import type { Timing } from "../../mechanisms/transport/wireRequests.js"
import { Address } from "./Address.js"
import { Call, type Dispatcher } from "./Call.js"
import { CancelLog } from "./CancelLog.js"
import { Dropped } from "./Dropped.js"
import type { Meters } from "./Meters.js"
import { Occupancy } from "./Occupancy.js"

type Priority = "high" | "normal" | "low"

const STATES = ["open", "draining", "finishing", "cancelling", "closed"] as const
const PRIORITIES: ReadonlyArray<Priority> & { length: typeof RANKS } = ["high", "normal", "low"] as const
const BOOLEANS = [true, false]
const NORMAL = 1

export interface Placement {
  readonly priority?: Priority | undefined
  readonly key?: string | number | undefined
  readonly stateless?: boolean | undefined
}

/** What to do when the queue is full. `continue` is for the later parts of work that was taken while open. */
export type Admission = "wait" | "refuse" | "continue"

export type Closing = "draining" | "finishing" | "cancelling"

export interface PoolLimits {
  readonly maxQueued: number
  readonly graceMillis: number
  readonly drainMillis: number | undefined
}

export class Pool implements Dispatcher {
  readonly maxThreads: number
  readonly cancelLog: CancelLog
  /** For a lease's: whether a caller has been told that its thread, or the lease, has ended. */
  hasToldOfEnd = false
  private state: (typeof STATES)[number] = "open"
  private readonly occupancy: Occupancy
  private readonly waiting = PRIORITIES.map(() => new Fifo<Job>())
  private waitingCount = 0
  /** Calls that have not settled, waiting ones too. */
  private calls = 0
  /** Work in several parts, which a drain lets finish. */
  private holds = 0
  /** Streams that wait for their consumers. They leave room, since a consumer may be waiting for a call. */
  private stalled = 0
  private admitting = false
  private stopDrainTimer: (() => void) | undefined = undefined
  private dropped: Dropped
  /** What must end before it has closed. Each is told of each step of the closing. */
  private readonly dependents = new Set<(how: Closing) => void>()
  private readonly onClosed: Array<() => void> = []

  constructor(
    readonly executor: Executor,
    private readonly group: number,
    private readonly limits: PoolLimits,
    private readonly meters: Meters | undefined,
    private readonly isLease: boolean = false
  ) {
    this.maxThreads = isLease ? 1 : executor.maxWorkers
    this.dropped = new Dropped(isLease)
    this.cancelLog = new CancelLog(executor.driver)
    this.occupancy = new Occupancy(this.maxThreads)
    executor.lossListeners.add(this.onStateLost)
  }

  get isOpen(): boolean {
    return this.state === "open"
  }

  get isIdle(): boolean {
    return this.calls === 0
  }

  checkOpen(): void {
    if (!this.isOpen) throw this.refusal()
  }

  get resource(): string {
    return this.isLease ? "lease" : "Threadpool"
  }

  forLease(): Pool {
    return new Pool(this.executor, this.group, this.limits, this.meters, true)
  }

  /** For an open pool. Gives the way to say that the dependent has ended, which may be called again. */
  depend(onClosing: (how: Closing) => void): () => void {
    this.dependents.add(onClosing)
    return () => {
      if (this.dependents.delete(onClosing) && !this.isOpen) this.finishIfIdle()
    }
  }

  /** How many calls keep every thread busy: all that it can have under way, and one that is ready for it. */
  widthFor(task: Definition): number {
    return this.maxThreads * (task.concurrency + 1)
  }

  /** Throws `InvalidArgument`. */
  place<C extends Call>(operation: string, call: C, placement: Placement | undefined): C {
    call.rank = NORMAL
    if (placement === undefined) return call
    if (placement instanceof Address) return placement.put(operation, call)
    const { key, priority, stateless } = checkOptions(operation, placement)
    if (priority !== undefined) call.rank = PRIORITIES.indexOf(checkChoice(operation, "priority", priority, PRIORITIES))
    if (stateless !== undefined) checkChoice(operation, "stateless", stateless, BOOLEANS)
    if (key === undefined) return call
    const checked = checkKey(operation, key, this.maxThreads)
    call.home = checked.home
    call.keyId = checked.id
    if (!stateless) call.stateKey = checked
    return call
  }

  /** Never throws: a call that is refused settles, perhaps before this returns. True unless the call has to wait. */
  submit(call: Call, admission: Admission): boolean {
    const full = this.waitingCount > 0 || !this.hasRoomFor(call)
    if (this.state !== "open" && !(this.state === "draining" && admission === "continue")) {
      call.refuse(this.refusal())
    } else if (full && admission === "refuse") {
      call.refuse(new LimitExceeded({ resource: "queued tasks", limit: this.limits.maxQueued }))
    } else if (this.waitingCount >= MAX_WAITING_CALLERS) {
      call.refuse(new LimitExceeded({ resource: "callers waiting for the queue", limit: MAX_WAITING_CALLERS }))
    } else {
      call.dispatcher = this
      this.calls++
      this.meters?.submitted(call)
      if (this.holdIfLost(call)) return false
      if (full) {
        this.waiting[call.rank].push(call)
        this.waitingCount++
        return false
      }
      this.admit(call)
    }
    return true
  }

  cancel(call: Call): void {
    // A short `gracePeriod` is for the user's tasks, and must not cost a busy machine a thread that was only rehearsing.
    const graceMillis = call.task.isBuiltIn ? MAX_BLOCKED_MILLIS : this.limits.graceMillis
    if (!this.leaveWaiting(call)) this.executor.cancel(call, graceMillis)
  }

  /** Cancels a call only if it has not started. */
  withdraw(call: Call): void {
    if (!this.leaveWaiting(call)) this.executor.withdraw(call)
  }

  onSettled(call: Call): void {
    assert(this.calls > 0, "a call that settles was counted")
    this.calls--
    if (this.isLease && call.exit?._tag === "Failure")
      this.hasToldOfEnd ||= call.closedOut || (call.target?.isGone === true && !call.isCancelled)
    if (call.isAdmitted) this.occupancy.remove(call.task)
    this.meters?.settled(call)
    if (this.waitingCount > 0) this.admitWaiting()
    if (this.state !== "open") this.finishIfIdle()
  }

  onTimed(call: Call, timing: Timing): void {
    this.meters?.timed(call, timing)
  }

  countStalled(change: 1 | -1): void {
    this.stalled += change
    if (change > 0) this.admitWaiting()
  }

  hold(): void {
    this.holds++
  }

  unhold(): void {
    this.holds--
    if (this.state !== "open") this.finishIfIdle()
  }

  close(how: Closing, onClosed: () => void): void {
    if (this.state === "closed") return onClosed()
    this.onClosed.push(onClosed)
    if (STATES.indexOf(how) > STATES.indexOf(this.state)) {
      this.state = how
      if (how !== "cancelling") this.limitDrain(how)
      if (how !== "draining") this.closeOut((call) => how === "cancelling" || !call.isScheduled)
      for (const dependent of [...this.dependents]) dependent(how)
    }
    this.finishIfIdle()
  }

  /** What closing has dropped, in words, for the first who asks. */
  takeWarning(): Dropped["warning"] {
    const { warning } = this.dropped
    this.dropped = new Dropped(this.isLease)
    return warning
  }

  private refusal(): Closed {
    this.hasToldOfEnd = true
    return new Closed({ resource: this.resource })
  }

  private hasRoomFor({ task }: Job): boolean {
    return !this.occupancy.isFullFor(task) || this.occupancy.queued - this.stalled < this.limits.maxQueued
  }

  private limitDrain(how: "draining" | "finishing"): void {
    const { driver } = this.executor
    const millis = this.limits.drainMillis ?? (how === "finishing" ? DEFAULT_DRAIN_MILLIS : Number.POSITIVE_INFINITY)
    if (!Number.isFinite(millis) || this.stopDrainTimer !== undefined) return
    const expire = () => {
      if (this.state !== "cancelling") this.dropped.timeoutMillis = millis
      this.close("cancelling", () => {})
    }
    this.stopDrainTimer =
      how === "finishing" && driver.deadline ? driver.deadline(millis, expire) : driver.timer(millis, expire)
  }

  /** Nothing is admitted meanwhile, and the newest go first, so that a thread that is freed starts none of them. */
  private closeOut(matches: (call: Call) => boolean): void {
    if (this.calls === 0) return
    const admitted = this.executor.list().filter((job): job is Call => job instanceof Call && job.dispatcher === this)
    this.admitting = true
    for (const call of [...this.listWaiting(), ...admitted.reverse()]) {
      if (call.exit !== undefined || call.isCancelled || !matches(call)) continue
      call.closedOut = true
      this.cancel(call)
      this.dropped.add(call)
    }
    this.admitting = false
    this.admitWaiting()
  }

  private leaveWaiting(call: Call): boolean {
    if (call.list === this.waiting[call.rank]) this.removeWaiting(call)
    else if (!this.executor.lostStateOf(call).release(call)) return false
    call.fail({ kind: "Interrupt" }, NONE)
    return true
  }

  private removeWaiting(call: Call): void {
    this.waiting[call.rank].remove(call)
    this.waitingCount--
  }

  private listWaiting(): Array<Call> {
    const calls: Array<Call> = []
    for (const queue of this.waiting) for (let job = queue.first; job; job = job.next) calls.push(job as Call)
    return calls
  }

  private readonly onStateLost = (): void => {
    for (const call of this.listWaiting()) this.holdIfLost(call)
  }

  private holdIfLost(call: Call): boolean {
    if (call.stateKey === undefined) return false
    const lostState = this.executor.lostStateOf(call)
    if (!lostState.strikes(call)) return false
    if (call.list !== undefined) this.removeWaiting(call)
    lostState.hold(call)
    return true
  }

  private admit(call: Call): void {
    call.isAdmitted = true
    this.occupancy.add(call.task)
    try {
      this.executor.submit(call, this.group)
    } catch (thrown) {
      call.refuse(thrown)
    }
  }

  /** A call that is refused settles inside this loop, so it must not start the loop again. */
  private admitWaiting(): void {
    if (this.admitting) return
    this.admitting = true
    while (this.waitingCount > 0) {
      const call = present(this.waiting.find(({ size }) => size > 0)?.first, "the waiting calls are counted") as Call
      if (!this.hasRoomFor(call)) break
      this.removeWaiting(call)
      this.admit(call)
      call.onAdmitted?.()
    }
    this.admitting = false
  }

  private finishIfIdle(): void {
    if (this.dependents.size > 0) return
    if (this.calls > 0 || this.state === "closed" || (this.holds > 0 && this.state === "draining")) return
    this.state = "closed"
    this.stopDrainTimer?.()
    if (!this.isLease) {
      this.executor.closeGroup(this.group)
      this.meters?.close()
    }
    this.executor.lossListeners.delete(this.onStateLost)
    this.cancelLog.close()
    for (const onClosed of this.onClosed.splice(0)) onClosed()
  }
}
