import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { InvalidArgument } from "../../../PalError.js"
import { checkOptions } from "../../mechanisms/base/check.js"

/** A layer that reads its options as it is made, or one that refuses them. */
export const withOptions = <A, E, R>(
  options: unknown,
  make: () => Layer.Layer<A, E, R>
): Layer.Layer<A, E | InvalidArgument, R> => {
  try {
    checkOptions("A layer", options)
  } catch (refusal) {
    return Layer.effectContext(Effect.fail(refusal as InvalidArgument))
  }
  return make()
}
