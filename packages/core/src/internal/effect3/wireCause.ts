/** Converts between Effect's `Cause` and its form between threads. */
import * as Cause from "effect/Cause"
import * as FiberId from "effect/FiberId"
import type { WireCause } from "../mechanisms/transport/protocol.js"

/** Undefined for the empty cause. */
export const toWire = (
  cause: Cause.Cause<unknown>,
  onFail: (error: unknown) => WireCause = (value) => ({ kind: "Fail", value })
): WireCause | undefined => {
  const both = (kind: "Sequential" | "Parallel") => (left?: WireCause, right?: WireCause) =>
    left === undefined || right === undefined ? (left ?? right) : { kind, left, right }
  return Cause.match<WireCause | undefined, unknown>(cause, {
    onEmpty: undefined,
    onFail: (error) => onFail(Cause.originalError(error)),
    onDie: (defect) => ({ kind: "Die", value: Cause.originalError(defect) }),
    onInterrupt: () => ({ kind: "Interrupt" }),
    onSequential: both("Sequential"),
    onParallel: both("Parallel")
  })
}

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
      return Cause.interrupt(FiberId.none)
    case "Sequential":
      return Cause.sequential(fromWire(wire.left, onFail), fromWire(wire.right, onFail))
    case "Parallel":
      return Cause.parallel(fromWire(wire.left, onFail), fromWire(wire.right, onFail))
  }
}
