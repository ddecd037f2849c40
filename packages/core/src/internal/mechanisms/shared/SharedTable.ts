import { Cursor } from "./Cursor.js"
import type { ClassList } from "./EntryDecoder.js"
import { SharedRef } from "./SharedRef.js"
import { NO_SLOT, type Shelf } from "./Shelf.js"

type Read = (shelf: Shelf, cursor: Cursor, classes: ClassList) => unknown

const readSlot = (shelf: Shelf, slot: number, classes: ClassList): unknown => shelf.valueIn(slot, classes)
const readKey: Read = (shelf, cursor) => shelf.keyAt(cursor)
const readValue: Read = (shelf, cursor, classes) => shelf.valueAt(cursor, classes)
const readEntry: Read = (shelf, cursor, classes) => [shelf.keyAt(cursor), shelf.valueAt(cursor, classes)]

/** What the language's own iterators inherit, such as `map` and `take` where there are those. */
const ITERATOR: object = Object.getPrototypeOf(Object.getPrototypeOf([].values()))

/** The public `SharedMap` describes it. */
export class SharedTable extends SharedRef {
  readonly kind = "SharedMap"

  get size(): number {
    return this.shelf.size
  }

  has(key: unknown): boolean {
    return this.shelf.slotOf(key) !== NO_SLOT
  }

  get(key: unknown): unknown {
    const { shelf } = this
    const slot = shelf.slotOf(key)
    return slot === NO_SLOT ? undefined : this.decode(shelf, slot, readSlot)
  }

  keys(): Iterator<unknown> {
    return this.iterate(readKey)
  }

  values(): Iterator<unknown> {
    return this.iterate(readValue)
  }

  entries(): Iterator<unknown> {
    return this.iterate(readEntry)
  }

  [Symbol.iterator](): Iterator<unknown> {
    return this.iterate(readEntry)
  }

  /** Not a generator, which after one `Closed` would claim to be done. */
  private iterate(read: Read): Iterator<unknown> {
    if (this.handle.released) throw this.closedError()
    const cursor = new Cursor()
    const next = (): IteratorResult<unknown> => {
      const { shelf } = this
      if (!shelf.advance(cursor)) return { value: undefined, done: true }
      return { value: this.decode(shelf, cursor, read), done: false }
    }
    return Object.assign(Object.create(ITERATOR), { next })
  }
}
