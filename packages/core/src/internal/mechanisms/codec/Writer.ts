import type { CodecBackend } from "../../backends/CodecBackend.js"
import { assert, present } from "../base/invariant.js"
import { MAX_MESSAGE_BYTES } from "../base/limits.js"
import { allocate, copyBytes, copyOf } from "../memory/copy.js"
import { MAX_PAYLOAD, PAYLOAD_SHIFT, Tag } from "./format.js"
import { Refusal } from "./Refusal.js"
import { Region, wordsFor } from "./Region.js"
import { refuseToStore } from "./stored.js"

const INITIAL_BYTES = 4096
/** What a writer may keep between messages. */
const KEPT_BYTES = 2 * 1024 * 1024
/**
 * A string that is cut from a page keeps the page alive, so this bounds what one small string can hold. A longer string
 * is a page of its own.
 */
const PAGE_CHARACTERS = 2048
/** Up to this many words, a loop beats a call into the runtime. */
const LOOPED_WORDS = 64

const LOOPED_CHARACTERS = 24
const PAGE_PIECES = 192
/** Node decodes no more bytes of UTF-8 than a string can have characters. */
const MAX_UTF8_CHARACTERS = 2 ** 28

const WIDE_CHARACTER = /[^\0-\xff]/

/** V8 answers at once for a string that it stores in one byte a character. */
const isWide = (text: string): boolean => {
  if (!WIDE_CHARACTER.test(text)) return false
  // `RegExp.input` would keep the text alive until the next match.
  return WIDE_CHARACTER.test("\u0100")
}

interface Page {
  readonly text: string
  readonly encoding: "latin1" | "utf16le" | "utf8"
  readonly sizeBytes: number
}

/** UTF-8 is slower to read, so it is only for text that is kept, and of which it saves a quarter. */
const pageOf = (text: string, isStored: boolean): Page => {
  const { length } = text
  if (!isWide(text)) return { text, encoding: "latin1", sizeBytes: length }
  const sizeBytes = isStored && length < MAX_UTF8_CHARACTERS ? Buffer.byteLength(text) : Number.POSITIVE_INFINITY
  if (sizeBytes <= length * 1.5 && text.isWellFormed()) return { text, encoding: "utf8", sizeBytes }
  return { text, encoding: "utf16le", sizeBytes: length * 2 }
}

/** What goes with a message through `postMessage`. */
export interface Attachments {
  readonly values: Array<unknown>
  /** Those of the values that nothing else refers to, and that are moved instead of cloned. */
  readonly transfers: Array<object>
}

/**
 * A message that is being written. Its words grow in this thread's own memory. Its text stays in strings until the
 * size is known, and is then written once, where the message goes.
 *
 *   page:  characters << 1 | 1 if they take two bytes each | the characters, padded to a word
 *          or minus its byte count | UTF-8, padded to a word
 */
export class Writer {
  backend: CodecBackend = {}
  region: Region = new Region(new ArrayBuffer(INITIAL_BYTES))
  words: Int32Array = this.region.words
  /** In words, without the text. */
  length = 0
  attachments: Attachments | undefined = undefined
  /** The first page, so far. */
  private page = ""
  /**
   * The strings of a later page. Joining them leaves a quarter of the garbage that `+` does, and a collection is dear
   * while a large value is alive. All past `pieceCount` are empty.
   */
  private readonly pieces: Array<string> = Array.from({ length: PAGE_PIECES }, () => "")
  private pieceCount = 0
  private pageCharacters = 0
  private pages: Array<Page> | undefined = undefined
  private textWords = 0
  private elsewhereBytes = 0

  /** What `isStored` is written once and read many times, so all of it must be in its own bytes. */
  constructor(readonly isStored: boolean = false) {}

  /** Exact after `end`. */
  get totalWords(): number {
    return this.length + this.textWords
  }

  /** All that the message holds so far. */
  get sizeBytes(): number {
    return this.totalWords * 4 + this.pageCharacters + this.elsewhereBytes
  }

  reset(): void {
    this.length = this.textWords = this.elsewhereBytes = 0
    this.clearPage()
    this.pages = this.attachments = undefined
    if (this.words.length * 4 > KEPT_BYTES) this.resize(INITIAL_BYTES)
  }

  word(word: number): void {
    if (this.length === this.words.length) this.grow(1)
    this.words[this.length++] = word
  }

  token(tag: number, payload: number): void {
    this.word((payload << PAYLOAD_SHIFT) | tag)
  }

  double(value: number): void {
    const at = this.advance(2)
    this.region.numbers.setFloat64(at * 4, value, true)
  }

  /** Makes room for this many words, and gives their position. */
  advance(count: number): number {
    const at = this.length
    if (at + count > this.words.length) this.grow(count)
    this.length = at + count
    return at
  }

  /** A string with its token. */
  text(value: string): void {
    const count = value.length
    if (count <= MAX_PAYLOAD) {
      this.token(Tag.Text, count)
    } else {
      this.word(Tag.LongText)
      this.word(count)
    }

    if (this.pageCharacters + count > PAGE_CHARACTERS || this.pieceCount === PAGE_PIECES) {
      this.endPage()
      if (count > PAGE_CHARACTERS) return this.addPage(value)
    }
    this.pageCharacters += count
    if (this.pages === undefined) this.page += value
    else this.pieces[this.pieceCount++] = value
  }

  bytes(source: Uint8Array): void {
    const at = this.advance(wordsFor(source.length))
    copyBytes(source, this.region.bytes, at * 4)
  }

