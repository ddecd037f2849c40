/** The members of a Gate that are Effects. */
import * as Effect from "effect/Effect"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { type GateObject, OPERATIONS } from "../../mechanisms/sync/GateObject.js"
import { Mode } from "../../mechanisms/sync/rules.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { checkEffect, suspend } from "../base/attempt.js"
import { type AnyEffect, act, afterWait, masked, millisOf, releasing, type TimeoutOption } from "./operations.js"

type CloseOptions = { readonly timeout?: unknown; readonly onClosing?: unknown } | undefined

const checkOnClosing = (onClosing: unknown): AnyEffect | undefined =>
  onClosing === undefined ? undefined : checkEffect("Gate.close", "onClosing", onClosing)

const pass = (
  gate: GateObject,
  mode: number,
  effect: AnyEffect = Effect.void,
  options?: CloseOptions,
  origin = watchedOrigin()
): AnyEffect =>
  masked(gate, (_, restore) => {
    const timeoutMillis = millisOf(`Gate.${OPERATIONS[mode]}`, options?.timeout)
    const onClosing = mode === Mode.Close ? checkOnClosing(options?.onClosing) : undefined
    const wait = gate.ask(mode, timeoutMillis, onClosing !== undefined)

    const drainAndRun = () =>
      afterWait(gate, wait, timeoutMillis, origin, restore, () => {
        if (!wait.isGranted) gate.keep(wait, timeoutMillis)
        // The gate will be closed however the clean-up ends, and then nobody could run the rest of it.
        const body = mode === Mode.Close ? effect : restore(effect)
        return releasing(body, (succeeded) => wait.giveBack(succeeded ? "succeeded" : "failed"))
      })
    const passed =
      onClosing === undefined
        ? drainAndRun()
        : releasing(Effect.zipRight(restore(onClosing), suspend(drainAndRun)), () => wait.giveBack("unused"))

    gate.inside++
    return releasing(passed, () => gate.inside--)
  })

export const gateEffects: Members<"gate"> = {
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
  close(effect: AnyEffect | undefined, options: CloseOptions) {
    return pass(this, Mode.Close, effect, options)
  }
}
