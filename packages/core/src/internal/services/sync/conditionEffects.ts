/** The members of a Condition that are Effects. */

import * as Effect from "effect/Effect"
import { ownerOf } from "../../effect3/fibers.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { type ConditionObject, checkHeld } from "../../mechanisms/sync/ConditionObject.js"
import { Mode } from "../../mechanisms/sync/rules.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { attempt } from "../base/attempt.js"
import { retake } from "./mutexEffects.js"
import { type AnyEffect, act, afterWait, masked, millisOf, releasing, type TimeoutOption } from "./operations.js"

export const conditionEffects: Members<ConditionObject> = {
  get signal() {
    return act(this, () => this.signalSync())
  },

  get broadcast() {
    return act(this, () => this.broadcastSync())
  },

  wait(held: unknown, options: TimeoutOption) {
    const origin = watchedOrigin()
    return masked(this, (fiber, restore) => {
      const timeoutMillis = millisOf("Condition.wait", options?.timeout)
      const mutex = checkHeld("Condition.wait", held, () => ownerOf(fiber))

      // It queues before it lets go of the mutex, so that no signal falls in between.
      const wait = this.waits.begin([this], Mode.Any, true)
      const relock = Effect.exit(retake(mutex, fiber, mutex.pause()))

      const woken = Effect.matchCauseEffect(
        afterWait(this, wait, timeoutMillis, origin, restore, () => relock),
        {
          onFailure: (cause) => Effect.zipRight(relock, Effect.failCause(cause)),
          onSuccess: (exit) => exit as AnyEffect
        }
      )

      // The signal is kept last, so that an interruption while the mutex was being taken passes it on.
      const kept = Effect.tap(woken, () =>
        restore(attempt(() => this.keep(wait, timeoutMillis))).pipe(Effect.map(mutex.onTold))
      )
      return releasing(kept, () => wait.giveBack("unused"))
    })
  }
}
