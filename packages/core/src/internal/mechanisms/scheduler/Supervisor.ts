/**
 * Decides how many threads a crew has: it starts them under load, retires them when idle, and replaces the dead.
 *
 * Each thread up to the maximum has a home, a number below the maximum. A key maps to a home, so a replacement takes
 * over the keys of the thread it replaces.
 */
import { LimitExceeded, type ThreadError } from "../../../PalError.js"
import { Frame } from "./protocol.js"
import { Member, type MemberHost, startFailure } from "./WorkerHandle.js"

/** How long a thread may take to tear down, and how long a killed one is waited for. */
const EXIT_MILLIS = 5000
/** After repeated failures, how long until the same thing is tried again. */
export const COOL_DOWN_MILLIS = 5000

export interface Sizing {
  readonly minThreads: number
  readonly maxThreads: number
  readonly idleMillis: number
  /** How many threads in a row may die before doing any work. */
  readonly startAttempts: number
}

export interface RosterHost extends MemberHost {
  /** How many unsettled jobs any thread could run. */
  readonly sharedJobs: number
  /** For each home that has keyed lanes, how many unsettled jobs they hold. */
  readonly keyedJobs: ReadonlyMap<number, number>
  busySeats(): Set<number>
  /** Tells a new thread what the others already know. */
  introduce(member: Member): void
  /** No thread can be started. Fails the waiting jobs that no present thread can run. */
  strand(error: ThreadError): void
  /** A killed thread has not ended in time: it is stuck outside JavaScript. */
  onStuck(member: Member): void
  onResize(): void
}

export class Roster {
  /** The threads that can still take or finish a job. */
  readonly members: Array<Member> = []
  /** Those too, and the killed ones that have not ended. */
  readonly seated: Map<number, Member> = new Map()
  readonly homes: Map<number, Member> = new Map()
  private readonly awaited = new Set<Member>()
  private failures = 0
  private lastFailure: ThreadError | undefined = undefined
  private stopSweep: (() => void) | undefined = undefined
  private stopCoolDown: (() => void) | undefined = undefined
  private readonly onEmpty: Array<() => void> = []
  private closing = false

  constructor(
    private readonly host: RosterHost,
    readonly sizing: Sizing
  ) {}

  /** Starts the threads that the present load calls for. */
  balance(): void {
    const { host, members, sizing } = this
    if (this.closing) return
    let keyedThreads = 0
    for (const [home, jobs] of host.keyedJobs) {
      if (jobs === 0) continue
      keyedThreads++
      while (!this.homes.has(home) && this.mayStart) this.start(home)
    }
    const wanted = Math.min(sizing.maxThreads, Math.max(sizing.minThreads, host.sharedJobs + keyedThreads))
    while (this.homes.size < wanted && members.length < sizing.maxThreads && this.mayStart) this.start(this.freeHome())
    // With every thread held by a stream, a consumer that waits for another job would wait for ever.
    if (members.length > 0 && members.every((member) => member.stalled) && this.mayStart) {
      if (host.sharedJobs + keyedThreads > members.length) this.start(this.freeHome())
    }
    if (this.failures >= sizing.startAttempts) host.strand(this.lastFailure!)
    else if (!this.mayStart && members.every((member) => member.stalled)) {
      host.strand(startFailure(new LimitExceeded({ resource: "stuck or stalled threads", limit: host.board.seats })))
    }
  }

  /** Whether `balance` would have nothing to do for one more shared job. */
  get isSaturated(): boolean {
    const { members } = this
    if (members.length === 0 || members[0].stalled) return false
    return members.length >= this.sizing.maxThreads || this.host.sharedJobs + this.host.keyedJobs.size <= members.length
  }

  proven(member: Member): void {
    member.proven = true
    this.failures = 0
  }

  /** Takes a thread's home from it. It is then an extra one. */
  evict(member: Member): void {
    if (member.home !== undefined) this.homes.delete(member.home)
    member.home = undefined
  }

  kill(member: Member): void {
    if (member.killed) return
    member.killed = true
    member.thread.kill()
    this.unlist(member)
    this.setTimer(member, () => {
      member.thread.keepAlive(false)
      this.host.onStuck(member)
      this.release(member)
    })
  }

