import type { ListedClass } from "../../backends/Definition.js"
import type { Receiver } from "../codec/Decoder.js"
import { damaged } from "../codec/format.js"
import type { Handle } from "../memory/Handle.js"
import type { SharedRef } from "./SharedRef.js"
import { SharedTable } from "./SharedTable.js"
import { SharedValue } from "./SharedValue.js"

/** What the user gets for a handle to a shared value. */
export const openShared = (handle: Handle, classes: ReadonlyArray<ListedClass>, receiver: Receiver): SharedRef => {
  const kind = handle.block.contents?.kind
  if (kind === undefined) throw damaged("a shared value is missing")
  return new (kind === "Shared" ? SharedValue : SharedTable)(handle, classes, receiver)
}
