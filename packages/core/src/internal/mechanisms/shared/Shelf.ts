/** What one thread knows of one shared value. It is kept on the segment, so it lasts from call to call, and ends with that. */
import type { Watcher } from "../../backends/Watcher.js"
import { present } from "../base/invariant.js"
import type { Receiver } from "../codec/Decoder.js"
import { Region } from "../codec/Region.js"
import { findShape, type Shape } from "../codec/ShapeTable.js"
import type { Segment } from "../memory/Segment.js"
import type { Cursor } from "./Cursor.js"
import { type ClassList, EntryDecoder, type Shapes } from "./EntryDecoder.js"
import { FreezingDecoder } from "./FreezingDecoder.js"
import { KeyTable } from "./KeyTable.js"
import { Footer, KeyFlag, Needs } from "./layout.js"
import { packKey, unpackKey } from "./packKey.js"

export const NO_SLOT = -1

export class Shelf implements Shapes {
  readonly size: number
  readonly needsEffect: boolean
  readonly needsLateTypes: boolean
  private readonly regions: ReadonlyArray<Region>
  private readonly extents: ReadonlyArray<Int32Array>
  private readonly table: KeyTable
  private readonly longestKey: number
  private readonly shapesAt: number
  private readonly shapes: Array<Shape | undefined> = []
  /** It is taken out while it is in use, since a `decode` may read the same map. */
  private decoder: EntryDecoder | undefined = undefined
  private decoded: { readonly value: unknown } | undefined = undefined

  constructor(
    private readonly segment: Segment,
    private readonly receiver: Receiver,
    private readonly watcher: Watcher | undefined
  ) {
    const { extents } = present(segment.descriptor.contents, "a shared value's segment has contents")
    this.regions = extents.map(({ base, buffer, usedBytes }) => new Region(buffer, base, usedBytes))
    this.extents = this.regions.map(({ words }) => words)
    this.table = new KeyTable(this.extents)

    const footer = this.extents[extents.length - 1].subarray(-Footer.Words)
    this.size = footer[Footer.Size]
    this.longestKey = footer[Footer.LongestKey]
    this.shapesAt = footer[Footer.ShapesAt]
    this.needsEffect = (footer[Footer.Needs] & Needs.Effect) !== 0
    this.needsLateTypes = (footer[Footer.Needs] & Needs.LateTypes) !== 0
  }

  /** The value of a Shared. Throws what a `decode` throws. */
  soleValue(classes: ClassList): unknown {
    if (this.decoded !== undefined) return this.decoded.value
    const { segment, watcher } = this
    const decoder = new FreezingDecoder(this, this.receiver)
    this.decoded = { value: decoder.read(this.regions[0], 0, classes) }
    if (watcher !== undefined) {
      for (const bytes of decoder.writableBytes) watcher.decoded(segment, bytes)
      segment.endListeners ??= new Set()
      segment.endListeners.add(() => watcher.freed(segment))
    }
    return this.decoded.value
  }

  slotOf(key: unknown): number {
    if (typeof key !== "string" || key.length > this.longestKey) return NO_SLOT
    const slot = this.table.search(packKey(key).words, 0)
    return this.table.extentIn(slot) < 0 ? NO_SLOT : slot
  }

  /** Throws what a `decode` throws. */
  valueIn(slot: number, classes: ClassList): unknown {
    return this.read(this.table.extentIn(slot), this.table.positionIn(slot), classes)
  }

  /** Moves to the next key. False if there is none. */
  advance(cursor: Cursor): boolean {
    while (cursor.step(this.extents)) if (!this.has(cursor, KeyFlag.Repeated)) return true
    return false
  }

  keyAt({ at, extent }: Cursor): string {
    return unpackKey(this.regions[extent], at)
  }

  /** Throws what a `decode` throws. */
  valueAt(cursor: Cursor, classes: ClassList): unknown {
    if (this.has(cursor, KeyFlag.Replaced)) return this.valueIn(this.slotOf(this.keyAt(cursor)), classes)
    return this.read(cursor.extent, cursor.at, classes)
  }

  shapeAt(index: number): Shape {
    const known = this.shapes[index]
    if (known !== undefined) return known
    const words = this.extents[this.extents.length - 1]
    const at = words[this.shapesAt + index]
    while (this.shapes.length < index) this.shapes.push(undefined)
    const shape = findShape(words[at], words, at + 2, words[at + 1])
    this.shapes[index] = shape
    return shape
  }

  private has({ at, extent }: Cursor, flag: number): boolean {
    return (this.extents[extent][at] & flag) !== 0
  }

  private read(extent: number, at: number, classes: ClassList): unknown {
    const decoder = this.decoder ?? new EntryDecoder(this, this.receiver)
    this.decoder = undefined
    const value = decoder.read(this.regions[extent], at, classes)
    this.decoder = decoder
    return value
  }
}
