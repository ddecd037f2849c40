/**
 * Decides how many threads a scheduler has: it starts them under load, retires them when idle, and replaces the dead.
 *
 * Each thread up to the maximum has a home, a number below the maximum. A key maps to a home, so a replacement takes
 * over the keys of the thread it replaces, though not their state. A leased thread has no home, and counts toward the
 * maximum. But a home that has a job gets a thread, and so do the other jobs if none is left for them.
 *
 *   serving ──retire──▶ stopping ──its jobs end──▶ ended
 *      └──────kill──────▶ killed ◀──┘ ──▶ ended, or stuck if that takes too long
 */
import { LimitExceeded, ThreadError } from "../../../PalError.js"
import type { Isolation } from "../../backends/Definition.js"
import { assert } from "../base/invariant.js"
import { type CallerRequest, errorLog } from "../transport/wireRequests.js"
import { findUnneeded } from "./findUnneeded.js"
import { StartFailures } from "./StartFailures.js"
import { isBlocked, Watchdog } from "./Watchdog.js"
import { startFailure, WorkerHandle, type WorkerHost } from "./WorkerHandle.js"

/** How long a thread may take to tear down, and how long a killed one is waited for. */
export const EXIT_MILLIS = 5000
/** For how long a thread that was replaced, and has not ended, holds back further replacements. */
const LINGER_MILLIS = 30_000
/** For how long a thread that is starting, or loading a module, holds back further starts. */
const WARMING_MILLIS = 10_000

export interface Sizing {
  readonly minThreads: number
  readonly maxThreads: number
  readonly idleMillis: number
  /** How many threads in a row may die before doing any work. */
  readonly startAttempts: number
  /** How many threads may be starting or loading at once, above the minimum. More would only slow each other down. */
  readonly maxWarming: number
}

export interface SupervisorHost extends WorkerHost {
  readonly kind: Isolation
  /** How many unsettled jobs any thread could run. */
  readonly sharedJobs: number
  /** For each home that has keyed queues, how many unsettled jobs they hold. */
  readonly keyedJobs: ReadonlyMap<number, number>
  /** Whether the home's thread has keyed queues to serve, or holds a key's state. */
  servesKeys(home: number): boolean
  /** The thread is about to lose this home, and will claim no more of its jobs. */
  onEvict(worker: WorkerHandle, home: number): void
  isBusy(worker: WorkerHandle): boolean
  busySeats(): Set<number>
  /** Throws if none may be started. */
  checkStart(): void
  /** Tells a new thread what the others already know. */
  introduce(worker: WorkerHandle): void
  /** No thread can be started. Fails the waiting jobs that no present thread can run. */
  strand(error: ThreadError): void
  /** The thread has been told to stop, or killed. */
  onDismiss(worker: WorkerHandle): void
  /** A killed thread has not ended in time: it is stuck outside JavaScript, or waits for an addon. */
  onStuck(worker: WorkerHandle): void
  /** The watchdog has looked at a thread. */
  onLook(worker: WorkerHandle): void
  log(record: CallerRequest): void
  onResize(): void
}

const isHeld = (worker: WorkerHandle): boolean => worker.isHeld

export class Supervisor {
  /** The threads that have not ended, as a list and by seat. */
  readonly workers: Array<WorkerHandle> = []
  readonly seated: Map<number, WorkerHandle> = new Map()
  /** Those that have not been given up for a replacement. */
  readonly serving: Array<WorkerHandle> = []
  readonly homes: Map<number, WorkerHandle> = new Map()
  /** Those of `serving` that have the role. */
  readonly spares: Set<WorkerHandle> = new Set()
  private readonly awaited = new Set<WorkerHandle>()
  private readonly watchdog: Watchdog
  private readonly failures: StartFailures
  private minThreads: number
  private stopSweep: (() => void) | undefined = undefined
  private readonly onEmpty: Array<() => void> = []
  /** Whether a start waits for others to finish theirs. */
  private isPacing = false
  private keptAlive = false
  private closing = false

