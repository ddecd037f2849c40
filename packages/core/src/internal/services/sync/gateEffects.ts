/** The members of a Gate that are Effects. */
import * as Effect from "effect/Effect"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { type GateObject, OPERATIONS } from "../../mechanisms/sync/GateObject.js"
import { Mode } from "../../mechanisms/sync/rules.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { type AnyEffect, act, afterWait, masked, millisOf, releasing, type TimeoutOption } from "./operations.js"

const pass = (
  gate: GateObject,
  mode: number,
  effect: AnyEffect = Effect.void,
  options?: TimeoutOption,
  origin = watchedOrigin()
): AnyEffect =>
  masked(gate, (_, restore) => {
    const timeoutMillis = millisOf(`Gate.${OPERATIONS[mode]}`, options?.timeout)
    const wait = gate.ask(mode, timeoutMillis)

    const passed = afterWait(gate, wait, timeoutMillis, origin, restore, () => {
      if (!wait.isGranted) gate.keep(wait, timeoutMillis)
      return releasing(restore(effect), (succeeded) => wait.giveBack(succeeded ? "succeeded" : "failed"))
    })

    gate.inside++
    return releasing(passed, () => gate.inside--)
  })

export const gateEffects: Members<GateObject> = {
  get state() {
    return act(this, () => this.readState())
  },
  get fault() {
    return act(this, () => this.faultSync())
  },
  open(effect?: AnyEffect) {
    return pass(this, Mode.Open, effect)
  },
  call(effect: AnyEffect) {
    return pass(this, Mode.Call, effect)
  },
  barrier(effect: AnyEffect, options: TimeoutOption) {
    return pass(this, Mode.Barrier, effect, options)
  },
  close(effect: AnyEffect | undefined, options: TimeoutOption) {
    return pass(this, Mode.Close, effect, options)
  }
}
