/**
 * How a thread claims jobs from shared memory, and sleeps when there is none. The rules for sleeping are in `IdleSet`.
 *
 * An idle thread spins for microseconds, blocks for about a millisecond, and then waits on its event loop. The first
 * two wake quickly; the last uses no processor and lets timers fire.
 */
import type { Driver } from "../../../backends/ThreadBackend.js"
import { type Moves, move } from "../../base/states.js"
import { Region } from "../../codec/Region.js"
import type { RoundRobin } from "../RoundRobin.js"
import type { Claimed, Intake, Place } from "../Uplink.js"
import type { Channel } from "./Channel.js"
import { Durations } from "./Durations.js"
import type { IdleSet } from "./IdleSet.js"
import { Slot } from "./JobQueue.js"
import type { Parker } from "./Parker.js"
import { Spinner } from "./Spinner.js"

const BLOCK_MILLIS = 1
/** About sixteen small results. */
const BUSY_PARENT_WORDS = 160
const GATHER_MILLIS = 0.01

/** Which of the `IdleSet`'s sets the thread has put itself in. */
type Listing = "unlisted" | "parked" | "sharing"

const MOVES: Moves<Listing> = {
  unlisted: ["parked", "sharing"],
  parked: ["unlisted"],
  sharing: ["unlisted"]
}

/** The thread's copy of the slot that it claimed last. */
class SlotCopy implements Claimed {
  private readonly place: Place = { region: new Region(new ArrayBuffer(Slot.Words * 4)), start: Slot.Payload }
  readonly words: Int32Array = this.place.region.words

  get job(): number {
    return this.words[Slot.Job]
  }

  get task(): number {
    return this.words[Slot.Task]
  }

  get flags(): number {
    return this.words[Slot.Flags]
  }

  input(isKept: boolean): Place {
    return isKept ? { region: new Region(this.words.slice().buffer), start: Slot.Payload } : this.place
  }
}

export class RingIntake implements Intake {
  readonly claimed: SlotCopy = new SlotCopy()
  private listing: Listing = "unlisted"
  private readonly parker: Parker
  private readonly spinner: Spinner
  private readonly durations = new Durations()

  constructor(
    private readonly seat: number,
    private readonly idleSet: IdleSet,
    private readonly queues: RoundRobin<Int32Array>,
    private readonly channel: Channel,
    private readonly driver: Driver,
    private readonly wake: () => void
  ) {
    this.parker = idleSet.parker(seat)
    this.spinner = new Spinner(driver)
  }

  get isDoomed(): boolean {
    return this.idleSet.isDoomed(this.seat)
  }

  get hasKeyed(): boolean {
    return this.queues.hasKeyed
  }

  onTurn(): void {
    this.idleSet.answer(this.seat)
  }

  rise(): void {
    if (this.listing !== "parked") return
    this.listing = move(MOVES, this.listing, "unlisted")
    this.idleSet.parked.delete(this.seat)
    this.parker.disarm()
  }

  setSharing(sharing: boolean): void {
    if (sharing === (this.listing === "sharing")) return
    this.listing = move(MOVES, this.listing, sharing ? "sharing" : "unlisted")
    if (sharing) this.idleSet.sharing.add(this.seat)
    else this.idleSet.sharing.delete(this.seat)
  }

  /** A reserved thread would take none of the common jobs, so it is never the searcher, nor listed as parked. */
  setReserved(isReserved: boolean): void {
    if (isReserved) this.standDown()
    this.queues.setReserved(isReserved)
  }

  claim(): boolean {
    const { claimed, idleSet, queues, seat } = this
    if (!queues.claim(seat, claimed.words)) return false
    if (queues.isReserved) return true
    if (!(this.isBrief(claimed.task) && idleSet.cover(seat))) this.standDown()
    // This job may have been in the way of one that only another thread's keyed queue has.
    idleSet.wakeSharing()
    return true
  }

  /** The parker is armed first, so whatever changes the queues after this look also ends the sleep that follows it. */
  claimBeside(accepts: (task: number) => boolean): boolean {
    const { idleSet, parker, seat } = this
    parker.arm()
    idleSet.setClaiming(seat, true)
    const hasClaimed = !idleSet.isDoomed(seat) && this.queues.claim(seat, this.claimed.words, accepts)
    idleSet.setClaiming(seat, false)
    if (!hasClaimed) return false

    parker.disarm()
    this.standDown()
    idleSet.wakeSharing()
    return true
  }

  onRan(task: number, millis: number): void {
    this.durations.note(task, millis)
    if (millis === Number.POSITIVE_INFINITY) this.standDown()
  }

  standDown(): void {
    this.idleSet.stopSearching(this.seat)
    if (this.queues.waiting(true) > 0) this.idleSet.wakeOne()
  }

  waitForJob(slice: { readonly mayBlock: boolean }): boolean {
    const { driver, idleSet, seat } = this
    const mayWait = driver.spinMillis > 0
    if (this.queues.isReserved) return (mayWait && this.spin()) || this.park(mayWait && slice.mayBlock, this.hasNews)
    if (mayWait && idleSet.startSearching(seat) && this.spin()) return true
    idleSet.stopSearching(seat)
    idleSet.parked.add(seat)
    this.listing = move(MOVES, this.listing, "parked")
    return this.park(mayWait && slice.mayBlock, this.isCalled)
  }

  waitForAnother(): boolean {
    return this.sleep()
  }

  waitForPardon(): boolean {
    this.parker.arm()
    return !this.isDoomed || this.sleep()
  }

  waitForFrame(): boolean {
    this.parker.arm()
    return this.sleep()
  }

  interrupt(): void {
    this.parker.unpark()
  }

  block(millis: number, isOver: () => boolean): boolean {
    this.parker.arm()
    if (isOver()) return false
    this.parker.block(millis)
    return true
  }

  private park(mayBlock: boolean, isOver: () => boolean): boolean {
    const { parker } = this
    parker.arm()
    if (isOver()) return true
    if (mayBlock) {
      parker.block(BLOCK_MILLIS)
      parker.arm()
      if (isOver()) return true
    }
    parker.wait(this.wake)
    return false
  }

  /** Call with the parker armed. */
  private sleep(): boolean {
    if (this.channel.hasFrames) return true
    this.parker.wait(this.wake)
    return false
  }

  /** Whether the waiting jobs are likely to be done before another thread could help with them. */
  private isBrief(task: number): boolean {
    const { driver, durations, queues } = this
    if (driver.spinMillis === 0) return false
    return durations.isTiny(task) || (queues.waiting(true) + 1) * durations.of(task) < driver.spinMillis
  }

  /** Each look at a queue takes its cache line from the parent. So while that has results to read, jobs may gather. */
  private spin(): boolean {
    const { driver } = this
    if (this.channel.isAheadBy(BUSY_PARENT_WORDS)) for (const end = driver.now() + GATHER_MILLIS; driver.now() < end; );
    return this.spinner.until(this.hasNews)
  }

  private readonly hasNews = (): boolean => this.queues.waiting(false) > 0 || this.channel.hasFrames

  private readonly isCalled = (): boolean => this.hasNews() || !this.idleSet.parked.has(this.seat)
}
