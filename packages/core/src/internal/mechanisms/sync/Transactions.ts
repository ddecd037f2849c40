/**
 * Transactions over shared cells, which take no lock. A thread that is killed or descheduled at any point holds nobody
 * up, and has changed everything or nothing.
 *
 *   log:  entries | for each: cell, its version, its old value, its new value
 *
 * 1. A transaction keeps its writes to itself. Each read checks that nothing was committed since it began.
 * 2. It commits with one compare-and-swap, which counts the commit and names its log.
 * 3. Whoever finds a log named applies it, and only then begins. So its author need not live to do so.
 * 4. An entry is applied by swapping a value and its version together, so a helper that is late changes nothing.
 * 5. An author rewrites its log once the commit no longer names it, so a helper checks that after reading an entry.
 * 6. A long transaction could lose to short ones for ever, so it asks them to wait. They do, but not for long.
 *
 * A cell is used both as two words and as one, which relies on the little-endian processors that Node runs on.
 */

import { assert } from "../base/invariant.js"
import { Header, LOG_ENTRIES, logAt } from "./layout.js"

const CONFLICT = Symbol("conflict")
const COMMITS = Header.Commit * 2 + 1

const STARVING = Header.Starving * 2
const PATIENT_CONFLICTS = 8
/** About a millisecond. */
const COURTESY_LOADS = 100_000

const halves = new Int32Array(2)
const whole = new BigInt64Array(halves.buffer)

const join = (low: number, high: number): bigint => {
  halves[0] = low
  halves[1] = high
  return whole[0]
}

export class Transactions {
  readonly words: Int32Array
  readonly longs: BigInt64Array
  private readonly writes = new Map<number, number>()
  private commits = 0

  constructor(
    memory: SharedArrayBuffer,
    readonly row: number
  ) {
    this.words = new Int32Array(memory)
    this.longs = new BigInt64Array(memory)
  }

  /** How many cells the running transaction has written. */
  get size(): number {
    return this.writes.size
  }

  get(cell: number): number {
    const written = this.writes.get(cell)
    if (written !== undefined) return written
    const value = Atomics.load(this.words, cell * 2)
    if (Atomics.load(this.words, COMMITS) !== this.commits) throw CONFLICT
    return value
  }

  set(cell: number, value: number): void {
    this.writes.set(cell, value)
  }

  /** `body` may run several times, so it must change nothing but cells. If it throws, nothing is written. */
  run<A>(body: () => A): A {
    const { row, words } = this
    for (let conflicts = 0; ; conflicts++) {
      const isStarving = conflicts >= PATIENT_CONFLICTS
      const other = isStarving ? Atomics.compareExchange(words, STARVING, 0, row) : Atomics.load(words, STARVING)
      if (other !== 0 && other !== row) this.giveWay(other)
      const result = this.attempt(body)
      if (result === CONFLICT) continue
      if (isStarving) Atomics.compareExchange(words, STARVING, row, 0)
      return result
    }
  }

  private giveWay(row: number): void {
    for (let left = COURTESY_LOADS; left > 0 && Atomics.load(this.words, STARVING) === row; left--);
    Atomics.compareExchange(this.words, STARVING, row, 0)
  }

  private attempt<A>(body: () => A): A | typeof CONFLICT {
    whole[0] = Atomics.load(this.longs, Header.Commit)
    const author = halves[0]
    const commits = halves[1]
    if (author !== 0) this.apply(author, commits)
    this.commits = commits
    if (this.writes.size > 0) this.writes.clear()
    try {
      const result = body()
      return this.writes.size === 0 || this.commit() ? result : CONFLICT
    } catch (thrown) {
      if (thrown === CONFLICT) return CONFLICT
      throw thrown
    }
  }

  private commit(): boolean {
    const { commits, row, words } = this
    const log = logAt(row) * 2
    let at = log
    for (const [cell, value] of this.writes) {
      const old = Atomics.load(words, cell * 2)
      if (old === value) continue
      at += 4
      assert(at - log <= 4 * LOG_ENTRIES, "a transaction fits its log")
      words[at] = cell
      words[at + 1] = Atomics.load(words, cell * 2 + 1)
      words[at + 2] = old
      words[at + 3] = value
    }
    words[log] = (at - log) / 4
    const before = join(0, commits)
    if (Atomics.compareExchange(this.longs, Header.Commit, before, join(row, commits + 1)) !== before) return false
    this.apply(row, (commits + 1) | 0)
    return true
  }

  private apply(author: number, commits: number): void {
    const { longs, words } = this
    const commit = join(author, commits)
    const log = logAt(author) * 2
    for (let at = log + 4, end = log + 4 * Atomics.load(words, log); at <= end; at += 4) {
      const cell = Atomics.load(words, at)
      const version = Atomics.load(words, at + 1)
      const before = join(Atomics.load(words, at + 2), version)
      const after = join(Atomics.load(words, at + 3), version + 1)
      if (author !== this.row && Atomics.load(longs, Header.Commit) !== commit) return
      Atomics.compareExchange(longs, cell, before, after)
    }
    Atomics.compareExchange(longs, Header.Commit, commit, join(0, commits))
  }
}
