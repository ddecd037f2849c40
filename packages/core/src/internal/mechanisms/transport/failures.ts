/** A job's failure as a parcel: the kind of each node of its cause, each before its value or its two halves. */

import { damaged } from "../codec/format.js"
import { Lenience } from "../codec/Lenience.js"
import type { Delivery, Parcel, Route } from "../codec/Parcel.js"
import { undecodable } from "../codec/Refusal.js"
import type { WireCause } from "./protocol.js"

/** Throws what `Parcel.add` throws. */
export const packFailure = (parcel: Parcel, route: Route, cause: WireCause): void => {
  parcel.add(route, "error", cause.kind)
  if ("value" in cause) {
    parcel.add(route, "error", cause.value, cause.kind === "Fail" ? Lenience.Failure : Lenience.Diagnostic)
  } else if ("left" in cause) {
    packFailure(parcel, route, cause.left)
    packFailure(parcel, route, cause.right)
  }
}

const unpackFailure = (delivery: Delivery): WireCause => {
  const kind = delivery.next()
  if (kind === "Interrupt") return { kind }
  if (kind === "Fail" || kind === "Refuse" || kind === "Die") return { kind, value: delivery.next() }
  if (kind !== "Sequential" && kind !== "Parallel") throw damaged("a cause has no kind")
  return { kind, left: unpackFailure(delivery), right: unpackFailure(delivery) }
}

/** One that cannot be read becomes a `TransferError`. */
export const readFailure = (task: string, delivery: Delivery): WireCause => {
  try {
    return unpackFailure(delivery)
  } catch (thrown) {
    return { kind: "Refuse", value: undecodable(task, "error", thrown) }
  }
}
