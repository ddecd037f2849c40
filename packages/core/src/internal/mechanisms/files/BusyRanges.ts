import type { Offset } from "../../backends/FileBackend.js"
import { assert } from "../base/invariant.js"
import { MAX_RUNNING_WRITES } from "../base/limits.js"

/** From `start` up to, but not including, `end`. */
export interface Range {
  readonly start: Offset
  readonly end: Offset
}

export const WHOLE_FILE: Range = { start: 0, end: Number.POSITIVE_INFINITY }

/**
 * The parts of a file that are being changed. None is empty, and no two overlap. Adding or removing one moves the others,
 * so their number is bounded.
 */
export class BusyRanges {
  private readonly sorted: Array<Range> = []

  /** False if it overlaps one that is busy, or too many are. */
  tryAdd(range: Range): boolean {
    if (this.sorted.length === MAX_RUNNING_WRITES) return false

    const index = this.firstEndingAfter(range.start)
    if (index < this.sorted.length && this.sorted[index].start < range.end) return false

    this.sorted.splice(index, 0, range)
    return true
  }

  remove(range: Range): void {
    const index = this.firstEndingAfter(range.start)
    assert(this.sorted[index] === range, "no busy range is empty, or overlaps another")
    this.sorted.splice(index, 1)
  }

  private firstEndingAfter(position: Offset): number {
    let low = 0
    let high = this.sorted.length
    while (low < high) {
      const middle = (low + high) >>> 1
      if (this.sorted[middle].end > position) high = middle
      else low = middle + 1
    }
    return low
  }
}
