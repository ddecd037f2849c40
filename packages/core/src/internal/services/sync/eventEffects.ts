/** The members of an Event that are Effects, and the wait for several. */
import * as Effect from "effect/Effect"
import { settleRaces } from "#twin/races.js"
import type { Origin } from "../../backends/Watcher.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { disposeAll } from "../../mechanisms/memory/Handle.js"
import { checkEvents, EventObject, nameOf, RESETS_MANUALLY } from "../../mechanisms/sync/EventObject.js"
import { Obj } from "../../mechanisms/sync/layout.js"
import { Mode, Signal } from "../../mechanisms/sync/rules.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { suspend } from "../base/attempt.js"
import { type AnyEffect, act, afterWait, masked, millisOf, unlessInterrupted } from "./operations.js"

const waitAmong = (
  events: ReadonlyArray<EventObject>,
  mode: number,
  timeoutMillis: number,
  origin: Origin | undefined
): AnyEffect => {
  const [first] = events
  return masked(first, (fiber, restore) => {
    const consumes = events.some(({ flavour }) => flavour !== RESETS_MANUALLY)
    const turn = consumes ? settleRaces(fiber, first.waits.thread.driver) : undefined
    const wait = first.waits.begin(events, mode, timeoutMillis > 0, turn !== undefined)
    const keep = () => {
      first.keep(wait, timeoutMillis, nameOf(events, mode))
      return Effect.succeed(mode === Mode.Any ? wait.index : undefined)
    }
    return afterWait(first, wait, timeoutMillis, origin, restore, () =>
      unlessInterrupted(wait.isGranted ? turn : undefined, restore, () => wait.giveBack("unused"), keep)
    )
  })
}

/** For a wait for any, gives the index of the event that decided it. */
export const waitForEvents = (
  operation: string,
  list: unknown,
  mode: number,
  timeout: unknown,
  origin: Origin | undefined = watchedOrigin()
): AnyEffect =>
  Effect.suspend(() => {
    const madeForThreads: Array<EventObject> = []
    const wait = suspend(() =>
      waitAmong(checkEvents(operation, list, madeForThreads), mode, millisOf(operation, timeout), origin)
    )

    const mayHaveThreads = Array.isArray(list) && !list.every((item) => item instanceof EventObject)
    if (!mayHaveThreads) return wait
    return Effect.ensuring(
      wait,
      Effect.sync(() => disposeAll(madeForThreads))
    )
  })

export const eventEffects: Members<"event"> = {
  get set() {
    return act(this, () => this.setSync())
  },
  get reset() {
    return act(this, () => this.resetSync())
  },
  get pulse() {
    return act(this, () => this.pulseSync())
  },
  get isSet() {
    return act(this, () => (this.waits.queues.read(this, Obj.State) & Signal.Set) !== 0)
  },
  get wait() {
    return waitForEvents("Event.wait", [this], Mode.All, undefined)
  },
  waitWithin(timeout: unknown) {
    return waitForEvents("Event.wait", [this], Mode.All, timeout)
  }
}
