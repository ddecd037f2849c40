/** Faults that begin during a test. The `faults` option of the layer gives those that apply from its start. */
import "@effect-pal/core/backend/requirements"
import { attempt } from "@effect-pal/core/backend/layers"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Fault, Operation, Rule, Strike } from "./internal/Faults.js"
import { sharedPlatform } from "./internal/Simulation.js"

export type { Fault, Operation, Rule, Strike }

/** Applies a rule until the Scope ends. Its `nth` counts from now. */
export const add = (rule: Rule): Effect.Effect<void, InvalidArgument, ExecutionEngine | Scope.Scope> =>
  Effect.flatMap(sharedPlatform, ({ simulation }) =>
    Effect.asVoid(
      Effect.acquireRelease(
        attempt<() => void, InvalidArgument>(() => simulation.faults.add(rule)),
        (remove) => Effect.sync(remove)
      )
    )
  )

/** The first 10,000 faults that have struck, in order. */
export const strikes: Effect.Effect<ReadonlyArray<Strike>, never, ExecutionEngine> = Effect.map(
  sharedPlatform,
  ({ simulation }) => [...simulation.faults.strikes]
)
