/** Converts between Effect's `Cause` and its form between threads. */
import * as Cause from "effect/Cause"
import type { WireCause } from "../mechanisms/transport/protocol.js"

/** A balanced tree, so that a cause with thousands of reasons is not thousands deep. It needs at least one. */
const joinAll = (parts: ReadonlyArray<WireCause>): WireCause => {
  if (parts.length === 1) return parts[0]
  const half = parts.length >> 1
  return { kind: "Sequential", left: joinAll(parts.slice(0, half)), right: joinAll(parts.slice(half)) }
}

/** Undefined for the empty cause. */
export const toWire = (
  cause: Cause.Cause<unknown>,
  onFail: (error: unknown) => WireCause = (value) => ({ kind: "Fail", value })
): WireCause | undefined =>
  cause.reasons.length === 0
    ? undefined
    : joinAll(
        cause.reasons.map((reason) => {
          if (reason._tag === "Fail") return onFail(reason.error)
          return reason._tag === "Die" ? { kind: "Die", value: reason.defect } : { kind: "Interrupt" }
        })
      )

export const fromWire = (
  wire: WireCause | undefined,
  onFail: (error: unknown) => Cause.Cause<unknown> = Cause.fail
): Cause.Cause<unknown> => {
  switch (wire?.kind) {
    case undefined:
      return Cause.empty
    case "Fail":
      return onFail(wire.value)
    case "Refuse":
      return Cause.fail(wire.value)
    case "Die":
      return Cause.die(wire.value)
    case "Interrupt":
      return Cause.interrupt()
    // Not `Cause.combine`, which would drop a failure that equals another.
    case "Sequential":
    case "Parallel":
      return Cause.fromReasons([...fromWire(wire.left, onFail).reasons, ...fromWire(wire.right, onFail).reasons])
  }
}
