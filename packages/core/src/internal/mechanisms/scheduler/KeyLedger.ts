/**
 * Remembers which keys have run on each home's thread, and which ran on one that has ended, in bounded memory.
 *
 * 1. Up to a limit, each thread has the exact set of its keys. When it ends they become entries, until each is forgiven.
 *    So a call costs one look into a set while no thread ends.
 * 2. A key for which there is no room is only in a filter of its home's: one for the present thread, and one for all that
 *    have ended. A filter errs on one side, so a loss may be told that did not happen, but none is ever missed.
 * 3. Nothing can be taken out of a filter, so a key that is in the second keeps its entry when it is forgiven. Those are
 *    counted apart, and more of them are kept.
 */
import { Fifo, type Linked } from "../base/Fifo.js"
import { MAX_REMEMBERED_KEYS } from "../base/limits.js"
import type { Key } from "./checkKey.js"
import { KeyFilter } from "./KeyFilter.js"
import { KeySet } from "./KeySet.js"

const MAX_FORGIVEN_KEYS = 16 * MAX_REMEMBERED_KEYS
/** Of each of the two kinds of filter, over all homes. */
const FILTER_BYTES = 2 ** 24

/** One thread's time in a home, from the first key that ran there. */
interface Tenure {
  readonly home: number
  /** How the thread ended, if it has. */
  fate: string | undefined
  readonly ids: KeySet
  overflow: KeyFilter | undefined
}

interface Entry extends Linked<Entry> {
  readonly id: number
  /** Where it last ran, unless it has been forgiven since. */
  tenure: Tenure | undefined
}

export class KeyLedger {
  private readonly entries = new Map<number, Entry>()
  private readonly untold = new Fifo<Entry>()
  private readonly forgiven = new Fifo<Entry>()
  /** By home. */
  private readonly tenures: Array<Tenure | undefined>
  private readonly lost: Array<KeyFilter | undefined>
  /** Of the `ids` of all present threads. */
  private idCount = 0

  constructor(private readonly homes: number) {
    this.tenures = new Array(homes).fill(undefined)
    this.lost = new Array(homes).fill(undefined)
  }

  /** Whether any key has run on the home's present thread. */
  holdsState(home: number): boolean {
    return this.tenures[home] !== undefined
  }

  /** The key has run on its home's present thread. */
  noteRun({ home, id }: Key): void {
    this.tenures[home] ??= { home, fate: undefined, ids: new KeySet(), overflow: undefined }
    const tenure = this.tenures[home]
    if (this.entryOf(id) !== undefined) this.enter(id, tenure, this.forgiven)
    else if (!tenure.ids.has(id)) this.add(id, tenure)
  }

  /** The home's present thread will run nothing more. False if no key loses by that. */
  noteEnd(home: number, fate: string): boolean {
    const tenure = this.tenures[home]
    if (tenure === undefined) return false
    this.tenures[home] = undefined
    tenure.fate = fate
    if (tenure.overflow !== undefined) this.lostAt(home).addAll(tenure.overflow)
    tenure.overflow = undefined
    this.idCount -= tenure.ids.size
    for (const id of tenure.ids.takeAll()) this.enter(id, tenure, this.untold)
    return true
  }

  isLost(key: Key): boolean {
    const entry = this.entryOf(key.id)
    return entry === undefined ? this.mayBeLost(key) : entry.tenure?.fate !== undefined
  }

  /** Lets a lost key start afresh. Gives the fate of its thread, unless only a filter had the key. */
  forgive(key: Key): string | undefined {
    const entry = this.entryOf(key.id)
    const fate = entry?.tenure?.fate
    if (this.mayBeLost(key)) this.enter(key.id, undefined, this.forgiven)
    else if (entry !== undefined) this.remove(entry)
    return fate
  }

  private entryOf(id: number): Entry | undefined {
    return this.entries.size === 0 ? undefined : this.entries.get(id)
  }

  private mayBeLost({ home, id }: Key): boolean {
    return this.lost[home]?.has(id) === true
  }

  private add(id: number, tenure: Tenure): void {
    if (this.idCount < MAX_REMEMBERED_KEYS) {
      this.idCount++
      tenure.ids.add(id)
    } else {
      tenure.overflow ??= this.makeFilter()
      tenure.overflow.add(id)
    }
  }

  /** Puts the key last in the list, whose oldest may have to go. */
  private enter(id: number, tenure: Tenure | undefined, list: Fifo<Entry>): void {
    let entry = this.entries.get(id)
    if (entry === undefined) {
      entry = { id, tenure, list: undefined, previous: undefined, next: undefined }
      this.entries.set(id, entry)
    }
    entry.tenure = tenure
    entry.list?.remove(entry)
    list.push(entry)
    const oldest = list.size > (list === this.untold ? MAX_REMEMBERED_KEYS : MAX_FORGIVEN_KEYS) && list.first
    if (oldest) this.evict(oldest)
  }

  private evict(entry: Entry): void {
    const { id, tenure } = entry
    this.remove(entry)
    if (tenure?.fate !== undefined) this.lostAt(tenure.home).add(id)
    else if (tenure !== undefined && !tenure.ids.has(id)) this.add(id, tenure)
  }

  private remove(entry: Entry): void {
    entry.list?.remove(entry)
    this.entries.delete(entry.id)
  }

  private lostAt(home: number): KeyFilter {
    this.lost[home] ??= this.makeFilter()
    return this.lost[home]
  }

  private makeFilter(): KeyFilter {
    return new KeyFilter(FILTER_BYTES / this.homes)
  }
}
