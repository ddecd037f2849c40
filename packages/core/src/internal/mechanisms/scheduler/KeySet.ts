import { scramble } from "./KeyFilter.js"

const FIRST_SLOTS = 16

const makeSlots = (count: number): Float64Array => new Float64Array(count).fill(Number.NaN)

/** A set of safe integers, in an open table. A `Set` boxes the large ones, which made a keyed call a fifth slower. */
export class KeySet {
  size = 0
  /** At least half are NaN, which is free. */
  private slots = makeSlots(FIRST_SLOTS)

  has(id: number): boolean {
    return this.slots[this.slotOf(id)] === id
  }

  /** For one that it does not have. */
  add(id: number): void {
    if (2 * ++this.size > this.slots.length) this.grow()
    this.slots[this.slotOf(id)] = id
  }

  takeAll(): Float64Array {
    const ids = this.list()
    this.slots = makeSlots(FIRST_SLOTS)
    this.size = 0
    return ids
  }

  private list(): Float64Array {
    return this.slots.filter((id) => !Number.isNaN(id))
  }

  private grow(): void {
    const ids = this.list()
    this.slots = makeSlots(2 * this.slots.length)
    for (const id of ids) this.slots[this.slotOf(id)] = id
  }

  /** Where it is, or else where it would go. */
  private slotOf(id: number): number {
    const { slots } = this
    const mask = slots.length - 1
    let slot = scramble(id ^ Math.imul(id / 2 ** 32, 0x9e3779b1)) & mask
    while (slots[slot] !== id && !Number.isNaN(slots[slot])) slot = (slot + 1) & mask
    return slot
  }
}
