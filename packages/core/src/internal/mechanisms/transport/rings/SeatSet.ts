/**
 * A set of up to 1,024 seats in shared memory, which any thread may read and change.
 *
 *   words that have ever been used | a bit for each seat
 */
export class SeatSet {
  constructor(
    private readonly words: Int32Array,
    private readonly at: number
  ) {}

  /** The lowest seat, or -1. Waking that one lets the higher ones stay idle long enough to be retired. */
  get first(): number {
    for (let word = 0, used = Atomics.load(this.words, this.at); word < used; word++) {
      const bits = Atomics.load(this.words, this.at + 1 + word)
      if (bits !== 0) return word * 32 + 31 - Math.clz32(bits & -bits)
    }
    return -1
  }

  list(): Array<number> {
    const seats: Array<number> = []
    for (let word = 0, used = Atomics.load(this.words, this.at); word < used; word++) {
      for (let bits = Atomics.load(this.words, this.at + 1 + word); bits !== 0; bits &= bits - 1)
        seats.push(word * 32 + 31 - Math.clz32(bits & -bits))
    }
    return seats
  }

  has(seat: number): boolean {
    return (Atomics.load(this.words, this.at + 1 + (seat >> 5)) & (1 << (seat & 31))) !== 0
  }

  add(seat: number): void {
    const { at, words } = this
    for (let used = Atomics.load(words, at); used <= seat >> 5; used = Atomics.load(words, at))
      Atomics.compareExchange(words, at, used, (seat >> 5) + 1)
    Atomics.or(words, at + 1 + (seat >> 5), 1 << (seat & 31))
  }

  /** True if it was there. */
  delete(seat: number): boolean {
    const bit = 1 << (seat & 31)
    return (Atomics.and(this.words, this.at + 1 + (seat >> 5), ~bit) & bit) !== 0
  }
}
