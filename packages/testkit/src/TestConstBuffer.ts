/** Buffers whose freed bytes are overwritten with `0xdd`, so that a view kept past its release shows at once. */
import { constBufferLayer } from "@effect-pal/core/backend/layers"
import type * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import type * as Layer from "effect/Layer"
import { DEFAULT_MAX_BYTES, memory } from "./internal/Simulation.js"

/** A new heap, by default of 4 GiB. */
export const layer = (options?: ConstBuffer.Options): Layer.Layer<ConstBuffer.ConstBuffer, InvalidArgument> =>
  constBufferLayer(memory, DEFAULT_MAX_BYTES, options)