  constructor(
    private readonly host: SupervisorHost,
    readonly sizing: Sizing
  ) {
    this.minThreads = sizing.minThreads
    this.failures = new StartFailures(sizing.startAttempts, host.driver)
    this.watchdog = new Watchdog(this.workers, host.driver, (worker) => this.review(worker))
  }

  /** Starts the threads that the present load calls for. */
  balance(): void {
    const { host, serving, sizing } = this
    if (this.closing) return

    this.isPacing = false
    let keyedThreads = 0
    for (const [home, jobs] of host.keyedJobs) {
      if (jobs === 0) continue
      keyedThreads++
      while (!this.homes.has(home) && this.mayAdd()) this.add(home)
    }
    const wanted = Math.min(sizing.maxThreads, host.sharedJobs + keyedThreads)
    while (this.homes.size < wanted && this.working < sizing.maxThreads && this.mayAdd()) this.add(this.freeHome())
    // A spare counts toward the minimum as it is, which saves the next lease a ticket.
    while (this.homes.size + this.spares.size < this.minThreads && serving.length < sizing.maxThreads && this.mayGrow())
      this.start(this.freeHome())

    // With every thread held by a stream or a lease, a holder that waits for another job would wait for ever.
    while (serving.length > 0 && serving.every(isHeld) && (this.mayStart || this.spares.size > 0)) {
      const stalled = serving.filter((worker) => worker.role === "common")
      if (host.sharedJobs + keyedThreads <= stalled.length) break
      this.add(this.freeHome())
    }

    if (this.failures.error !== undefined || (!this.mayStart && serving.every(isHeld))) host.strand(this.startError)
  }

  /** So many threads are kept, if that is above the minimum. Raising it starts none by itself. */
  setFloor(floor: number): void {
    this.minThreads = Math.max(this.sizing.minThreads, floor)
    this.scheduleSweep()
  }

  /** Takes a thread out of common use, or from its lease. */
  makeSpare(worker: WorkerHandle): void {
    this.evict(worker)
    worker.setRole("spare")
    this.spares.add(worker)
  }

  /** Starts a thread above the maximum, as a spare. Throws `ThreadError`. */
  startSpare(): WorkerHandle {
    while (this.mayStart && !this.closing) {
      const worker = this.start(undefined)
      if (worker === undefined) continue
      this.makeSpare(worker)
      return worker
    }
    throw this.startError
  }

  lease(spare: WorkerHandle): void {
    this.spares.delete(spare)
    spare.setRole("leased")
  }

  /** As `balance`, for a caller who wants threads. */
  balanceAnew(): void {
    this.failures.forgetShortage()
    this.balance()
  }

  /** The same, for one more job. */
  balanceFor(home: number | undefined): void {
    this.failures.forgetShortage()
    if (home === undefined ? !this.isSaturated : !this.wasAtWork(home)) this.balance()
  }

  /** A thread has got ready, or has loaded a module. */
  onWarm(): void {
    if (this.isPacing) this.balance()
  }

  /** The thread has ended a job. */
  onProgress(worker: WorkerHandle): void {
    worker.active = worker.progressed = true
    if (worker.standing === "proven") return
    worker.prove()
    this.failures.clear()
  }

  /** Whether the threads keep the program alive. Once it is closing, those that it waits for do. */
  keepAlive(wanted: boolean): void {
    if (this.closing || this.keptAlive === wanted) return
    this.keptAlive = wanted
    for (const { link } of this.workers) link.keepAlive(wanted)
  }

  /** Takes a thread's home from it. It is then an extra one. */
  evict(worker: WorkerHandle): void {
    if (worker.home === undefined) return
    this.host.onEvict(worker, worker.home)
    this.homes.delete(worker.home)
    worker.home = undefined
    worker.link.leaveHome()
  }

  /** A thread has asked to be replaced. One that has had no work would be, again and again, with nobody to pay for it. */
  onLeaving(worker: WorkerHandle): void {
    if (worker.standing !== "proven" && !worker.isGone && !this.host.isBusy(worker)) {
      const detail = `${worker.name} had to be replaced before its first call. The log says why`
      this.failures.add(new ThreadError({ reason: "StartFailed", detail }))
    }
    this.retire(worker)
  }

