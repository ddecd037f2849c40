/** Buffers in `SharedArrayBuffer`s. The memory of an empty segment returns when the collector frees it. */
import { constBufferLayer } from "@effect-pal/core/backend/layers"
import type * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import type * as Layer from "effect/Layer"
import { memory, usableMemoryBytes } from "./internal/memory.js"

/** A new heap. */
export const layer = (options?: ConstBuffer.Options): Layer.Layer<ConstBuffer.ConstBuffer, InvalidArgument> =>
  constBufferLayer(memory, usableMemoryBytes(), options)
