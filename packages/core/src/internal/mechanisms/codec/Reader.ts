import type { CodecBackend } from "../../backends/CodecBackend.js"
import { damaged, Header } from "./format.js"
import { type Region, wordsFor } from "./Region.js"

const LONG_TEXT = 65_536

/** A list of each length up to which a loop beats a call into Node. */
const codeLists = Array.from({ length: 25 }, (_, length) => Array.from({ length }, () => 0))

const shortText = (bytes: Uint8Array, from: number, count: number): string => {
  const codes = codeLists[count]
  for (let index = 0; index < count; index++) codes[index] = bytes[from + index]
  return String.fromCharCode.apply(null, codes)
}

/** Reads one message that a `Writer` wrote, in place. No count in it is trusted. */
export class Reader {
  protected words: Int32Array
  /** The next word. Like the limits below, it counts from the start of the region. */
  protected position: number
  protected valuesEnd: number
  /** Where the text is. */
  private pages: Region
  private pageAt: number
  private end: number
  private page = ""
  private pageOffset = 0

  constructor(
    protected region: Region,
    protected start: number,
    protected readonly backend: CodecBackend
  ) {
    const { words } = region
    this.words = words
    this.pages = region
    this.position = start + Header.Words
    this.valuesEnd = start + words[start + Header.TableAt]
    this.pageAt = start + words[start + Header.TextAt]
    this.end = start + words[start + Header.End]
  }

  /** Moves on to values that have no header. */
  protected seekValues(region: Region, start: number, end: number): void {
    this.region = region
    this.words = region.words
    this.start = this.position = start
    this.valuesEnd = end
  }

  /** Says where their text is. */
  protected seekText(region: Region, start: number, end: number): void {
    this.pages = region
    this.pageAt = start
    this.end = end
    this.page = ""
    this.pageOffset = 0
  }

  protected word(): number {
    return this.words[this.position++]
  }

  protected double(): number {
    this.position += 2
    return this.region.numbers.getFloat64(this.position * 4 - 8, true)
  }

  /** The number of things that follow, each of which takes at least `wordsEach`. */
  protected length(wordsEach: number): number {
    const count = this.word()
    if (count >= 0 && this.position + count * wordsEach <= this.valuesEnd) return count
    throw damaged("a count is too large")
  }

  protected text(count: number): string {
    if (this.pageOffset + count > this.page.length) this.nextPage(count)
    const from = this.pageOffset
    this.pageOffset = from + count
    return this.page.substring(from, from + count)
  }

  /** A view of bytes that start at a word. */
  protected bytesAt(at: number, sizeBytes: number): Uint8Array {
    if (!(sizeBytes >= 0 && at + wordsFor(sizeBytes) <= this.valuesEnd)) throw damaged("bytes are missing")
    return this.region.slice(at, sizeBytes)
  }

  private nextPage(wanted: number): void {
    const head = this.pages.words[this.pageAt]
    if (head < 0) return this.nextUtf8Page(-head, wanted)
    const wide = head & 1
    const characters = head >>> 1
    const from = (this.pageAt + 1) * 4
    const sizeBytes = characters * (1 + wide)
    this.pageAt += 1 + wordsFor(sizeBytes)
    if (this.pageOffset !== this.page.length || wanted > characters || this.pageAt > this.end)
      throw damaged("text is missing")

    this.page = this.decode(from, characters, wide === 1)
    this.pageOffset = 0
  }

  private nextUtf8Page(sizeBytes: number, wanted: number): void {
    const from = (this.pageAt + 1) * 4
    this.pageAt += 1 + wordsFor(sizeBytes)
    if (this.pageOffset !== this.page.length || this.pageAt > this.end) throw damaged("text is missing")

    this.page = this.pages.bytes.toString("utf8", from, from + sizeBytes)
    this.pageOffset = 0
    if (wanted > this.page.length) throw damaged("text is missing")
  }

  private decode(from: number, characters: number, isWide: boolean): string {
    const { bytes } = this.pages
    if (!isWide && characters < codeLists.length) return shortText(bytes, from, characters)

    const to = from + (isWide ? characters * 2 : characters)
    const text = characters < LONG_TEXT ? undefined : this.backend.longText?.(bytes.subarray(from, to), isWide)
    return text ?? bytes.toString(isWide ? "utf16le" : "latin1", from, to)
  }
}
