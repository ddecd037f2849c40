/** One thread's waits: it hears when the wait queues have decided them, on its event loop or by blocking. */
import { Closed, LockError } from "../../../PalError.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import type { Watcher } from "../../backends/Watcher.js"
import { invalid } from "../base/check.js"
import { present } from "../base/invariant.js"
import { Parker } from "../transport/rings/Parker.js"
import { Seat, seatAt } from "./layout.js"
import type { Ending } from "./rules.js"
import { Outcome, type Ref, WaitQueues } from "./WaitQueues.js"

/** Only its event loop tells a thread that a child has died, so it never blocks longer than this without being asked. */
const SUPERVISOR_MILLIS = 5000

export interface RunningTask {
  readonly cancelled: boolean
  readonly hasEnded: boolean
}

/** What the waits need to know of their thread. */
export interface ThreadFacts {
  readonly row: number
  readonly threadId: number
  readonly driver: Driver
  readonly watcher: Watcher | undefined
  readonly hasParent: boolean
  hasChildren(): boolean
  /** The call that the running code belongs to. */
  task(): RunningTask | undefined
}

export const checkMillis = (operation: string, millis: unknown = Number.POSITIVE_INFINITY): number => {
  if (typeof millis === "number" && millis >= 0) return millis
  throw invalid(operation, "timeoutMillis", "0 or more", millis)
}

export const wouldHang = (name: string, why: string): LockError =>
  new LockError({ reason: "WouldHang", detail: `A blocking wait for ${name} might never return: ${why}` })

export class Wait {
  /** Called once, when a wait that was queued no longer is. */
  onEnd: (() => void) | undefined = undefined

  constructor(
    private readonly waits: Waits,
    readonly refs: ReadonlyArray<Ref>,
    public lead: number,
    public result: number
  ) {}

  get outcome(): number {
    return this.result & 7
  }

  /** Which of its objects decided it. */
  get index(): number {
    return this.result >> 3
  }

  get isGranted(): boolean {
    return this.outcome === Outcome.Granted || this.outcome === Outcome.Abandoned
  }

  /** Keeps what it was given. Throws `Closed` if an object was closed under it. */
  keep(): void {
    const { lead } = this
    this.lead = 0
    if (lead !== 0 && !this.waits.halted) this.waits.queues.keep(lead)
    if (this.outcome === Outcome.Closed)
      throw new Closed({ resource: this.refs[this.index].type, detail: "ended with its Scope" })
  }

  /** Stops waiting, and gives back whatever it was given. Doing so again, or after `keep`, does nothing. */
  giveBack(ending: Ending): void {
    this.waits.withdraw(this)
    const { lead } = this
    this.lead = 0
    if (lead !== 0 && !this.waits.halted) this.waits.queues.giveBack(lead, ending)
  }
}

export class Waits {
  /** As the owner of a lock, it has an id that no fiber has. */
  readonly id = -1
  /** Set when a simulated thread is killed. Its code may run on, but must no longer act. */
  halted = false
  /** How many mutexes synchronous code holds. */
  heldBySyncCode = 0
  private readonly shared: WaitQueues
  private readonly parker: Parker
  private readonly queued = new Map<number, Wait>()
  private stopHolding: (() => void) | undefined = undefined

  constructor(
    readonly memory: SharedArrayBuffer,
    readonly thread: ThreadFacts
  ) {
    this.shared = new WaitQueues(memory, thread.row, (row) =>
      row === thread.row ? this.poll() : this.parkerOf(row).unpark()
    )
    this.parker = this.parkerOf(thread.row)
    Atomics.store(this.shared.transactions.words, (seatAt(thread.row) + Seat.ThreadId) * 2, thread.threadId)
  }

  get queues(): WaitQueues {
    if (this.halted) throw new Closed({ resource: "thread", detail: "was killed" })
    return this.shared
  }

  parkerOf(row: number): Parker {
    return new Parker(this.shared.transactions.words, (seatAt(row) + Seat.Parker) * 2, this.thread.driver)
  }

  /** Whether no other thread can run while this one blocks. */
  get isAlone(): boolean {
    const { thread } = this
    return !thread.driver.isConcurrent || !(thread.hasParent || thread.hasChildren())
  }

  /** Makes sure of room for one later wait, until it is given back. Throws `LimitExceeded`. */
  reserve(ref: Ref): Wait {
    return new Wait(this, [ref], this.queues.reserve(ref), Outcome.Busy)
  }