  /** Lets a thread finish its jobs and end. It is replaced at once, unless that could put a key's jobs out of order. */
  retire(worker: WorkerHandle): void {
    if (worker.isKilled) return
    this.stop(worker)
    if (!this.keepsState(worker)) this.unlist(worker)
    this.balance()
  }

  kill(worker: WorkerHandle): void {
    if (worker.isKilled) return
    worker.kill()
    this.unlist(worker)
    this.host.onDismiss(worker)
    this.setTimer(worker, () => {
      if (this.closing) worker.link.keepAlive(false)
      this.host.onStuck(worker)
      this.release(worker)
    })
  }

  /** Call when a thread has ended, and `balance` once its jobs are settled. */
  remove(worker: WorkerHandle, explain: () => ThreadError): void {
    worker.stopTimer?.()
    assert(this.seated.get(worker.seat) === worker, "a thread ends once")
    this.seated.delete(worker.seat)
    this.workers.splice(this.workers.indexOf(worker), 1)
    this.unlist(worker)
    this.release(worker)
    if (worker.standing !== "proven" && worker.state === "serving" && !this.closing) this.failures.add(explain())
  }

  /** Stops every thread, and calls back once they have ended. */
  close(onEmpty: () => void): void {
    this.closing = true
    this.stopSweep?.()
    this.failures.stop()
    this.watchdog.stop()
    for (const worker of this.workers) worker.link.keepAlive(this.awaited.has(worker))
    if (this.awaited.size === 0) return onEmpty()

    this.onEmpty.push(onEmpty)
    for (const worker of [...this.serving]) {
      // One that has ended no job has nothing to tear down, so its load is not waited for.
      if (worker.isReady && (worker.load === undefined || worker.standing === "proven")) this.stop(worker)
      else this.kill(worker)
    }
  }

  keepsState(worker: WorkerHandle): boolean {
    return worker.home !== undefined && this.host.servesKeys(worker.home)
  }

  private get working(): number {
    return this.serving.length - this.spares.size
  }

  private get startError(): ThreadError {
    const { failures, host } = this
    if (failures.error !== undefined) return failures.error
    const limit = new LimitExceeded({ resource: "stuck or stalled threads", limit: host.transport.seats })
    return startFailure(host.kind, limit)
  }

  private mayAdd(): boolean {
    return this.spares.size > 0 || this.mayGrow()
  }

  private mayGrow(): boolean {
    return this.mayStart && this.hasRoom && this.isInPace()
  }

  private get mayStart(): boolean {
    return this.failures.error === undefined && this.seated.size < this.host.transport.seats
  }

  /**
   * Replaced threads that still finish their calls, or wait for an addon, use memory and processors. So only so many are
   * replaced at a time. One that may never end does not count, or the pool would stop with it.
   */
  private get hasRoom(): boolean {
    const since = this.host.driver.now() - LINGER_MILLIS
    const isEnding = (worker: WorkerHandle) => (worker.replacedMillis ?? since) > since && !isBlocked(worker)
    return this.workers.filter(isEnding).length <= this.sizing.maxThreads
  }

  private isInPace(): boolean {
    const { serving, sizing } = this
    const since = this.host.driver.now() - WARMING_MILLIS
    const warming = serving.filter(({ warmingMillis = since }) => warmingMillis > since)
    this.isPacing = serving.length >= sizing.minThreads && warming.length >= sizing.maxWarming
    return !this.isPacing
  }

  /** Whether `balance` would have nothing to do for one more shared job. */
  private get isSaturated(): boolean {
    const { homes, host, serving } = this
    if (serving.length === 0 || serving[0].isHeld) return false
    return this.working >= this.sizing.maxThreads || host.sharedJobs + host.keyedJobs.size <= homes.size
  }

  /** Whether the home's thread had a keyed job before its latest, which then calls for no other thread. */
  private wasAtWork(home: number): boolean {
    return this.homes.has(home) && (this.host.keyedJobs.get(home) ?? 0) > 1
  }

