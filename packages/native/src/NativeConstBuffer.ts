/** Buffers that are aligned for direct I/O when their size is a multiple of 4096, and whose freed pages are returned. */
import { attempt, constBufferLayer } from "@effect-pal/core/backend/layers"
import type * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument, Unsupported } from "@effect-pal/core/PalError"
import { usableMemoryBytes } from "@effect-pal/node/backend/thread"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { type Addon, loadAddon } from "./internal/addon.js"
import { makeMemory } from "./internal/memory.js"

/** A new heap. Fails as `Unsupported` if the addon cannot load. */
export const layer = (
  options?: ConstBuffer.Options
): Layer.Layer<ConstBuffer.ConstBuffer, InvalidArgument | Unsupported> =>
  Layer.unwrapEffect(
    Effect.map(attempt<Addon, Unsupported>(loadAddon), (addon) =>
      constBufferLayer(makeMemory(addon), usableMemoryBytes(), options)
    )
  )
