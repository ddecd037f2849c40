/** The fewest false answers at about nine bits for each key. */
const PROBES = 6

/** Spreads each bit of a 32-bit number over all of them. */
export const scramble = (bits: number): number => {
  const once = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b)
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35)
  return twice ^ (twice >>> 16)
}

/** A Bloom filter of safe integers. It has all that were added and, the fuller it is, the more that were not. */
export class KeyFilter {
  private readonly words: Int32Array

  constructor(bytes: number) {
    this.words = new Int32Array(Math.ceil(bytes / 4))
  }

  add(id: number): void {
    for (let probe = 0; probe < PROBES; probe++) {
      const bit = this.bitOf(id, probe)
      this.words[bit >>> 5] |= 1 << (bit & 31)
    }
  }

  /** `other` is of the same size. */
  addAll(other: KeyFilter): void {
    for (let index = 0; index < this.words.length; index++) this.words[index] |= other.words[index]
  }

  has(id: number): boolean {
    for (let probe = 0; probe < PROBES; probe++) {
      const bit = this.bitOf(id, probe)
      if ((this.words[bit >>> 5] & (1 << (bit & 31))) === 0) return false
    }
    return true
  }

  private bitOf(id: number, probe: number): number {
    const salt = scramble(Math.floor(id / 2 ** 32) * PROBES + probe)
    return (scramble(scramble(id) + salt) >>> 0) % (this.words.length * 32)
  }
}
