/**
 * What a parent and all the children of one scheduler share, beside their queues: who sleeps, and who must stop.
 *
 *   parent's parker | searcher, parked words in use | parked seats, a bit each | seats
 *   seat:  parker | cancelled job | doomed | task being loaded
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
 */

import type { Driver } from "../../backends/ThreadBackend.js"
import { Parker } from "./Parker.js"

const PARENT_PARKER = 0
const SEARCHER = 16
const PARKED_WORDS = 17
const PARKED = 32
/** Set in the searcher's word while it covers. */
const COVERING = 1 << 16
const SEATS = 64
const SEAT_WORDS = 16
const PARKER = 0
const CANCELLED = 1
const DOOMED = 2
const LOADING = 3

export class IdleSet {
  readonly parentParker: Parker
  private readonly words: Int32Array
  private readonly parkers: Array<Parker | undefined> = []

  constructor(
    readonly memory: SharedArrayBuffer,
    private readonly driver: Driver
  ) {
    this.words = new Int32Array(memory)
    this.parentParker = new Parker(this.words, PARENT_PARKER, driver)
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
      const seat = this.firstParked()
      if (seat < 0 || Atomics.compareExchange(words, SEARCHER, 0, seat + 1) !== 0) return
      if (this.unpark(seat)) return this.parker(seat).unpark()
      this.stopSearching(seat)
    }
  }

  /** The seat that `wakeOne` would wake, or -1. */
  get nextToWake(): number {
    return Atomics.load(this.words, SEARCHER) === 0 ? this.firstParked() : -1
  }

  /** True if `seat` is the searcher now. */
  startSearching(seat: number): boolean {
    return this.becomeSearcher(seat, seat + 1)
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

  get hasParked(): boolean {
    return this.firstParked() >= 0
  }

  stopSearching(seat: number): void {
    const searcher = Atomics.load(this.words, SEARCHER)
    if ((searcher & ~COVERING) === seat + 1) Atomics.compareExchange(this.words, SEARCHER, searcher, 0)
  }

  isParked(seat: number): boolean {
    return (Atomics.load(this.words, PARKED + (seat >> 5)) & (1 << (seat & 31))) !== 0
  }

  park(seat: number): void {
    const { words } = this
    for (let used = Atomics.load(words, PARKED_WORDS); used <= seat >> 5; used = Atomics.load(words, PARKED_WORDS)) {
      Atomics.compareExchange(words, PARKED_WORDS, used, (seat >> 5) + 1)
    }
    Atomics.or(words, PARKED + (seat >> 5), 1 << (seat & 31))
  }

  /** True if it was parked. */
  unpark(seat: number): boolean {
    const bit = 1 << (seat & 31)
    return (Atomics.and(this.words, PARKED + (seat >> 5), ~bit) & bit) !== 0
  }

  /** Clears what a dead child left, so that the seat can be given again. */
  vacate(seat: number): void {
    this.unpark(seat)
    this.dismissSearcher()
    this.words.fill(0, SEATS + seat * SEAT_WORDS, SEATS + (seat + 1) * SEAT_WORDS)
  }

  cancel(seat: number, job: number): void {
    this.set(seat, CANCELLED, job)
    this.parker(seat).unpark()
  }

  isCancelled(seat: number, job: number): boolean {
    return this.get(seat, CANCELLED) === job
  }

  /**
   * A doomed child claims nothing. The parent dooms, then reads the child's channel; the child sends a result, then reads
   * this. So if the parent finds no result, the child is still on the same job, and killing it harms no other.
   */
  setDoomed(seat: number, doomed: boolean): void {
    this.set(seat, DOOMED, doomed ? 1 : 0)
    if (!doomed) this.parker(seat).unpark()
  }

  isDoomed(seat: number): boolean {
    return this.get(seat, DOOMED) === 1
  }

  /** `task` is 0 for none. */
  setLoading(seat: number, task: number): void {
    this.set(seat, LOADING, task)
  }

  loading(seat: number): number {
    return this.get(seat, LOADING)
  }

  private becomeSearcher(seat: number, word: number): boolean {
    const searcher = Atomics.load(this.words, SEARCHER)
    if (searcher === word) return true
    const free = searcher === 0 || (searcher & ~COVERING) === seat + 1
    return free && Atomics.compareExchange(this.words, SEARCHER, searcher, word) === searcher
  }

  /** The lowest seat goes first, which lets the higher ones stay idle long enough to be retired. */
  private firstParked(): number {
    for (let word = 0, used = Atomics.load(this.words, PARKED_WORDS); word < used; word++) {
      const bits = Atomics.load(this.words, PARKED + word)
      if (bits !== 0) return word * 32 + 31 - Math.clz32(bits & -bits)
    }
    return -1
  }

  private get(seat: number, field: number): number {
    return Atomics.load(this.words, SEATS + seat * SEAT_WORDS + field)
  }

  private set(seat: number, field: number, value: number): void {
    Atomics.store(this.words, SEATS + seat * SEAT_WORDS + field, value)
  }
}