  /** Throws `Closed`, or `LimitExceeded` unless it has `room`. */
  begin(refs: ReadonlyArray<Ref>, mode: number, mayQueue: boolean, isRevocable = false, room?: Wait): Wait {
    const { lead, outcome } = this.queues.begin(refs, mode, mayQueue, isRevocable, room?.lead)
    if (room !== undefined) room.lead = 0
    const wait = new Wait(this, refs, lead, outcome)
    if (outcome === Outcome.Queued) this.queued.set(lead, wait)
    return wait
  }

  /** Whether a fiber of this thread is queued for the object. */
  isAwaited(ref: Ref): boolean {
    for (const wait of this.queued.values()) if (wait.refs[0].id === ref.id) return true
    return false
  }

  /** Calls back when the wait is decided, withdrawn or out of time. Until then the program stays alive. */
  listen(wait: Wait, timeoutMillis: number, onEnd: () => void): void {
    if (wait.outcome !== Outcome.Queued) return onEnd()
    const { driver } = this.thread
    const end = driver.now() + timeoutMillis
    let stopTimer: (() => void) | undefined
    // A timer may fire early, and has a longest delay.
    const check = () => {
      const leftMillis = end - driver.now()
      if (leftMillis > 0) stopTimer = (driver.alarm ?? driver.timer).call(driver, leftMillis, check)
      else this.withdraw(wait)
    }
    wait.onEnd = () => {
      stopTimer?.()
      onEnd()
    }
    this.stopHolding ??= driver.keepAlive()
    if (Number.isFinite(end)) check()
    this.onParker()
  }

  /**
   * Blocks until the wait is decided or out of time. If it throws, the wait has been given back. Unless it `mayGiveUp`, it
   * outlasts a cancellation, and a supervisor's patience.
   */
  block(wait: Wait, name: string, timeoutMillis: number, mayGiveUp = true): void {
    if (wait.outcome !== Outcome.Queued) return
    const { parker, thread } = this
    const { driver } = thread
    const start = driver.now()
    const alone = this.isAlone
    const patience = alone ? 0 : mayGiveUp && thread.hasChildren() ? SUPERVISOR_MILLIS : timeoutMillis
    const end = start + (Number.isFinite(timeoutMillis) ? timeoutMillis : patience)
    while (driver.now() < start + driver.spinMillis && !this.shared.hasArrivals);
    for (;;) {
      parker.arm()
      this.poll()
      if (wait.outcome !== Outcome.Queued) return
      if (mayGiveUp && thread.task()?.cancelled) {
        wait.giveBack("unused")
        throw new DOMException(`The task was cancelled while it waited for ${name}`, "AbortError")
      }
      const left = end - driver.now()
      if (left <= 0) break
      parker.block(left)
    }
    this.withdraw(wait)
    if (wait.result !== Outcome.Busy || Number.isFinite(timeoutMillis)) return
    throw wouldHang(
      name,
      alone
        ? "no other thread can run meanwhile. Wait for it in an Effect"
        : `it has taken ${SUPERVISOR_MILLIS} ms, and the threads that this one started may need its event loop`
    )
  }

  /** Afterwards the wait is `Busy`, or has the outcome that it raced with. */
  withdraw(wait: Wait): void {
    if (wait.outcome !== Outcome.Queued) return
    if (!this.halted && !this.shared.withdraw(wait.lead)) return this.poll(true)
    const { lead } = wait
    wait.lead = 0
    this.end(lead, Outcome.Busy)
  }

  private readonly onParker = (): void => {
    if (this.stopHolding === undefined) return
    this.parker.arm()
    this.poll()
    if (this.stopHolding !== undefined) this.parker.wait(this.onParker)
  }

  private poll(certain = false): void {
    if (this.halted || !(certain || this.shared.hasArrivals)) return
    for (const { lead, outcome } of this.shared.arrivals()) this.end(lead, outcome)
  }

  private end(lead: number, result: number): void {
    const wait = present(this.queued.get(lead), "a wait that was queued ends once")
    this.queued.delete(lead)
    wait.result = result
    if (this.queued.size === 0 && this.stopHolding !== undefined) {
      this.stopHolding()
      this.stopHolding = undefined
      // Ends the pending `waitAsync`, which would hold all of this in memory.
      this.parker.forceUnpark()
    }
    wait.onEnd?.()
  }
}
