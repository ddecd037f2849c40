/**
 * The heap's books, in shared memory: one row for each thread.
 *
 *   header   next segment id | rows ever used | peak live bytes (64 bits)
 *   row      status | parent row | own: buffers, bytes, reserved, retired | the parent's: buffers and bytes that it
 *            took over, bytes that it retired
 *
 * 1. Each counter has one writer: the row's thread or its parent. So a kill at any point leaves no sum half updated,
 *    and the parent settles a dead thread's account by clearing its row.
 * 2. A status is odd while the row is in use, and grows each time it changes hands.
 * 3. Counters are aligned doubles, which the 64-bit processors that Node runs on read and write whole.
 */
import { LimitExceeded } from "../../../PalError.js"
import { assert } from "../base/invariant.js"
import { MAX_HEAP_THREADS } from "../base/limits.js"

const ROW_WORDS = 16
const ROW_DOUBLES = 8
const NEXT_SEGMENT = 0
const ROWS_USED = 1
const PEAK = 1
const STATUS = 0
const PARENT = 1
const BUFFERS = 1
const BYTES = 2
const RESERVED = 3
const RETIRED = 4
const TAKEN_BUFFERS = 5
const TAKEN_BYTES = 6
const RETIRED_BY_PARENT = 7

/** Row 0 is the header, and row 1 belongs to the thread that made the heap. */
const ROOT_ROW = 1
const NO_DOUBLES = new Float64Array(0)

export interface Totals {
  readonly liveBuffers: number
  readonly liveBytes: number
  readonly reservedBytes: number
  readonly peakBytes: number
}

export class Accounting {
  private readonly words: Int32Array
  private readonly peak: BigInt64Array
  private doubles: Float64Array
  private knownPeak = 0

  constructor(
    readonly memory: SharedArrayBuffer,
    readonly row: number
  ) {
    this.words = new Int32Array(memory, 0, memory.byteLength / 4)
    this.doubles = new Float64Array(memory, 0, memory.byteLength / 8)
    this.peak = new BigInt64Array(memory, 0, PEAK + 1)
  }

  static create(
    allocate: (sizeBytes: number) => SharedArrayBuffer = (size) => new SharedArrayBuffer(size)
  ): Accounting {
    const accounting = new Accounting(allocate((MAX_HEAP_THREADS + 2) * ROW_WORDS * 4), ROOT_ROW)
    accounting.words[ROWS_USED] = ROOT_ROW
    accounting.words[ROOT_ROW * ROW_WORDS + STATUS] = 1
    return accounting
  }

  nextSegmentId(): number {
    return Atomics.add(this.words, NEXT_SEGMENT, 1)
  }

  count(buffers: number, bytes: number): void {
    const at = this.row * ROW_DOUBLES
    this.doubles[at + BUFFERS] += buffers
    this.doubles[at + BYTES] += bytes
  }

  /** Counts a new buffer, unless that takes the whole heap past `limitBytes`. */
  tryCount(buffers: number, bytes: number, limitBytes: number): boolean {
    this.count(buffers, bytes)
    // A read-modify-write is a full fence: of two threads that allocate at once, at least one sees the other's count.
    Atomics.or(this.words, this.row * ROW_WORDS + STATUS, 0)
    const total = this.sum(BYTES) - this.sum(TAKEN_BYTES)
    if (total > limitBytes && bytes > 0) {
      this.count(-buffers, -bytes)
      return false
    }
    if (total > this.knownPeak) this.raisePeak(total)
    return true
  }

  /** Moves a buffer from a child's account to this thread's. */
  takeOver(childRow: number, buffers: number, bytes: number): void {
    const at = childRow * ROW_DOUBLES
    this.doubles[at + TAKEN_BUFFERS] += buffers
    this.doubles[at + TAKEN_BYTES] += bytes
    this.count(buffers, bytes)
  }

  reserve(bytes: number): void {
    this.doubles[this.row * ROW_DOUBLES + RESERVED] += bytes
  }

