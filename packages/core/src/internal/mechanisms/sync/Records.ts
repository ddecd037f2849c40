/** Takes and frees records, and keeps the lists that run through them. Each method runs inside a transaction. */
import { LimitExceeded } from "../../../PalError.js"
import { MAX_SYNC_RECORDS } from "../base/limits.js"
import { Header, Kind, Link, Obj, RECORD_CELLS, RECORDS } from "./layout.js"
import type { Store } from "./Transactions.js"

export class Records {
  constructor(private readonly store: Store) {}

  /** The record after the last that was ever used. */
  get end(): number {
    return RECORDS + this.store.get(Header.UsedRecords) * RECORD_CELLS
  }

  /** Throws `LimitExceeded`. */
  take(kind: number): number {
    const { store } = this
    let record = store.get(Header.FreeRecord)
    if (record === 0) {
      const used = store.get(Header.UsedRecords)
      if (used === MAX_SYNC_RECORDS) {
        throw new LimitExceeded({ resource: "locks, events, counters and waits for them", limit: MAX_SYNC_RECORDS })
      }
      record = this.end
      store.set(Header.UsedRecords, used + 1)
    } else {
      store.set(Header.FreeRecord, store.get(record + Link.Next))
    }
    store.set(record + Obj.Kind, kind)
    store.set(record + Obj.Row, store.row)
    return record
  }

  free(record: number): void {
    const { store } = this
    store.set(record + Obj.Kind, Kind.Free)
    store.set(record + Link.Next, store.get(Header.FreeRecord))
    store.set(Header.FreeRecord, record)
  }

  enqueue(object: number, link: number): void {
    const { store } = this
    const last = store.get(object + Obj.Last)
    store.set(link + Link.Previous, last)
    store.set(link + Link.Next, 0)
    store.set(last === 0 ? object + Obj.First : last + Link.Next, link)
    store.set(object + Obj.Last, link)
  }

  dequeue(object: number, link: number): void {
    const { store } = this
    const previous = store.get(link + Link.Previous)
    const next = store.get(link + Link.Next)
    store.set(previous === 0 ? object + Obj.First : previous + Link.Next, next)
    store.set(next === 0 ? object + Obj.Last : next + Link.Previous, previous)
  }

  /** The list that starts at `first` and goes on through `field`. */
  chain(first: number, field: number): Array<number> {
    const records: Array<number> = []
    for (let record = first; record !== 0; record = this.store.get(record + field)) records.push(record)
    return records
  }
}
