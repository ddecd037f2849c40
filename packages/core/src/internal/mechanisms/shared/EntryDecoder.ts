/** Decodes the entries of one extent, in place. */
import type { Classes } from "../../backends/Definition.js"
import { Decoder, type Receiver } from "../codec/Decoder.js"
import type { Region } from "../codec/Region.js"
import type { Shape } from "../codec/ShapeTable.js"
import { entryEnd, keyWords, valueEnd, valueStart } from "./layout.js"

export type ClassList = Pick<Classes, "all">

/** The shapes that all entries share. */
export interface Shapes {
  shapeAt(index: number): Shape
}

export class EntryDecoder extends Decoder {
  constructor(
    region: Region,
    private readonly common: Shapes,
    receiver: Receiver
  ) {
    super(region, 0, [], undefined, receiver)
  }

  /** Throws what a `decode` throws. */
  read(entryAt: number, classes: ClassList): unknown {
    const { words } = this
    const at = entryAt + keyWords(words[entryAt])
    this.classes = classes
    this.seek(valueStart(words, at), valueEnd(words, at), entryEnd(words, at))
    const value = this.next()
    // Its last page of text could be a large one.
    this.seek(0, 0, 0)
    return value
  }

  protected override shape(index: number): Shape {
    return this.common.shapeAt(index)
  }
}
