/**
 * The shared memory behind a heap's locks, events and counters. Pages that are never touched cost nothing.
 *
 *   header | a seat for each thread | sites | a log for each thread | records
 *
 * A cell is two 32-bit words: a value, and then how often a transaction has changed it. Positions here are in cells.
 * Only `Transactions` writes a cell, except those marked raw and the lock word.
 */
import { MAX_HEAP_THREADS, MAX_SYNC_RECORDS } from "../base/limits.js"

/** Threads are named by their accounting row, and no thread has row 0. */
const ROWS = MAX_HEAP_THREADS + 2

export const Header = {
  /** Raw: the row whose log is being applied or 0, and then the number of commits. */
  Commit: 0,
  FreeRecord: 8,
  UsedRecords: 9,
  LastId: 10,
  /** The object whose queue is being swept, and the next link to look at. */
  Sweeping: 11,
  Cursor: 12,
  /** Raw: the highest row that has used a counter. */
  LastPinner: 16,
  /** Raw: a row whose transaction keeps losing to others. */
  Starving: 17
} as const

const SEATS = 24
const SEAT_CELLS = 8
export const Seat = {
  /** The latest of its waits that was decided and that it has not seen. */
  Inbox: 0,
  /** Raw. */
  Parker: 1,
  ThreadId: 2,
  /** Raw: the counter that it used last. */
  Pinned: 3,
  /** Raw: the id of that counter, while it has been set and its sleepers not yet woken. */
  OwesWake: 4
} as const
export const seatAt = (row: number): number => SEATS + row * SEAT_CELLS

export const SITES: number = seatAt(ROWS)
export const SITE_COUNT = 1024
export const SITE_CELLS = 32

const LOGS = SITES + SITE_COUNT * SITE_CELLS
/** The largest transaction queues a wait for 64 events, and writes 11 cells for each. */
export const LOG_ENTRIES = 767
export const logAt = (row: number): number => LOGS + row * (LOG_ENTRIES + 1) * 2

/** A record is named by its first cell, and is an object, a link, or free. */
export const RECORDS: number = logAt(ROWS)
export const RECORD_CELLS = 12

export const Kind = { Free: 0, Link: 1, Mutex: 2, RwLock: 3, Signal: 4, Gate: 5 } as const

/** The cells of an object's record. */
export const Obj = {
  Kind: 0,
  /** The thread that made it. */
  Row: 1,
  /** Unique in the heap, and 0 once closed. */
  Id: 2,
  /** Its queue of links. */
  First: 3,
  Last: 4,
  State: 5,
  Count: 6,
  /** A mutex's lock word. No other use of the record touches it. */
  Lock: 9,
  /** Raw: a counter's value. */
  Value: 10,
  /** Raw: the fiber that holds a mutex, and where it took it. */
  Note: 11
} as const

/** The cells of a link, which stands for one wait on one object. A wait is named by its first link, the lead. */
export const Link = {
  Kind: 0,
  Row: 1,
  ObjectId: 2,
  /** In the queue. Once decided, the `Count` that its object had then. */
  Previous: 3,
  /** In the object's queue; once decided, in its thread's inbox; once free, in the free list. */
  Next: 4,
  Object: 5,
  Sibling: 6,
  Lead: 7,
  /** The mode, the receipt for what it was given, and in a lead the outcome: a byte, a byte and the rest. */
  Status: 8
} as const

export const allocate = (): SharedArrayBuffer => new SharedArrayBuffer(8 * (RECORDS + MAX_SYNC_RECORDS * RECORD_CELLS))
