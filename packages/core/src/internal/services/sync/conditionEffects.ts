/** The members of a Condition that are Effects. */

import * as Effect from "effect/Effect"
import { ownerOf } from "../../effect3/fibers.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { type ConditionObject, checkHeld } from "../../mechanisms/sync/ConditionObject.js"
import type { Acquired } from "../../mechanisms/sync/Lock.js"
import { RwHold } from "../../mechanisms/sync/RwLockObject.js"
import { Mode } from "../../mechanisms/sync/rules.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { attempt } from "../base/attempt.js"
import { pauseMutex } from "./mutexEffects.js"
import { type AnyEffect, act, afterWait, masked, millisOf, releasing, type TimeoutOption } from "./operations.js"
import { pauseRwLock } from "./rwLockEffects.js"

export const conditionEffects: Members<ConditionObject> = {
  get signal() {
    return act(this, () => this.signalSync())
  },

  get broadcast() {
    return act(this, () => this.broadcastSync())
  },

  wait(lock: unknown, options: TimeoutOption) {
    const origin = watchedOrigin()
    return masked(this, (fiber, restore) => {
      const timeoutMillis = millisOf("Condition.wait", options?.timeout)
      const held = checkHeld("Condition.wait", lock, () => ownerOf(fiber))

      // It queues before it lets go of the lock, so that no signal falls in between.
      const wait = this.waits.begin([this], Mode.Any, true)
      const relock = Effect.exit(held instanceof RwHold ? pauseRwLock(held) : pauseMutex(held, fiber))

      const woken = Effect.matchCauseEffect(
        afterWait(this, wait, timeoutMillis, origin, restore, () => relock),
        {
          onFailure: (cause) => Effect.zipRight(relock, Effect.failCause(cause)),
          onSuccess: (exit) => exit as AnyEffect
        }
      )

      // The signal is kept last, so that an interruption while the lock was being taken passes it on.
      const kept = Effect.tap(woken, (acquired) =>
        restore(attempt(() => this.conclude(wait, timeoutMillis, acquired as Acquired))).pipe(Effect.map(held.onTold))
      )
      return releasing(kept, () => wait.giveBack("unused"))
    })
  }
}
