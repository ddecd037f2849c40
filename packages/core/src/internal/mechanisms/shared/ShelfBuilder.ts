/** Writes a shared value. Each entry goes straight to its final place, and the table is made once their number is known. */
import { LimitExceeded } from "../../../PalError.js"
import type { Classes, ListedClass } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import { show } from "../base/check.js"
import { MAX_SHARED_ENTRIES } from "../base/limits.js"
import { Encoder } from "../codec/Encoder.js"
import type { Sender } from "../codec/InstanceWriter.js"
import { Lenience } from "../codec/Lenience.js"
import { isPort } from "../codec/moves.js"
import { Refusal } from "../codec/Refusal.js"
import { Region, wordsFor } from "../codec/Region.js"
import { refuseResource } from "../codec/stored.js"
import { typeIdsOf } from "../codec/typeIds.js"
import type { Writer } from "../codec/Writer.js"
import { Extents } from "../memory/Extents.js"
import { Handle } from "../memory/Handle.js"
import type { Heap } from "../memory/Heap.js"
import type { SharedKind } from "../memory/Segment.js"
import { SyncObject } from "../sync/SyncObject.js"
import { Cursor } from "./Cursor.js"
import { KeyTable, SLOT_WORDS, slotsFor } from "./KeyTable.js"
import { Footer, keyWords, MAX_PACKED_TEXT_WORDS, MAX_PACKED_WORDS, Needs, sizesWords, writeSizes } from "./layout.js"
import { openShared } from "./openShared.js"
import { packKey } from "./packKey.js"
import { SharedRef } from "./SharedRef.js"
import { packedBytes, packWords } from "./varints.js"

const FIRST_EXTENT_BYTES = 4096
const GROWTH = 4
const MAX_GROWN_BYTES = 4 * 1024 * 1024
/** How much of the table one step clears, and how many words of keys it hashes. Each takes about 0.1 ms. */
const CLEARED_WORDS = 32 * 1024
const HASHED_WORDS = 2048

const NO_CODEC = {}
const NO_REGION = new Region(new ArrayBuffer(0))

const vetEntry = (value: object): void => {
  if (value instanceof Handle) throw refuseResource("ConstBuffer")
  if (value instanceof SyncObject) throw refuseResource(value.type)
  if (value instanceof SharedRef) throw refuseResource(value.kind)
  if (isPort(value)) throw refuseResource("MessagePort")
}

/** All calls on a thread get the same copy of it, and these cannot be frozen. */
const vetValue = (value: object, prototype: object): void => {
  vetEntry(value)
  // Looking for type ids would list each index.
  if (ArrayBuffer.isView(value)) return
  const id = typeIdsOf(value, prototype).find((name) => name.includes("Mutable"))
  if (id !== undefined) throw Refusal.ofEffect(id, `it is Effect's ${id}, and one call could change it for the next`)
}

/** Without the built-in and repeated ones, each of which a task would have to list too. */
const compact = ({ all, indexes }: Classes): Classes => {
  const used = [...indexes.values()].map((index) => all[index])
  return { all: used, indexes: new Map(used.map(({ prototype }, index) => [prototype, index])) }
}

/** Throws `LimitExceeded`. */
export const checkEntryCount = (count: number): void => {
  if (count > MAX_SHARED_ENTRIES)
    throw new LimitExceeded({ resource: "entries of a SharedMap", limit: MAX_SHARED_ENTRIES })
}

export class ShelfBuilder {
  private readonly definitions: Array<Int32Array> = []
  private readonly encoder = new Encoder(this.definitions)
  private readonly extents: Extents
  private readonly sender: Sender
  private readonly classes: Classes | undefined
  /** The newest extent. */
  private region = NO_REGION
  private nextExtentBytes = FIRST_EXTENT_BYTES
  private count = 0
  private longestKey = 0
  private needs = 0

  constructor(
    private readonly kind: SharedKind,
    heap: Heap,
    dataTypes: DataTypes,
    classes: Classes | undefined
  ) {
    const vet = kind === "Shared" ? vetValue : vetEntry
    this.extents = new Extents(heap)
    this.sender = { heap, codec: NO_CODEC, dataTypes, leadsUp: true, isRemote: false, vet }
    this.classes = classes && compact(classes)
  }

  /** Throws `TransferError`, `OutOfMemory` or `LimitExceeded`, after which it can only be abandoned. */
  add(key: string, value: unknown): void {
    checkEntryCount(++this.count)
    const { encoder } = this
    const { writer } = encoder
    try {
      encoder.classes = this.classes
      writer.countElsewhere(key.length)
      encoder.add(this.sender, "", value, Lenience.None)
      writer.endPage()
    } catch (thrown) {
      const root = this.kind === "Shared" ? "value" : `entries.get(${show(key)})`
      throw Refusal.below(root, thrown).toStoreError(`${this.kind}.make`)
    }

    this.writeEntry(packKey(key).words, writer)
    this.longestKey = Math.max(this.longestKey, key.length)
    this.needs |= (encoder.needsEffect ? Needs.Effect : 0) | (encoder.needsLateTypes ? Needs.LateTypes : 0)
    encoder.reset()
  }

