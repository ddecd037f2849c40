/**
 * The renames that the threads of a process are making now, in memory that they share. It holds no history.
 *
 *   tickets given | buckets of slots, each a claim and the name of its draft
 *
 * 1. A claim is one word, so a thread that dies at any point leaves it whole.
 * 2. A thread writes its claim, and then looks for others of that file. So of two that overlap, at least one sees the other.
 */
import { assert } from "../base/invariant.js"

const BUCKETS = 1024
const SLOTS_PER_BUCKET = 8
const SLOT_WORDS = 2
const FREE = 0n
/** Twelve letters in base 36 fit in a word, as two numbers. */
const HALF_LETTERS = 6

export const PROCESS_MEMORY_BYTES: number = 8 * (1 + BUCKETS * SLOTS_PER_BUCKET * SLOT_WORDS)

/** Tickets wrap around, and are compared by their difference. */
export const isAfter = (left: number, right: number): boolean => ((left - right) | 0) > 0

export interface Claim {
  readonly slot: number
  /** Part of the hash of its file, and below that its ticket. */
  readonly word: bigint
  readonly ticket: number
  /** The random letters of its draft's name. */
  readonly letters: string
}

const pair = (high: number, low: number): bigint => (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0)
const highOf = (word: bigint): number => Number(word >> 32n)
const lowOf = (word: bigint): number => Number(BigInt.asUintN(32, word))

export class RenameClaims {
  private readonly words: BigUint64Array

  constructor(memory: ArrayBufferLike) {
    this.words = new BigUint64Array(memory)
  }

  takeTicket(): number {
    return lowOf(Atomics.add(this.words, 0, 1n))
  }

  /** `own` is missing if the bucket is full, and the rivals are then of any file. */
  claim(sha256: string, ticket: number, letters: string): { readonly own?: Claim; readonly rivals: Array<Claim> } {
    assert(letters.length === 2 * HALF_LETTERS, "the name of a draft fits in a word")
    const { words } = this
    const word = pair(Number.parseInt(sha256.slice(0, 8), 16) | 1, ticket)
    const bucket = Number.parseInt(sha256.slice(8, 16), 16) % BUCKETS
    const slots = Array.from({ length: SLOTS_PER_BUCKET }, (_, at) => 1 + (bucket * SLOTS_PER_BUCKET + at) * SLOT_WORDS)

    const slot = slots.find((each) => Atomics.compareExchange(words, each, FREE, word) === FREE)
    if (slot === undefined) return { rivals: slots.flatMap((each) => this.read(each)) }

    const [high, low] = [letters.slice(0, HALF_LETTERS), letters.slice(HALF_LETTERS)]
    Atomics.store(words, slot + 1, pair(Number.parseInt(high, 36), Number.parseInt(low, 36)))
    const isRival = (each: number) => each !== slot && highOf(Atomics.load(words, each)) === highOf(word)
    return { own: { slot, word, ticket, letters }, rivals: slots.filter(isRival).flatMap((each) => this.read(each)) }
  }

  /** Anybody may, and only the first to do so has an effect. */
  release({ slot, word }: Claim): void {
    Atomics.compareExchange(this.words, slot, word, FREE)
  }

  private read(slot: number): Array<Claim> {
    const word = Atomics.load(this.words, slot)
    const draft = Atomics.load(this.words, slot + 1)
    const letters = highOf(draft).toString(36) + lowOf(draft).toString(36)
    return word === FREE ? [] : [{ slot, word, ticket: lowOf(word), letters }]
  }
}
