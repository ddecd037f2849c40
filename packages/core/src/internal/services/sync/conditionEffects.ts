/** The members of a Condition that are Effects. */

import * as Effect from "effect/Effect"
import { ownerOf } from "#twin/fibers.js"
import { settleRaces } from "#twin/races.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { checkHeld, checkLock } from "../../mechanisms/sync/ConditionObject.js"
import type { Acquired } from "../../mechanisms/sync/Lock.js"
import { MutexObject } from "../../mechanisms/sync/MutexObject.js"
import { RwHold } from "../../mechanisms/sync/RwLockObject.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { attempt } from "../base/attempt.js"
import { claimFor } from "./Inheritance.js"
import { pauseMutex } from "./mutexEffects.js"
import { type AnyEffect, act, afterWait, masked, millisOf, releasing, type TimeoutOption } from "./operations.js"
import { pauseRwLock } from "./rwLockEffects.js"

export const conditionEffects: Members<"condition"> = {
  get signal() {
    return act(this, () => this.signalSync())
  },

  get broadcast() {
    return act(this, () => this.broadcastSync())
  },

  wait(given: unknown, options: TimeoutOption) {
    const origin = watchedOrigin()
    return masked(this, (fiber, restore) => {
      const timeoutMillis = millisOf("Condition.wait", options?.timeout)
      const lock = checkLock("Condition.wait", given)
      const held = checkHeld(lock, lock instanceof MutexObject ? claimFor(lock, fiber) : ownerOf(fiber))

      const { room, wait } = this.enqueue(lock)
      const relock = Effect.exit(held instanceof RwHold ? pauseRwLock(held, room) : pauseMutex(held, fiber, room))

      const woken = Effect.matchCauseEffect(
        afterWait(this, wait, timeoutMillis, origin, restore, () => relock),
        {
          onFailure: (cause) => Effect.zipRight(relock, Effect.failCause(cause)),
          onSuccess: (exit) => exit as AnyEffect
        }
      )

      // The signal is kept last, so that an interruption while the lock was being taken passes it on.
      const kept = Effect.tap(woken, (acquired) => {
        const conclude = attempt(() => this.conclude(wait, timeoutMillis, acquired as Acquired))
        const turn = settleRaces(fiber, this.waits.thread.driver)
        return Effect.map(restore(turn === undefined ? conclude : Effect.zipRight(turn, conclude)), held.onTold)
      })
      return releasing(kept, () => {
        wait.giveBack("unused")
        room.giveBack("unused")
      })
    })
  }
}
