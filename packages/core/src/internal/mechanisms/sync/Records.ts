/** Takes and frees records, and keeps the lists that run through them. Each method runs inside a transaction. */
import { LimitExceeded } from "../../../PalError.js"
import { assert, IS_AUDITED } from "../base/invariant.js"
import { MAX_SYNC_RECORDS } from "../base/limits.js"
import { Header, Kind, Link, Obj, RECORD_CELLS, RECORDS } from "./layout.js"
import type { Transactions } from "./Transactions.js"

export class Records {
  constructor(private readonly transactions: Transactions) {}

  /** The record after the last that was ever used. */
  get end(): number {
    return RECORDS + this.transactions.get(Header.UsedRecords) * RECORD_CELLS
  }

  /** Throws `LimitExceeded`. */
  take(kind: number): number {
    const { transactions } = this
    let record = transactions.get(Header.FreeRecord)
    if (record === 0) {
      const used = transactions.get(Header.UsedRecords)
      if (used === MAX_SYNC_RECORDS) {
        throw new LimitExceeded({ resource: "locks, events, counters and waits for them", limit: MAX_SYNC_RECORDS })
      }
      record = this.end
      transactions.set(Header.UsedRecords, used + 1)
    } else {
      transactions.set(Header.FreeRecord, transactions.get(record + Link.Next))
    }
    transactions.set(record + Obj.Kind, kind)
    transactions.set(record + Obj.Row, transactions.row)
    return record
  }

  free(record: number): void {
    const { transactions } = this
    if (IS_AUDITED) assert(transactions.get(record + Obj.Kind) !== Kind.Free, "a record is freed once")
    transactions.set(record + Obj.Kind, Kind.Free)
    transactions.set(record + Link.Next, transactions.get(Header.FreeRecord))
    transactions.set(Header.FreeRecord, record)
  }

  enqueue(object: number, link: number): void {
    const { transactions } = this
    const last = transactions.get(object + Obj.Last)
    transactions.set(link + Link.Previous, last)
    transactions.set(link + Link.Next, 0)
    transactions.set(last === 0 ? object + Obj.First : last + Link.Next, link)
    transactions.set(object + Obj.Last, link)
  }

  dequeue(object: number, link: number): void {
    const { transactions } = this
    const previous = transactions.get(link + Link.Previous)
    const next = transactions.get(link + Link.Next)
    transactions.set(previous === 0 ? object + Obj.First : previous + Link.Next, next)
    transactions.set(next === 0 ? object + Obj.Last : next + Link.Previous, previous)
  }

  /** The list that starts at `first` and goes on through `field`. */
  chain(first: number, field: number): Array<number> {
    const records: Array<number> = []
    for (let record = first; record !== 0; record = this.transactions.get(record + field)) records.push(record)
    return records
  }
}
