/** Buffers in `SharedArrayBuffer`s. The memory of an empty segment returns when the collector frees it. */
import "@effect-pal/core/backend/requirements"
import { withOptions } from "@effect-pal/core/backend/layers"
import { ConstBuffer, type Options } from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import * as Layer from "effect/Layer"
import { heap } from "./internal/platform.js"

/** A new heap. */
export const layer = (options?: Options): Layer.Layer<ConstBuffer, InvalidArgument> =>
  withOptions(options, () => Layer.scoped(ConstBuffer, heap(options)))
