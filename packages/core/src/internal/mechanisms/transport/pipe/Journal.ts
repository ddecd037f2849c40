/**
 * A page that outlives a child, with the frames that it has not written yet. Noting a frame there costs far less than a
 * write, so tiny jobs share one. The parent reads the page if the child is slow to write, and once it has died.
 *
 *   commit | where the frames go in the stream, in words | frames          (the first two are doubles)
 *   commit:  a check of all that follows × 1,024 + the frames' words
 *
 * 1. The commit is stored last, and in one piece, so a child that dies while it adds frames leaves those before them.
 * 2. The page starts anew only after a write of all that it had. A reader that meets it half changed finds the check wrong.
 */
import type { JournalPage } from "../../../backends/ProcessBackend.js"
import { mix } from "../../codec/format.js"
import { Region } from "../../codec/Region.js"

/** The system writes one page whole, even for a process that is being killed. */
export const JOURNAL_BYTES = 4096

const PAGE_WORDS = JOURNAL_BYTES / 4
const HEADER_WORDS = 4

const seedOf = (position: number): number => mix(1, position)
const commitOf = (check: number, count: number): number => (check >>> 0) * PAGE_WORDS + count

export class Journal {
  private readonly words: Int32Array
  private readonly doubles: Float64Array
  private position = 0
  private count = 0
  private check = seedOf(0)

  constructor(private readonly page: JournalPage) {
    this.words = new Int32Array(page.buffer)
    this.doubles = new Float64Array(page.buffer)
  }

  /** Takes all the unwritten frames, which start with those of the last call. False if they have to be written now. */
  keep(frames: Int32Array, count: number): boolean {
    if (HEADER_WORDS + count > PAGE_WORDS) return false
    const { doubles, words } = this
    let { check } = this
    for (let index = this.count; index < count; index++) {
      words[HEADER_WORDS + index] = frames[index]
      check = mix(check, frames[index])
    }
    this.count = count
    this.check = check
    doubles[1] = this.position
    doubles[0] = commitOf(check, count)
    return this.page.save?.(4 * (HEADER_WORDS + count)) ?? true
  }

  onWritten(count: number): void {
    this.position += count
    this.count = 0
    this.check = seedOf(this.position)
  }
}

/** For a copy of the page. Undefined if it has no frames, or was being changed. */
export const readJournal = (
  page: Uint8Array
): { readonly position: number; readonly frames: Uint8Array } | undefined => {
  const region = Region.over(page)
  const [commit, position] = new Float64Array(page.buffer, page.byteOffset, 2)
  const count = commit % PAGE_WORDS
  const check = region.words.subarray(HEADER_WORDS, HEADER_WORDS + count).reduce(mix, seedOf(position))
  if (count === 0 || commit !== commitOf(check, count)) return undefined
  return { position, frames: region.slice(HEADER_WORDS, 4 * count) }
}
