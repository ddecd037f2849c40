/**
 * A mutex's lock word, which lets it be taken and released with one compare-and-swap while nobody waits.
 *
 *   low bits of the mutex's id (18) | holder's row, or 0 (12) | abandoned | frozen
 *
 *   state               meaning                                        who leaves it
 *   free                nobody holds it or waits                       a taker, to held; or anyone, to frozen
 *   held                the thread in `row` holds it, nobody waits     that thread, to free; or anyone, to frozen
 *   free, abandoned     its holder ended without unlocking             anyone, to frozen
 *   frozen              any of these, perhaps with waiters; or closed  a transaction alone
 *
 * 1. The swap that takes the lock names the holder. So whenever a thread is killed, it is known what it held.
 * 2. Freezing makes the fast paths fail, so a transaction can treat the word as a cell. It thaws the word when nobody
 *    waits. If the freezer is killed first, the next user finds it frozen and does so.
 * 3. The id keeps a handle that was closed from locking the mutex that reuses its record.
 */

import { assert } from "../base/invariant.js"
import { Obj } from "./layout.js"

export const FROZEN = 1
export const ABANDONED = 2
const ROW_SHIFT = 2
const ROW_BITS = 0xfff << ROW_SHIFT

export const freeWord = (id: number): number => id << 14
export const holderOf = (word: number): number => (word & ROW_BITS) >> ROW_SHIFT
export const heldBy = (word: number, row: number): number => (word & ~(ROW_BITS | ABANDONED)) | (row << ROW_SHIFT)

export const freeze = (words: Int32Array, record: number): void => {
  Atomics.or(words, (record + Obj.Lock) * 2, FROZEN)
}

export class LockWord {
  private readonly index: number
  private readonly idIndex: number
  private readonly free: number
  private readonly held: number

  constructor(
    private readonly words: Int32Array,
    record: number,
    private readonly id: number,
    row: number
  ) {
    assert(row > 0 && holderOf(heldBy(0, row)) === row, "a lock word can name each thread")
    this.index = (record + Obj.Lock) * 2
    this.idIndex = (record + Obj.Id) * 2
    this.free = freeWord(id)
    this.held = heldBy(this.free, row)
  }

  get holder(): number {
    return holderOf(Atomics.load(this.words, this.index))
  }

  get isFrozen(): boolean {
    return (Atomics.load(this.words, this.index) & FROZEN) !== 0
  }

  /** False if a transaction must decide. */
  tryTake(): boolean {
    const { free, words } = this
    return words[this.idIndex] === this.id && Atomics.compareExchange(words, this.index, free, this.held) === free
  }

  /** False if a transaction must do it. */
  tryRelease(): boolean {
    const { held, words } = this
    return words[this.idIndex] === this.id && Atomics.compareExchange(words, this.index, held, this.free) === held
  }
}