  /** Gives the attachment's index. */
  attach(value: unknown): number {
    if (this.isStored) throw refuseToStore(value as object)
    return this.attached().values.push(value) - 1
  }

  /** Attaches a buffer that nothing else refers to. */
  attachOwned(buffer: ArrayBuffer): number {
    this.attached().transfers.push(buffer)
    return this.attach(buffer)
  }

  private attached(): Attachments {
    this.attachments ??= { values: [], transfers: [] }
    return this.attachments
  }

  /**
   * Puts clones in place of the attachments at these indexes, and takes what `moves` from its owner, all or none. They
   * are cloned together, so views keep their buffers. Throws if one cannot be cloned or moved.
   */
  settle(indexes: ReadonlyArray<number>, moves: ReadonlyArray<object>): void {
    const { transfers, values } = present(this.attachments, "only what was attached is settled")
    const items = indexes.map((index) => values[index])
    const [clones, moved] = structuredClone([items, moves] as const, { transfer: moves as Array<ArrayBuffer> })
    for (const [at, clone] of clones.entries()) values[indexes[at]] = clone
    for (const item of moved) transfers.push(item)
  }

  /** Counts bytes that belong to the message and travel beside it. */
  countElsewhere(sizeBytes: number): void {
    this.checkRoom(sizeBytes)
    this.elsewhereBytes += sizeBytes
  }

  /** Attaches a copy of the bytes, which the other thread gets with no further copy. */
  attachCopy(source: Uint8Array): number {
    this.countElsewhere(source.length)
    return this.attachOwned(copyOf(source).buffer)
  }

  /** Call once, after the last word. The text of a small message goes straight after its words. */
  end(): void {
    const { page } = this
    if (this.pages === undefined && page.length <= LOOPED_CHARACTERS && this.appendNarrow(page)) this.clearPage()
    else this.endPage()
  }

  private appendNarrow(page: string): boolean {
    if (page.length === 0) return true
    const at = this.advance(1 + wordsFor(page.length))
    const { bytes } = this.region
    let seen = 0
    for (let index = 0; index < page.length; index++) {
      const code = page.charCodeAt(index)
      seen |= code
      bytes[at * 4 + 4 + index] = code
    }
    this.words[at] = page.length << 1
    if (seen > 0xff) this.length = at
    return seen <= 0xff
  }

  /** In place of `end`, if the text is to stay apart from the words. */
  endPage(): void {
    const page = this.pieceCount === 0 ? this.page : this.pieces.join("")
    this.clearPage()
    if (page.length > 0) this.addPage(page)
  }

  private clearPage(): void {
    if (this.pieceCount > 0) this.pieces.fill("", 0, this.pieceCount)
    this.page = ""
    this.pageCharacters = this.pieceCount = 0
  }

  private addPage(text: string): void {
    const page = pageOf(text, this.isStored)
    this.textWords += 1 + wordsFor(page.sizeBytes)
    if (this.pages === undefined) this.pages = [page]
    else this.pages.push(page)
    this.checkRoom(0)
  }

  /** Writes the whole message at a word of `target`. Call `end` first. */
  copyTo(target: Region, at: number): void {
    const { length, words } = this
    if (length > LOOPED_WORDS) copyBytes(this.region.slice(0, length * 4), target.bytes, at * 4)
    else for (let index = 0; index < length; index++) target.words[at + index] = words[index]
    this.writePages(target, at + length)
  }

  /** The whole message, in a buffer of its own. */
  toBuffer(): ArrayBuffer {
    const { buffer } = allocate(this.totalWords * 4)
    this.copyTo(new Region(buffer), 0)
    return buffer
  }

  /** Moves the text into `words`, which then hold the whole message. Call `end` first. */
  inlineText(): void {
    if (this.textWords === 0) return
    const at = this.advance(this.textWords)
    this.writePages(this.region, at)
    this.pages = undefined
    this.textWords = 0
  }

  /** Writes the text alone. */
  writePages(target: Region, start: number): void {
    const { pages } = this
    assert(this.pageCharacters === 0, "a message is ended before it is sent")
    if (pages === undefined) return
    for (let index = 0, at = start; index < pages.length; index++) {
      const { encoding, sizeBytes, text } = pages[index]
      target.words[at++] = encoding === "utf8" ? -sizeBytes : (text.length << 1) | (encoding === "utf16le" ? 1 : 0)
      target.bytes.write(text, at * 4, sizeBytes, encoding)
      at += wordsFor(sizeBytes)
    }
  }

  private checkRoom(moreBytes: number): void {
    if (this.sizeBytes + moreBytes <= MAX_MESSAGE_BYTES) return
    if (this.isStored)
      throw new Refusal("TooLarge", `a shared value or an entry holds at most ${MAX_MESSAGE_BYTES} bytes`)
    throw new Refusal(
      "TooLarge",
      `a message holds at most ${MAX_MESSAGE_BYTES} bytes; between threads, pass a ConstBuffer instead`
    )
  }

  private grow(moreWords: number): void {
    this.checkRoom(moreWords * 4)
    const neededBytes = (this.length + moreWords) * 4
    this.resize(Math.min(MAX_MESSAGE_BYTES, Math.max(this.words.length * 8, neededBytes + INITIAL_BYTES)))
  }

  private resize(sizeBytes: number): void {
    const old = this.region.bytes
    this.region = Region.over(allocate(sizeBytes))
    this.words = this.region.words
    old.copy(this.region.bytes, 0, 0, this.length * 4)
    if (old.length > KEPT_BYTES) this.backend.free?.(old.buffer as ArrayBuffer)
  }
}