  /** Writes all that follows the entries, a little for each step. Throws `OutOfMemory`. */
  *finish(): Generator<void> {
    const slots = this.kind === "Shared" ? 0 : slotsFor(this.count)
    const shapesAt = this.reserve(this.shapesWords + slots * SLOT_WORDS + Footer.Words, true)
    const tableAt = this.writeShapes(shapesAt)
    const footerAt = tableAt + slots * SLOT_WORDS
    const { words } = this.region
    const footer = words.subarray(footerAt, footerAt + Footer.Words)
    footer[Footer.Size] = 0
    footer[Footer.ShapesAt] = shapesAt
    footer[Footer.TableAt] = tableAt
    footer[Footer.Slots] = slots
    footer[Footer.LongestKey] = this.longestKey
    footer[Footer.Needs] = this.needs
    if (slots === 0) return

    footer.set(crypto.getRandomValues(new Int32Array(2)), Footer.Secret)
    for (let at = tableAt; at < footerAt; at += CLEARED_WORDS) {
      words.fill(0, at, Math.min(at + CLEARED_WORDS, footerAt))
      yield
    }
    const extents = this.extents.all.map(({ base, buffer, usedBytes }) => new Int32Array(buffer, base, usedBytes / 4))
    const [table, cursor] = [new KeyTable(extents), new Cursor()]
    while (this.indexSome(extents, table, cursor, footer)) yield
  }

  /** Call after `finish`. The caller must give it an owner. */
  seal(): SharedRef {
    const classes: ReadonlyArray<ListedClass> = this.classes?.all ?? []
    this.region = NO_REGION
    return openShared(Handle.whole(this.extents.seal(this.kind)), classes, this.sender)
  }

  /** Frees what has not been sealed. */
  abandon(): void {
    this.region = NO_REGION
    this.extents.abandon()
  }

  private writeEntry(key: Int32Array, writer: Writer): void {
    const { length } = writer
    const textWords = writer.totalWords - length
    const mayPack = length <= MAX_PACKED_WORDS && textWords <= MAX_PACKED_TEXT_WORDS
    let packed = mayPack ? packedBytes(writer.words, length) : 0
    if (sizesWords(packed) + wordsFor(packed) > sizesWords(0) + length) packed = 0

    const keyCount = keyWords(key[0])
    const valueWords = packed === 0 ? length : wordsFor(packed)
    const headWords = keyCount + sizesWords(packed)
    const at = this.reserve(headWords + valueWords + textWords)
    const { region } = this
    for (let index = 0; index < keyCount; index++) region.words[at + index] = key[index]
    writeSizes(region.words, at + keyCount, packed, valueWords, textWords)
    if (packed === 0) return writer.copyTo(region, at + headWords)
    packWords(writer.words, length, region.bytes, (at + headWords) * 4)
    writer.writePages(region, at + headWords + valueWords)
  }

  private get shapesWords(): number {
    return this.definitions.reduce((sum, { length }) => sum + 1 + length, 0)
  }

  /** Gives where they end. */
  private writeShapes(start: number): number {
    const { words } = this.region
    let at = start + this.definitions.length
    for (const [index, definition] of this.definitions.entries()) {
      words[start + index] = at
      words.set(definition, at)
      at += definition.length
    }
    return at
  }

  /** False once all entries are in the table. */
  private indexSome(extents: ReadonlyArray<Int32Array>, table: KeyTable, cursor: Cursor, footer: Int32Array): boolean {
    for (let hashed = 0; hashed < HASHED_WORDS; hashed += keyWords(extents[cursor.extent][cursor.at])) {
      if (!cursor.step(extents)) return false
      if (table.add(cursor.extent, cursor.at)) footer[Footer.Size]++
    }
    return true
  }

  /** Gives the position of this many words in `region`. */
  private reserve(count: number, isLast = false): number {
    const { extents } = this
    const sizeBytes = count * 4
    if (sizeBytes <= extents.roomBytes) return extents.use(sizeBytes) / 4

    let wantedBytes = isLast ? sizeBytes : Math.max(sizeBytes, this.nextExtentBytes)
    if (this.kind === "Shared") wantedBytes = sizeBytes + (this.shapesWords + Footer.Words) * 4
    this.nextExtentBytes = Math.min(MAX_GROWN_BYTES, this.nextExtentBytes * GROWTH)
    const extent = extents.open(wantedBytes, sizeBytes)
    this.region = new Region(extent.buffer, extent.base, extent.sizeBytes)
    return 0
  }
}