  /** A thread whose event loop is blocked though it has no job is running something that a task left behind. */
  private review(worker: WorkerHandle): void {
    const { host } = this
    host.onLook(worker)
    this.onWarm()
    if (worker.replacedMillis !== undefined) return this.balance()
    if (worker.state !== "serving" || worker.silentLooks === 0 || worker.progressed || host.isBusy(worker)) return
    if (worker.load !== undefined || worker.underway.size > 0) return

    host.log(errorLog(`${worker.name} is blocked by code that a task left behind, and is replaced`))
    this.retire(worker)
  }

  private freeHome(): number | undefined {
    for (let home = 0; home < this.sizing.maxThreads; home++) if (!this.homes.has(home)) return home
    return undefined
  }

  private add(home: number | undefined): void {
    const [spare] = this.spares
    if (spare === undefined) return void this.start(home)
    this.spares.delete(spare)
    spare.setRole("common")
    if (home === undefined) return
    spare.home = home
    this.homes.set(home, spare)
    spare.link.enterHome(home)
  }

  private start(home: number | undefined): WorkerHandle | undefined {
    let seat = 0
    while (this.seated.has(seat)) seat++
    let worker: WorkerHandle
    try {
      this.host.checkStart()
      worker = new WorkerHandle(this.host, seat, home)
    } catch (cause) {
      return void this.failures.add(startFailure(this.host.kind, cause))
    }
    this.workers.push(worker)
    this.serving.push(worker)
    this.seated.set(seat, worker)
    this.awaited.add(worker)
    assert(home === undefined || !this.homes.has(home), "a home has one thread")
    if (home !== undefined) this.homes.set(home, worker)
    worker.link.keepAlive(this.keptAlive)
    this.host.introduce(worker)
    this.host.onResize()
    this.watchdog.start()
    this.scheduleSweep()
    return worker
  }

  private stop(worker: WorkerHandle): void {
    if (worker.state === "stopping") return
    worker.stop()
    this.spares.delete(worker)
    this.host.onDismiss(worker)

    // The time to tear down counts from its last job.
    const hasJob = () => this.host.isBusy(worker) && !(this.closing && worker.load !== undefined)
    let wasBusy = hasJob()
    const expire = () => {
      const isBusy = hasJob()
      if (isBusy || wasBusy) this.setTimer(worker, expire, isBusy)
      else this.kill(worker)
      wasBusy = isBusy
      this.balance()
    }
    this.setTimer(worker, expire)
  }

  private scheduleSweep(): void {
    const { idleMillis } = this.sizing
    if (this.stopSweep !== undefined || this.serving.length <= this.minThreads) return
    if (this.closing || !Number.isFinite(idleMillis)) return

    const sweep = () => {
      this.stopSweep = undefined
      const { host, minThreads } = this
      const keepsState = (worker: WorkerHandle) => this.keepsState(worker)
      const demand = { minThreads, sharedJobs: host.sharedJobs, busySeats: host.busySeats(), keepsState }
      for (const worker of findUnneeded(this.serving, demand)) this.stop(worker)
      this.scheduleSweep()
    }
    this.stopSweep = this.host.driver.timer(idleMillis, sweep, true)
  }

  private setTimer(worker: WorkerHandle, callback: () => void, isUpkeep = false): void {
    worker.stopTimer?.()
    worker.stopTimer = this.host.driver.timer(EXIT_MILLIS, callback, isUpkeep)
  }

  private unlist(worker: WorkerHandle): void {
    const index = this.serving.indexOf(worker)
    if (index < 0) return
    this.serving.splice(index, 1)
    this.spares.delete(worker)
    this.evict(worker)
    worker.replacedMillis = this.host.driver.now()
    this.host.onResize()
  }

  private release(worker: WorkerHandle): void {
    this.awaited.delete(worker)
    if (this.awaited.size === 0) for (const onEmpty of this.onEmpty.splice(0)) onEmpty()
  }
}
