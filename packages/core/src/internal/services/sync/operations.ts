/** How an operation on a lock, an event or a counter becomes an Effect. */

import * as Effect from "effect/Effect"
import type { AnyFiber } from "#twin/fibers.js"
import type { Origin } from "../../backends/Watcher.js"
import type { SyncObject } from "../../mechanisms/sync/SyncObject.js"
import { Outcome } from "../../mechanisms/sync/WaitQueues.js"
import type { Wait } from "../../mechanisms/sync/Waits.js"
import { checkDuration, suspend, waitFor, withCaller } from "../base/attempt.js"

export type AnyEffect = Effect.Effect<unknown, unknown, unknown>
export type Restore = (effect: AnyEffect) => AnyEffect
export type TimeoutOption = { readonly timeout?: unknown } | undefined

/** For a wait that an interruption must not end. */
export const keepMasked: Restore = (effect) => effect

/** In the simulation, the seed decides whose operation goes next. */
const inTurn = (object: SyncObject, effect: AnyEffect): AnyEffect => {
  const { driver } = object.waits.thread
  if (driver.isConcurrent) return effect

  const turn = waitFor((resume) => driver.defer(() => resume(Effect.void)))
  return Effect.zipRight(turn, effect)
}

/** An operation that does not wait. */
export const act = (object: SyncObject, operation: (fiber: AnyFiber) => unknown): AnyEffect =>
  inTurn(
    object,
    withCaller((fiber) => Effect.succeed(operation(fiber)))
  )

/** An operation that can be interrupted only where it calls `restore`. */
export const masked = (object: SyncObject, operation: (fiber: AnyFiber, restore: Restore) => AnyEffect): AnyEffect =>
  inTurn(
    object,
    Effect.uninterruptibleMask((restore) => withCaller((fiber) => operation(fiber, restore)))
  )

const namesOf = ({ refs }: Wait): string => refs.map((ref) => (ref as SyncObject).name).join(", ")

/** Goes on once the wait is decided or out of time. If it is interrupted first, the wait is given back. */
export const afterWait = (
  object: SyncObject,
  wait: Wait,
  timeoutMillis: number,
  origin: Origin | undefined,
  restore: Restore,
  next: () => AnyEffect
): AnyEffect => {
  if (wait.outcome !== Outcome.Queued) return next()

  const { waits } = object
  const decided = waitFor((resume) => {
    const unblock = waits.thread.watcher?.blocked(namesOf(wait), origin, (defect) => resume(Effect.die(defect)))
    waits.listen(wait, timeoutMillis, () => {
      unblock?.()
      resume(Effect.void)
    })
  })
  return unlessInterrupted(decided, restore, () => wait.giveBack("unused"), next)
}

/** Goes on after `pause`, if there is one. If the fiber is interrupted in it, it gives back what it has asked for or taken. */
export const unlessInterrupted = (
  pause: AnyEffect | undefined,
  restore: Restore,
  giveBack: () => void,
  next: () => AnyEffect
): AnyEffect => {
  if (pause === undefined) return next()
  return Effect.matchCauseEffect(restore(pause), {
    onFailure: (cause) => {
      giveBack()
      return Effect.failCause(cause)
    },
    onSuccess: () => suspend(next)
  })
}

/** Runs `effect` and then `release`, which is told whether it succeeded. Interruption must be masked. */
export const releasing = (effect: AnyEffect, release: (succeeded: boolean) => void): AnyEffect =>
  Effect.matchCauseEffect(effect, {
    onFailure: (cause) => {
      release(false)
      return Effect.failCause(cause)
    },
    onSuccess: (value) => {
      release(true)
      return Effect.succeed(value)
    }
  })

/** Throws `InvalidArgument`. */
export const millisOf = (operation: string, timeout: unknown): number =>
  timeout === undefined ? Number.POSITIVE_INFINITY : checkDuration(operation, "timeout", timeout)
