/** The simulated disk, from outside the program: what is on it, and its power. */
import "@effect-pal/core/backend/requirements"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import * as Effect from "effect/Effect"
import { type Entry, type Files, save } from "./internal/disk/snapshot.js"
import { sharedPlatform } from "./internal/Simulation.js"

export type { Entry, Files }

/** What is on it, in the form that the `files` option takes. A file is text if it is valid UTF-8. */
export const snapshot: Effect.Effect<Files, never, ExecutionEngine> = Effect.map(sharedPlatform, ({ simulation }) =>
  save(simulation.disk.volume)
)

/**
 * Cuts the power, unless a `powerCut` fault already has, and turns it on again. The seed decides what survives of all
 * that was not synced. Files that were open, and requests under way, fail with `EIO`.
 */
export const powerCycle: Effect.Effect<void, never, ExecutionEngine> = Effect.map(sharedPlatform, ({ simulation }) =>
  simulation.disk.powerCycle()
)
