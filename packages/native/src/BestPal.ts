/** Every service: on the addon where it loads, and otherwise on what Node itself has. */
import "@effect-pal/core/backend/requirements"
import type { InvalidArgument, Unsupported } from "@effect-pal/core/PalError"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { loadAddon } from "./internal/addon.js"
import * as NativePal from "./NativePal.js"

/**
 * `NativePal.layer`, or if the addon does not load, `NodePal.layer` and a log line at the level Info that says why.
 * `ExecutionEngine.info` names the family that was chosen.
 */
export const layer = (
  options: NativePal.Options = {}
): Layer.Layer<NativePal.Services, InvalidArgument | Unsupported> =>
  Layer.unwrapEffect(
    Effect.matchEffect(Effect.try({ try: loadAddon, catch: (error) => error as Unsupported }), {
      onSuccess: () => Effect.succeed(NativePal.layer(options)),
      onFailure: ({ message }) =>
        Effect.as(Effect.logInfo(`effect-pal runs on its node layers. ${message}`), NodePal.layer(options))
    })
  )
