/**
 * What a parent and all the children of one scheduler share, beside their queues: who sleeps, and who must stop.
 *
 *   parent's parker | searcher | parked seats | sharing seats | seats
 *   seat:  parker | pinged | doomed | claiming
 *
 * At most one child is the searcher: it is spinning, or has just been woken. While there is one, publishing a job
 * wakes nobody. No job waits while a child is free, because:
 *
 * 1. A child that stops searching, for any reason, looks at the queues afterwards. If it will not take what it sees
 *    there, it calls `wakeOne`.
 * 2. A child sets its parked bit before its last look at the queues, and clears it before it claims.
 * 3. `wakeOne` names the searcher before it clears that child's bit. If the child cleared it first, the name is taken
 *    back and another is tried.
 * 4. Waking a thread costs more than a tiny job, so a searcher that expects one keeps its role while it runs: it covers.
 *    The guess may be wrong, so it covers only while the parent is awake. The parent relieves it when jobs are waiting
 *    and it has been silent for a turn, and before going to sleep.
 * 5. A child can be killed halfway through any of this, so after each death the parent calls `vacate` and wakes all.
 * 6. A child whose jobs all allow others beside them is sharing. It may decline a job, so it is never the searcher.
 *    Instead all that share are woken whenever no free child is, and whenever a job leaves a queue.
 */

import type { Driver } from "../../../backends/ThreadBackend.js"
import { Parker } from "./Parker.js"
import { SeatSet } from "./SeatSet.js"

const PARENT_PARKER = 0
const SEARCHER = 16
const PARKED = 32
const SHARING = 80
/** Set in the searcher's word while it covers. */
const COVERING = 1 << 16
const SEATS = 128
const SEAT_WORDS = 16
const PARKER = 0
const PINGED = 1
const DOOMED = 2
const CLAIMING = 3

export class IdleSet {
  readonly parentParker: Parker
  readonly parked: SeatSet
  readonly sharing: SeatSet
  private readonly words: Int32Array
  private readonly parkers: Array<Parker | undefined> = []

  constructor(
    readonly memory: SharedArrayBuffer,
    private readonly driver: Driver
  ) {
    this.words = new Int32Array(memory, 0, memory.byteLength / 4)
    this.parentParker = new Parker(this.words, PARENT_PARKER, driver)
    this.parked = new SeatSet(this.words, PARKED)
    this.sharing = new SeatSet(this.words, SHARING)
  }

  /** At most 1024 seats. */
  static allocate(
    seats: number,
    allocate: (sizeBytes: number) => SharedArrayBuffer = (size) => new SharedArrayBuffer(size)
  ): SharedArrayBuffer {
    return allocate(4 * (SEATS + seats * SEAT_WORDS))
  }

  get seats(): number {
    return (this.words.length - SEATS) / SEAT_WORDS
  }

  parker(seat: number): Parker {
    this.parkers[seat] ??= new Parker(this.words, SEATS + seat * SEAT_WORDS + PARKER, this.driver)
    return this.parkers[seat]
  }

  /** Makes sure that some child will look at the shared queues. */
  wakeOne(): void {
    const { words } = this
    while (Atomics.load(words, SEARCHER) === 0) {
      const seat = this.parked.first
      if (seat < 0) return this.wakeSharing()
      if (Atomics.compareExchange(words, SEARCHER, 0, seat + 1) !== 0) return
      if (this.parked.delete(seat)) return this.parker(seat).unpark()
      this.stopSearching(seat)
    }
  }

  wakeSharing(): void {
    if (this.sharing.first >= 0) for (const seat of this.sharing.list()) this.parker(seat).unpark()
  }

  /** The seat that `wakeOne` would wake, or -1. */
  get nextToWake(): number {
    return Atomics.load(this.words, SEARCHER) === 0 ? this.parked.first : -1
  }

  /** True if `seat` is the searcher now. One that covers stays so, since the parent reads that word for each job. */
  startSearching(seat: number): boolean {
    return this.isCovering(seat) || this.becomeSearcher(seat, seat + 1)
  }

  /** True if the child may run its job without waking another. */
  cover(seat: number): boolean {
    return this.becomeSearcher(seat, (seat + 1) | COVERING) && !this.parentParker.isArmed
  }

  isCovering(seat: number): boolean {
    return Atomics.load(this.words, SEARCHER) === ((seat + 1) | COVERING)
  }

  /** Parent: stops relying on a child that covers. */
  relieve(): void {
    const searcher = Atomics.load(this.words, SEARCHER)
    if ((searcher & COVERING) !== 0) Atomics.compareExchange(this.words, SEARCHER, searcher, 0)
    this.wakeOne()
  }

  /** Parent. Two searchers at once only waste a wake-up. */
  dismissSearcher(): void {
    Atomics.store(this.words, SEARCHER, 0)
  }

  stopSearching(seat: number): void {
    const searcher = Atomics.load(this.words, SEARCHER)
    if ((searcher & ~COVERING) === seat + 1) Atomics.compareExchange(this.words, SEARCHER, searcher, 0)
  }

  /** Clears what a dead child left, so that the seat can be given again. */
  vacate(seat: number): void {
    this.parked.delete(seat)
    this.sharing.delete(seat)
    this.dismissSearcher()
    this.words.fill(0, SEATS + seat * SEAT_WORDS, SEATS + (seat + 1) * SEAT_WORDS)
  }

  /** Parent: asks for a sign that the child's event loop turns. */
  ping(seat: number): void {
    this.set(seat, PINGED, 1)
    this.parker(seat).unpark()
  }

  answer(seat: number): void {
    this.set(seat, PINGED, 0)
  }

  owesAnswer(seat: number): boolean {
    return this.get(seat, PINGED) === 1
  }

  /**
   * A doomed child claims nothing. The parent dooms, then reads the child's channel; the child sends a result, then reads
   * this. So if the parent finds no result, the child is still on the same job. If it is not `claiming` either, the
   * queues name all the jobs that killing it would end.
   */
  setDoomed(seat: number, doomed: boolean): void {
    this.set(seat, DOOMED, doomed ? 1 : 0)
    if (!doomed) this.parker(seat).unpark()
  }

  isDoomed(seat: number): boolean {
    return this.get(seat, DOOMED) === 1
  }

  /** A sharing child sets this before it reads `doomed`, and clears it once it has claimed. */
  setClaiming(seat: number, claiming: boolean): void {
    this.set(seat, CLAIMING, claiming ? 1 : 0)
  }

  isClaiming(seat: number): boolean {
    return this.get(seat, CLAIMING) === 1
  }

  private becomeSearcher(seat: number, word: number): boolean {
    const searcher = Atomics.load(this.words, SEARCHER)
    if (searcher === word) return true
    const free = searcher === 0 || (searcher & ~COVERING) === seat + 1
    return free && Atomics.compareExchange(this.words, SEARCHER, searcher, word) === searcher
  }

  private get(seat: number, field: number): number {
    return Atomics.load(this.words, SEATS + seat * SEAT_WORDS + field)
  }

  private set(seat: number, field: number, value: number): void {
    Atomics.store(this.words, SEATS + seat * SEAT_WORDS + field, value)
  }
}
