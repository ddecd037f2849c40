/** A file's bytes, in pages so that gaps cost nothing, with what they were at the last sync. */
import type { Random } from "../Random.js"

export const PAGE_BYTES = 4096
/** What a disk writes whole or not at all. */
const SECTOR_BYTES = 512

export class Contents {
  size = 0
  private readonly pages = new Map<number, Uint8Array>()
  /** For each page changed since the last sync, what it was then. */
  private readonly synced = new Map<number, Uint8Array | undefined>()
  private syncedSize = 0

  get usedBytes(): number {
    return this.pages.size * PAGE_BYTES
  }

  read(position: number, target: Uint8Array): number {
    const count = Math.max(0, Math.min(target.length, this.size - position))
    eachPage(position, count, (index, inPage, done, length) => {
      const page = this.pages.get(index)
      if (page === undefined) target.fill(0, done, done + length)
      else target.set(page.subarray(inPage, inPage + length), done)
    })
    return count
  }

  readAll(): Uint8Array {
    const bytes = new Uint8Array(this.size)
    this.read(0, bytes)
    return bytes
  }

  write(position: number, source: Uint8Array): void {
    eachPage(position, source.length, (index, inPage, done, length) => {
      this.changing(index).set(source.subarray(done, done + length), inPage)
    })
    if (source.length > 0) this.size = Math.max(this.size, position + source.length)
  }

  truncate(size: number): void {
    const last = Math.floor(size / PAGE_BYTES)
    for (const [index, page] of size < this.size ? this.pages : []) {
      if (index * PAGE_BYTES >= size) {
        if (!this.synced.has(index)) this.synced.set(index, page)
        this.pages.delete(index)
      } else if (index === last) {
        this.changing(index).fill(0, size % PAGE_BYTES)
      }
    }
    this.size = size
  }

  sync(): void {
    this.synced.clear()
    this.syncedSize = this.size
  }

  /** What was not synced is all lost, all kept, or torn: each sector old or new, and the size anywhere between. */
  cut(random: Random, losesAll: boolean): void {
    if (this.synced.size === 0 && this.size === this.syncedSize) return
    const fate = losesAll ? 0 : random.below(3)
    const loses = () => fate === 0 || (fate === 2 && random.below(2) === 0)
    for (const [index, before] of [...this.synced]) {
      for (let start = 0; start < PAGE_BYTES; start += SECTOR_BYTES) {
        const old = before?.subarray(start, start + SECTOR_BYTES) ?? new Uint8Array(SECTOR_BYTES)
        if (loses()) this.changing(index).set(old, start)
      }
    }
    const share = fate === 2 ? [0, 1, random.next()][random.below(3)] : fate
    const size = this.syncedSize + Math.round((this.size - this.syncedSize) * share)
    this.size = Number.POSITIVE_INFINITY
    this.truncate(size)
    this.sync()
  }

  private changing(index: number): Uint8Array {
    let page = this.pages.get(index)
    if (!this.synced.has(index)) {
      this.synced.set(index, page)
      page = page?.slice()
    }
    page ??= new Uint8Array(PAGE_BYTES)
    this.pages.set(index, page)
    return page
  }
}

const eachPage = (
  position: number,
  count: number,
  visit: (index: number, inPage: number, done: number, length: number) => void
): void => {
  for (let done = 0; done < count; ) {
    const inPage = (position + done) % PAGE_BYTES
    const length = Math.min(PAGE_BYTES - inPage, count - done)
    visit(Math.floor((position + done) / PAGE_BYTES), inPage, done, length)
    done += length
  }
}
