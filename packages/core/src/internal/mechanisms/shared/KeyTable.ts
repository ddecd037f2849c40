/** The table of a map, from a key to its entry. `layout.ts` has the rules. */
import { halfSipHash } from "./halfSipHash.js"
import { Footer, KeyFlag, keyWords } from "./layout.js"

const TAG_BITS = 12
const TAG_MASK = 2 ** TAG_BITS - 1
const MARKS = KeyFlag.Replaced | KeyFlag.Repeated

export const SLOT_WORDS = 2

/** One more than it needs, so that a search always ends. */
export const slotsFor = (entries: number): number => Math.ceil(entries * 1.5) + 1

export class KeyTable {
  /** Those of the last extent. */
  private readonly words: Int32Array
  private readonly start: number
  private readonly slots: number
  private readonly key0: number
  private readonly key1: number
  /** What a slot keeps of the hash of the last search. */
  private tag = 0

  constructor(private readonly extents: ReadonlyArray<Int32Array>) {
    const words = extents[extents.length - 1]
    const footer = words.length - Footer.Words
    this.words = words
    this.start = words[footer + Footer.TableAt]
    this.slots = words[footer + Footer.Slots]
    this.key0 = words[footer + Footer.Secret]
    this.key1 = words[footer + Footer.Secret + 1]
  }

  /** The slot that has this key, or else the empty one where it belongs. The key has no marks. */
  search(key: Int32Array, keyAt: number): number {
    const { extents, slots, start, words } = this
    const head = key[keyAt]
    const count = keyWords(head)
    const hash = halfSipHash(this.key0, this.key1, key, keyAt, count)
    this.tag = hash & TAG_MASK

    for (let index = (((hash >>> 0) / 2 ** 32) * slots) | 0; ; index = index + 1 === slots ? 0 : index + 1) {
      const slot = start + index * SLOT_WORDS
      const first = words[slot]
      if (first === 0) return slot
      if (((first ^ hash) & TAG_MASK) !== 0) continue

      const other = extents[(first >>> TAG_BITS) - 1]
      const at = words[slot + 1]
      if ((other[at] & ~MARKS) !== head) continue
      let same = 1
      while (same < count && other[at + same] === key[keyAt + same]) same++
      if (same === count) return slot
    }
  }

  /** -1 if the slot is empty. */
  extentIn(slot: number): number {
    return (this.words[slot] >>> TAG_BITS) - 1
  }

  positionIn(slot: number): number {
    return this.words[slot + 1]
  }

  /** Call for each entry, in order. False if an earlier one has its key. */
  add(extent: number, at: number): boolean {
    const { extents, words } = this
    const slot = this.search(extents[extent], at)
    const earlier = this.extentIn(slot)
    if (earlier >= 0) {
      extents[earlier][this.positionIn(slot)] |= KeyFlag.Replaced
      extents[extent][at] |= KeyFlag.Repeated
    }
    words[slot] = ((extent + 1) << TAG_BITS) | this.tag
    words[slot + 1] = at
    return earlier < 0
  }
}
