import * as Effect from "effect/Effect"
import type { Acquired, Lock } from "../../mechanisms/sync/Lock.js"
import type { AnyEffect } from "./operations.js"

export type AnyLockOptions = { readonly timeout?: unknown; readonly onAbandoned?: AnyEffect | undefined } | undefined

/**
 * What runs under a lock: `effect`, after `onAbandoned` if the last holder died. Until `onTold` is called, a release must
 * leave the lock marked as abandoned for the next taker.
 */
export const afterTelling = (
  lock: Lock,
  acquired: Acquired,
  options: AnyLockOptions,
  effect: AnyEffect,
  onTold: () => void
): AnyEffect => {
  if (!acquired.abandoned) return effect

  const warning = Effect.logWarning(`The last holder of ${lock.name} ended without releasing it`)
  return Effect.zipRight(Effect.map(options?.onAbandoned ?? warning, onTold), effect)
}
