/** The fewest false answers at about nine bits for each key. */
const PROBES = 6

/** Spreads each bit of a 32-bit number over all of them. */
export const scramble = (bits: number): number => {
  const once = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b)
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35)
  return twice ^ (twice >>> 16)
}

/** A step of a generator whose top bits are good. */
const nextBits = (bits: number): number => (Math.imul(bits, 0x2c9277b5) + 1) | 0

/** The words of one cache line, which has all the bits of a key. */
const LINE_WORDS = 16

/** A Bloom filter of safe integers. It has all that were added and, the fuller it is, the more that were not. */
export class KeyFilter {
  private readonly words: Int32Array
  private readonly lines: number

  constructor(bytes: number) {
    this.lines = Math.ceil(bytes / (4 * LINE_WORDS))
    this.words = new Int32Array(this.lines * LINE_WORDS)
  }

  add(id: number): void {
    const line = this.lineOf(id)
    for (let probe = 0, bits = scramble(id + id / 2 ** 32); probe < PROBES; probe++) {
      bits = nextBits(bits)
      this.words[line + (bits >>> 28)] |= 1 << (bits >>> 23)
    }
  }

  /** `other` is of the same size. */
  addAll(other: KeyFilter): void {
    for (let index = 0; index < this.words.length; index++) this.words[index] |= other.words[index]
  }

  has(id: number): boolean {
    const line = this.lineOf(id)
    for (let probe = 0, bits = scramble(id + id / 2 ** 32); probe < PROBES; probe++) {
      bits = nextBits(bits)
      if ((this.words[line + (bits >>> 28)] & (1 << (bits >>> 23))) === 0) return false
    }
    return true
  }

  private lineOf(id: number): number {
    return ((scramble(id ^ scramble(~(id / 2 ** 32))) >>> 1) % this.lines) * LINE_WORDS
  }
}
