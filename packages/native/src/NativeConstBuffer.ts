/** Buffers that are aligned for direct I/O when their size is a multiple of 4096, and whose freed pages are returned. */
import "@effect-pal/core/backend/requirements"
import { withOptions } from "@effect-pal/core/backend/layers"
import { ConstBuffer, type Options } from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument, Unsupported } from "@effect-pal/core/PalError"
import * as Layer from "effect/Layer"
import { heap } from "./internal/platform.js"

/** A new heap. Fails as `Unsupported` if the addon cannot load. */
export const layer = (options?: Options): Layer.Layer<ConstBuffer, InvalidArgument | Unsupported> =>
  withOptions(options, () => Layer.scoped(ConstBuffer, heap(options)))
