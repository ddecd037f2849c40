/**
 * The latest renames of drafts over files, in memory that the threads of a process share.
 *
 *   tickets given | entries made | the newest entry of each bucket | a ring of entries
 *
 * 1. An entry is written whole, and then one compare-and-swap makes it the newest of its file's bucket. It names the
 *    entry before it. So a thread that dies at any point leaves every bucket readable.
 * 2. After that only its state changes, once, from pending to done or failed.
 * 3. A position is counted before its place in the ring is written. So an entry that was read is whole, if its position
 *    is still among the latest afterwards.
 *
 * Tickets and positions wrap around, and are compared by their difference.
 */
import { MAX_REMEMBERED_RENAMES } from "../base/limits.js"

const TICKETS = 0
const ENTRIES = 1
const BUCKETS = 2
const BUCKET_COUNT = 8192
const RING = BUCKETS + BUCKET_COUNT

const KEY_WORDS = 4
const DRAFT_WORDS = 2
/** Six letters in base 36 fit in a word. */
const LETTERS_PER_WORD = 6

/** The words of an entry. `Status` holds the low bits of its position, and below them its state. */
const Field = { Status: 0, Previous: 1, Ticket: 2, Key: 3, Draft: 3 + KEY_WORDS } as const
const ENTRY_WORDS = Field.Draft + DRAFT_WORDS
const State = { Pending: 1, Done: 2, Failed: 3 } as const

/** The log is all that the process's memory holds. */
export const PROCESS_MEMORY_BYTES: number = 4 * (RING + MAX_REMEMBERED_RENAMES * ENTRY_WORDS)

/** Names a file. */
export type Key = ReadonlyArray<number>

export interface Rename {
  readonly position: number
  readonly ticket: number
  readonly isDone: boolean
  /** The twelve random letters of its draft's name. */
  readonly letters: string
}

export const keyOf = (sha256: string): Key =>
  Array.from({ length: KEY_WORDS }, (_, word) => Number.parseInt(sha256.slice(8 * word, 8 * word + 8), 16) | 0)

export const isAfter = (left: number, right: number): boolean => ((left - right) | 0) > 0

const bucketOf = (key: Key): number => BUCKETS + ((key[0] >>> 0) % BUCKET_COUNT)
const entryAt = (position: number): number => RING + ((position >>> 0) % MAX_REMEMBERED_RENAMES) * ENTRY_WORDS
const statusOf = (position: number, state: number): number => (position << 2) | state

export class RenameLog {
  private readonly words: Int32Array

  constructor(memory: ArrayBufferLike) {
    this.words = new Int32Array(memory)
  }

  takeTicket(): number {
    return Atomics.add(this.words, TICKETS, 1)
  }

  /** Changes whenever an entry is added for this file, or for another of its bucket. */
  head(key: Key): number {
    return Atomics.load(this.words, bucketOf(key))
  }

  /** The file's newest rename that has not failed, from `head` back. */
  latest(key: Key, head: number): Rename | undefined {
    for (let position = head; ; ) {
      const entry = Array.from({ length: ENTRY_WORDS }, (_, word) => Atomics.load(this.words, entryAt(position) + word))
      if ((Atomics.load(this.words, ENTRIES) - position) >>> 0 >= MAX_REMEMBERED_RENAMES) return undefined

      const isDone = entry[Field.Status] === statusOf(position, State.Done)
      const counts = isDone || entry[Field.Status] === statusOf(position, State.Pending)
      if (counts && key.every((word, index) => word === entry[Field.Key + index])) {
        const letters = entry.slice(Field.Draft).map((word) => (word >>> 0).toString(36))
        return { position, ticket: entry[Field.Ticket], isDone, letters: letters.join("") }
      }

      if (!isAfter(position, entry[Field.Previous])) return undefined
      position = entry[Field.Previous]
    }
  }

  /** Adds a pending rename and gives its position, unless `head` is out of date. */
  tryAdd(key: Key, head: number, ticket: number, letters: string): number | undefined {
    const { words } = this
    const position = (Atomics.add(words, ENTRIES, 1) + 1) | 0
    const draft = [letters.slice(0, LETTERS_PER_WORD), letters.slice(LETTERS_PER_WORD)]
    const entry = [
      statusOf(position, State.Pending),
      head,
      ticket,
      ...key,
      ...draft.map((part) => Number.parseInt(part, 36))
    ]
    for (const [index, word] of entry.entries()) Atomics.store(words, entryAt(position) + index, word)

    return Atomics.compareExchange(words, bucketOf(key), head, position) === head ? position : undefined
  }

  settle(position: number, isDone: boolean): void {
    const settled = statusOf(position, isDone ? State.Done : State.Failed)
    Atomics.compareExchange(this.words, entryAt(position) + Field.Status, statusOf(position, State.Pending), settled)
  }
}