  /** Counts memory that waits for this thread's collector. A negative count is memory that it has freed. */
  retire(bytes: number): void {
    this.doubles[this.row * ROW_DOUBLES + RETIRED] += bytes
  }

  /** The same for a child, which may be too busy to hear of it for a long time. The child counts it off. */
  retireFor(childRow: number, bytes: number): void {
    this.doubles[childRow * ROW_DOUBLES + RETIRED_BY_PARENT] += bytes
  }

  /** The most that waits for any one thread's collector. Not the sum, since threads wait to free the same memory. */
  retiredBytes(): number {
    let most = 0
    for (let row = this.lastRow; row >= ROOT_ROW; row--) {
      const at = row * ROW_DOUBLES
      most = Math.max(most, this.doubles[at + RETIRED] + this.doubles[at + RETIRED_BY_PARENT])
    }
    return most
  }

  totals(): Totals {
    return {
      liveBuffers: Math.max(0, this.sum(BUFFERS) - this.sum(TAKEN_BUFFERS)),
      liveBytes: Math.max(0, this.sum(BYTES) - this.sum(TAKEN_BYTES)),
      reservedBytes: this.sum(RESERVED),
      peakBytes: Number(Atomics.load(this.peak, PEAK))
    }
  }

  /** Takes a row for a child thread. */
  openRow(): number {
    const words = this.words
    for (let row = ROOT_ROW + 1; row <= ROOT_ROW + MAX_HEAP_THREADS; row++) {
      const at = row * ROW_WORDS
      const status = Atomics.load(words, at + STATUS)
      if ((status & 1) === 1) continue
      for (let used = Atomics.load(words, ROWS_USED); used < row; used = Atomics.load(words, ROWS_USED)) {
        Atomics.compareExchange(words, ROWS_USED, used, row)
      }
      // Naming the parent is what takes the row, so it is found again even if its opener is killed on the next line.
      if (Atomics.compareExchange(words, at + PARENT, 0, this.row) !== 0) continue
      const before = Atomics.add(words, at + STATUS, 1)
      assert((before & 1) === 0, "a row's status is odd only while it is in use")
      return row
    }
    throw new LimitExceeded({ resource: "threads on one heap", limit: MAX_HEAP_THREADS })
  }

  /** The highest row that was ever used. */
  get lastRow(): number {
    return Atomics.load(this.words, ROWS_USED)
  }

  /** The rows of a thread and of all below it, each after its children's. */
  family(row: number): Array<number> {
    const rows: Array<number> = []
    for (let other = this.lastRow; other > ROOT_ROW; other--) {
      if (Atomics.load(this.words, other * ROW_WORDS + PARENT) === row) rows.push(...this.family(other))
    }
    return [...rows, row]
  }

  /** Clears the row of a thread that has ended, and the rows of the threads that ended with it. */
  closeRow(ended: number): void {
    const words = this.words
    for (const row of this.family(ended)) {
      this.doubles.fill(0, row * ROW_DOUBLES + BUFFERS, (row + 1) * ROW_DOUBLES)
      const at = row * ROW_WORDS
      Atomics.add(words, at + STATUS, Atomics.load(words, at + STATUS) & 1)
      Atomics.store(words, at + PARENT, 0)
    }
  }

  /** Stops counting, for a simulated thread whose code may run on after it was killed. */
  abandon(): void {
    // A write past the end of a typed array does nothing.
    this.doubles = NO_DOUBLES
  }

  private sum(column: number): number {
    let total = 0
    for (let row = Atomics.load(this.words, ROWS_USED); row >= ROOT_ROW; row--) {
      total += this.doubles[row * ROW_DOUBLES + column] ?? 0
    }
    return total
  }

  private raisePeak(total: number): void {
    const wanted = BigInt(total)
    let peak = Atomics.load(this.peak, PEAK)
    while (peak < wanted) {
      Atomics.compareExchange(this.peak, PEAK, peak, wanted)
      peak = Atomics.load(this.peak, PEAK)
    }
    this.knownPeak = Number(peak)
  }
}
