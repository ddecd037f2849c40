/**
 * A queue of jobs in shared memory. The parent thread writes it, and any of its children may claim the oldest job.
 *
 *   tail | head | slots                 (each has its own cache lines)
 *   slot:  state | job | task | flags | payload words | payload
 *
 *   state                  meaning                          who leaves it
 *   position << 1 | 1      waiting, at this position        a child, to claimed; or the parent, to revoked
 *   (seat + 1) << 1        claimed by the child in `seat`   the parent, when it reuses the slot
 *   0                      revoked, or never used           the parent
 *
 * 1. One compare-and-swap decides who gets a job, and names the winner. Whenever a child is killed, each job is
 *    therefore either still waiting or known to be that child's.
 * 2. A child copies the slot before it claims it. If the claim succeeds the copy was whole, since the state names the
 *    position; and the slot is free at once, however long the job runs.
 * 3. Anyone may move `head` past a slot that is not waiting, so a killed child cannot block the queue.
 */
import { Claim, type Turn } from "../RoundRobin.js"
import { NOBODY } from "../Transport.js"

const TAIL = 0
const HEAD = 16
const SLOTS = 32
const SLOT_WORDS = 128
const STATE = 0
const REVOKED = 0

/** Offsets in a slot, and in the copy that `claim` makes of it. */
export const Slot = { Job: 1, Task: 2, Flags: 3, PayloadWords: 4, Payload: 5, Words: SLOT_WORDS as number } as const
export const MAX_INLINE_BYTES: number = (SLOT_WORDS - Slot.Payload) * 4

const waiting = (position: number): number => (position << 1) | 1

export interface QueueDescriptor extends Turn {
  readonly memory: SharedArrayBuffer
}

export class JobQueue {
  readonly capacity: number
  private readonly words: Int32Array
  /** The parent's own copies, which spare it reading lines that children write. */
  private tail = 0
  private knownHead = 0

  constructor(memory: SharedArrayBuffer) {
    this.words = new Int32Array(memory)
    this.capacity = (this.words.length - SLOTS) / SLOT_WORDS
  }

  /** `capacity` is a power of two. */
  static allocate(capacity: number): SharedArrayBuffer {
    return new SharedArrayBuffer(4 * (SLOTS + capacity * SLOT_WORDS))
  }

  /** At least the number of waiting jobs. */
  get length(): number {
    const head = Atomics.load(this.words, HEAD)
    return (Atomics.load(this.words, TAIL) - head) | 0
  }

  /** Child: copies the oldest waiting job into `copy` and claims it, unless `accepts` declines its task. */
  claim(seat: number, copy: Int32Array, accepts?: (task: number) => boolean): number {
    const { words } = this
    for (;;) {
      const head = Atomics.load(words, HEAD)
      if (head === Atomics.load(words, TAIL)) return Claim.Empty
      const at = this.slotAt(head)
      let won = Atomics.load(words, at + STATE) === waiting(head)
      if (won) {
        const end = Slot.Payload + words[at + Slot.PayloadWords]
        for (let index = Slot.Job; index < end; index++) copy[index] = words[at + index]
        if (accepts !== undefined && !accepts(copy[Slot.Task])) return Claim.Declined
        won = Atomics.compareExchange(words, at + STATE, waiting(head), (seat + 1) << 1) === waiting(head)
      }
      Atomics.compareExchange(words, HEAD, head, (head + 1) | 0)
      if (won) return Claim.Won
    }
  }

  /** Parent: the position that the next job gets. */
  get nextPosition(): number {
    return this.tail
  }

  /** Parent. */
  get hasRoom(): boolean {
    if (((this.tail - this.knownHead) | 0) < this.capacity) return true
    this.knownHead = Atomics.load(this.words, HEAD)
    return ((this.tail - this.knownHead) | 0) < this.capacity
  }

  /** Parent, after `hasRoom`. */
  publish(job: number, task: number, flags: number, payload: Int32Array, payloadWords: number): void {
    const { tail, words } = this
    const at = this.slotAt(tail)
    words[at + Slot.Job] = job
    words[at + Slot.Task] = task
    words[at + Slot.Flags] = flags
    words[at + Slot.PayloadWords] = payloadWords
    for (let index = 0; index < payloadWords; index++) words[at + Slot.Payload + index] = payload[index]
    // No child acts on this state until it has read the new tail, and that store orders everything before it.
    words[at + STATE] = waiting(tail)
    this.tail = (tail + 1) | 0
    Atomics.store(words, TAIL, this.tail)
  }

  /** Parent: takes a job back. False if a child has claimed it. */
  revoke(position: number): boolean {
    const { words } = this
    const state = waiting(position)
    if (Atomics.compareExchange(words, this.slotAt(position) + STATE, state, REVOKED) !== state) return false
    for (let head = Atomics.load(words, HEAD); head !== this.tail; head = Atomics.load(words, HEAD)) {
      if (Atomics.load(words, this.slotAt(head) + STATE) === waiting(head)) break
      Atomics.compareExchange(words, HEAD, head, (head + 1) | 0)
    }
    return true
  }

  /** Parent: the seat that claimed the job at `position`, whose slot must not have been reused. */
  claimer(position: number): number {
    const state = Atomics.load(this.words, this.slotAt(position) + STATE)
    return (state & 1) === 1 ? NOBODY : (state >> 1) - 1
  }

  private slotAt(position: number): number {
    return SLOTS + (position & (this.capacity - 1)) * SLOT_WORDS
  }
}
