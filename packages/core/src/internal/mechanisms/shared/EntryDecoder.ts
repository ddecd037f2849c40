/** Decodes one entry at a time. */
import type { Classes } from "../../backends/Definition.js"
import { Decoder, type Receiver } from "../codec/Decoder.js"
import { Region } from "../codec/Region.js"
import type { Shape } from "../codec/ShapeTable.js"
import { entryEnd, isPacked, keyWords, MAX_PACKED_WORDS, packedBytesOf, valueEnd, valueStart } from "./layout.js"
import { unpackWords } from "./varints.js"

export type ClassList = Pick<Classes, "all">

/** The shapes that all entries share. */
export interface Shapes {
  shapeAt(index: number): Shape
}

export class EntryDecoder extends Decoder {
  private readonly unpacked: Region

  constructor(
    private readonly common: Shapes,
    receiver: Receiver
  ) {
    super(new Region(new ArrayBuffer(MAX_PACKED_WORDS * 4)), 0, [], undefined, receiver)
    this.unpacked = this.region
  }

  /** Throws what a `decode` throws. */
  read(extent: Region, entryAt: number, classes: ClassList): unknown {
    const { unpacked } = this
    const { words } = extent
    const at = entryAt + keyWords(words[entryAt])
    const start = valueStart(words, at)
    const end = valueEnd(words, at)
    if (isPacked(words, at)) {
      const count = unpackWords(extent.bytes, start * 4, start * 4 + packedBytesOf(words, at), unpacked.words)
      this.seekValues(unpacked, 0, count)
    } else {
      this.seekValues(extent, start, end)
    }
    this.seekText(extent, end, entryEnd(words, at))
    this.classes = classes

    const value = this.next()
    // Its last page could be a large one.
    this.seekText(extent, 0, 0)
    return value
  }

  protected override shape(index: number): Shape {
    return this.common.shapeAt(index)
  }
}
