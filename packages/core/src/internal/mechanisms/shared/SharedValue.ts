import type { ClassList } from "./EntryDecoder.js"
import { SharedRef } from "./SharedRef.js"
import type { Shelf } from "./Shelf.js"

const readSole = (shelf: Shelf, _at: undefined, classes: ClassList): unknown => shelf.soleValue(classes)

/** The public `Shared` describes it. */
export class SharedValue extends SharedRef {
  readonly kind = "Shared"

  get value(): unknown {
    return this.decode(this.shelf, undefined, readSole)
  }
}