  /** Call when a thread has ended, and `balance` once its job is settled. */
  remove(member: Member, error: ThreadError): void {
    member.stopTimer?.()
    this.seated.delete(member.seat)
    this.unlist(member)
    this.release(member)
    if (!member.proven && !member.killed && !member.stopping) this.countFailure(error)
  }

  /** Stops every thread, and calls back once they have ended. */
  close(onEmpty: () => void): void {
    this.closing = true
    this.stopSweep?.()
    this.stopCoolDown?.()
    if (this.awaited.size === 0) return onEmpty()
    this.onEmpty.push(onEmpty)
    for (const member of this.awaited) member.thread.keepAlive(true)
    for (const member of [...this.members]) {
      if (member.ready) this.stop(member)
      else this.kill(member)
    }
  }

  private get mayStart(): boolean {
    return this.failures < this.sizing.startAttempts && this.seated.size < this.host.board.seats
  }

  private freeHome(): number | undefined {
    for (let home = 0; home < this.sizing.maxThreads; home++) if (!this.homes.has(home)) return home
    return undefined
  }

  private start(home: number | undefined): void {
    let seat = 0
    while (this.seated.has(seat)) seat++
    let member: Member
    try {
      member = new Member(this.host, seat, home)
    } catch (cause) {
      return this.countFailure(startFailure(cause))
    }
    this.members.push(member)
    this.seated.set(seat, member)
    this.awaited.add(member)
    if (home !== undefined) this.homes.set(home, member)
    this.host.introduce(member)
    this.host.onResize()
    this.scheduleSweep()
  }

  private countFailure(error: ThreadError): void {
    this.lastFailure = error
    if (++this.failures !== this.sizing.startAttempts || this.closing) return
    // The end of the pause starts nothing by itself, or a minimum of threads would be retried for ever.
    this.stopCoolDown = this.host.backend.scheduler.timer(COOL_DOWN_MILLIS, () => {
      this.failures = 0
    })
  }

  private stop(member: Member): void {
    if (member.stopping) return
    member.stopping = true
    member.link.post(Frame.Stop, 0, undefined)
    const expire = () => {
      if (this.host.busySeats().has(member.seat)) this.setTimer(member, expire)
      else this.kill(member)
    }
    this.setTimer(member, expire)
  }

  private scheduleSweep(): void {
    const { idleMillis, minThreads } = this.sizing
    if (this.stopSweep !== undefined || this.members.length <= minThreads || !Number.isFinite(idleMillis)) return
    this.stopSweep = this.host.backend.scheduler.timer(idleMillis, () => {
      this.stopSweep = undefined
      this.sweep()
      this.scheduleSweep()
    })
  }

  /** Retires the threads that did nothing since the last sweep, and extra ones that are no longer needed. */
  private sweep(): void {
    const { host } = this
    const busy = host.busySeats()
    const staying = this.members.filter((member) => !member.stopping)
    let count = staying.length
    let moving = staying.filter((member) => !member.stalled).length
    for (const member of staying.reverse()) {
      const occupied = !member.ready || busy.has(member.seat)
      const idle = !member.active && !occupied && host.sharedJobs <= busy.size
      const extra = member.home === undefined && !member.stalled && moving > 1
      const keepsState = member.home !== undefined && host.keyedJobs.has(member.home)
      member.active = occupied
      if (!(idle || extra) || keepsState || count <= this.sizing.minThreads) continue
      this.stop(member)
      count--
      moving--
    }
  }

  private setTimer(member: Member, callback: () => void): void {
    member.stopTimer?.()
    member.stopTimer = this.host.backend.scheduler.timer(EXIT_MILLIS, callback)
  }

  private unlist(member: Member): void {
    const index = this.members.indexOf(member)
    if (index < 0) return
    this.members.splice(index, 1)
    if (member.home !== undefined) this.homes.delete(member.home)
    this.host.onResize()
  }

  private release(member: Member): void {
    this.awaited.delete(member)
    if (this.awaited.size === 0) for (const onEmpty of this.onEmpty.splice(0)) onEmpty()
  }
}
