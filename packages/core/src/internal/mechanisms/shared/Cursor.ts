import { entryEnd, Footer, keyWords } from "./layout.js"

/** A place among the entries. It holds no memory, so one that is kept costs nothing. */
export class Cursor {
  extent = 0
  /** The entry's position, after a `step`. */
  at = 0
  private nextAt = 0

  /** Moves to the next entry, in the order of their making. False if there is none. */
  step(extents: ReadonlyArray<Int32Array>): boolean {
    for (; this.extent < extents.length; this.extent++, this.nextAt = 0) {
      const words = extents[this.extent]
      const isLast = this.extent === extents.length - 1
      if (this.nextAt === (isLast ? words[words.length - Footer.Words + Footer.ShapesAt] : words.length)) continue
      this.at = this.nextAt
      this.nextAt = entryEnd(words, this.at + keyWords(words[this.at]))
      return true
    }
    return false
  }
}
