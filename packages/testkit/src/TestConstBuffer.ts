/** Buffers with a leak check, whose freed bytes are overwritten with `0xdd`. */
import "@effect-pal/core/backend/requirements"
import { withOptions } from "@effect-pal/core/backend/layers"
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import { layerInScope } from "#twin/runtime.js"
import { makeWatchedHeap, type Options } from "./internal/heap.js"

export type { Options }

/** A new heap, by default of 4 GiB. Its leak check covers the files, threads and locks of the layers built on it. */
export const layer = (options: Options = {}): Layer.Layer<ConstBuffer, InvalidArgument> =>
  withOptions(options, () =>
    layerInScope((enclosing) =>
      Effect.map(makeWatchedHeap(options, enclosing), (buffers) => Context.make(ConstBuffer, buffers))
    )
  )
