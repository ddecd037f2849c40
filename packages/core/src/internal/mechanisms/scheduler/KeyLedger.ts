/**
 * Remembers which keys have run on each home's thread, and which ran on one that has ended, in bounded memory.
 *
 * 1. The keys that were used last each have an entry, which is exact.
 * 2. An older key is only in a filter of its home's: one for the present thread, and one for all that have ended. A filter
 *    errs on one side, so a loss may be told that did not happen, but none is ever missed.
 * 3. Nothing can be taken out of a filter, so a key that is in the second and has been forgiven needs its entry. Those
 *    are counted apart, and more of them are kept.
 */
import { Fifo, type Linked } from "../base/Fifo.js"
import { MAX_REMEMBERED_KEYS } from "../base/limits.js"
import type { Key } from "./Key.js"
import { KeyFilter } from "./KeyFilter.js"

const MAX_FORGIVEN_KEYS = 16 * MAX_REMEMBERED_KEYS
/** Of each of the two kinds of filter, over all homes. */
const FILTER_BYTES = 2 ** 24

/** One thread's time in a home, from the first key that ran there. */
interface Tenure {
  readonly home: number
  /** How the thread ended, if it has. */
  fate: string | undefined
  older: KeyFilter | undefined
}

interface Entry extends Linked<Entry> {
  readonly id: number
  /** Where it last ran, unless it has been forgiven since. */
  tenure: Tenure | undefined
}

export class KeyLedger {
  private readonly entries = new Map<number, Entry>()
  private readonly recent = new Fifo<Entry>()
  private readonly forgiven = new Fifo<Entry>()
  /** By home. */
  private readonly tenures = new Map<number, Tenure>()
  private readonly lost = new Map<number, KeyFilter>()

  constructor(private readonly homes: number) {}

  /** Whether any key has run on the home's present thread. */
  holdsState(home: number): boolean {
    return this.tenures.has(home)
  }

  /** The key has run on its home's present thread. */
  noteRun(key: Key): void {
    const { home } = key
    let tenure = this.tenures.get(home)
    if (tenure === undefined) {
      tenure = { home, fate: undefined, older: undefined }
      this.tenures.set(home, tenure)
    }
    this.enter(key, tenure)
  }

  /** The home's present thread will run nothing more. False if no key loses by that. */
  noteEnd(home: number, fate: string): boolean {
    const tenure = this.tenures.get(home)
    if (tenure === undefined) return false
    this.tenures.delete(home)
    tenure.fate = fate
    if (tenure.older !== undefined) this.lostAt(home).addAll(tenure.older)
    tenure.older = undefined
    return true
  }

  isLost(key: Key): boolean {
    const entry = this.entries.get(key.id)
    return entry === undefined ? this.mayBeLost(key) : entry.tenure?.fate !== undefined
  }

  /** Lets a lost key start afresh. Gives the fate of its thread, unless only a filter had the key. */
  forgive(key: Key): string | undefined {
    const fate = this.entries.get(key.id)?.tenure?.fate
    this.enter(key, undefined)
    return fate
  }

  private mayBeLost({ home, id }: Key): boolean {
    return this.lost.get(home)?.has(id) === true
  }

  private enter(key: Key, tenure: Tenure | undefined): void {
    let entry = this.entries.get(key.id)
    if (entry === undefined) {
      entry = { id: key.id, tenure, list: undefined, previous: undefined, next: undefined }
      this.entries.set(key.id, entry)
    }
    entry.tenure = tenure
    entry.list?.remove(entry)

    const list = this.mayBeLost(key) ? this.forgiven : this.recent
    list.push(entry)
    const oldest = list.size > (list === this.recent ? MAX_REMEMBERED_KEYS : MAX_FORGIVEN_KEYS) && list.shift()
    if (oldest) this.moveToFilter(oldest)
  }

  private moveToFilter({ id, tenure }: Entry): void {
    this.entries.delete(id)
    if (tenure === undefined) return
    if (tenure.fate !== undefined) return this.lostAt(tenure.home).add(id)
    tenure.older ??= this.makeFilter()
    tenure.older.add(id)
  }

  private lostAt(home: number): KeyFilter {
    const filter = this.lost.get(home) ?? this.makeFilter()
    this.lost.set(home, filter)
    return filter
  }

  private makeFilter(): KeyFilter {
    return new KeyFilter(FILTER_BYTES / this.homes)
  }
}
