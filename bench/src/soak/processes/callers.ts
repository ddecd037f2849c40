/** Those who use the pool in a round: many that make healthy calls, and a few that harm its children. */
import type { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import type { Threadpool } from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import { seededBelow } from "#twin/soak/runtime.js"
import { type Below, drawData, drawFrom, inTime, settle, urnOf } from "../calls.js"
import { seed } from "../settings.js"
import type { Ledger } from "./Ledger.js"
import { makeActs } from "./sabotage.js"
import { makeKinds, record, SIZES } from "./work.js"

const HEALTHY = 24
const SABOTEURS = 2
/** A saboteur rests for up to this long, or children would do little but start. */
const REST_MILLIS = 1200
const TIMEOUT_MILLIS = 40
const PRIORITIES = ["high", "normal", "normal", "low"] as const

export type Turn = (leftMillis: number) => Effect.Effect<void>

export interface Callers {
  /** Each makes one call at most, given the time that the round has left. */
  readonly turns: ReadonlyArray<Turn>
  /** For each kind of call how many were answered, and for each act how often it struck. */
  readonly tally: Record<string, number>
}

export const makeCallers = (ledger: Ledger): Effect.Effect<Callers, never, Threadpool | ConstBuffer> =>
  Effect.gen(function* () {
    const [kinds, acts] = [yield* makeKinds, yield* makeActs(ledger)]
    const urn = urnOf(kinds)
    const tally = Object.fromEntries(Object.keys({ ...kinds, ...acts }).map((name) => [name, 0]))

    const healthy =
      (below: Below, caller: number): Turn =>
      () =>
        Effect.gen(function* () {
          const [name, kind] = yield* drawFrom(urn, below)
          const call = ledger.open(name, kind)
          const [data, size] = [yield* drawData(below), yield* below(SIZES)]
          const options = { priority: yield* drawFrom(PRIORITIES, below) }
          const work = record(call, kind.work({ call, caller, data, size, options }))
          const timed = (yield* below(8)) === 0 ? Effect.timeoutOption(work, yield* below(TIMEOUT_MILLIS)) : work
          yield* settle(name, timed, below)
          if (call.outcome === "answered") tally[name]++
        })

    // The acts are dealt like cards, so that a short run has them all.
    const deck: Array<string> = []
    const saboteur =
      (below: Below): Turn =>
      (leftMillis) =>
        Effect.gen(function* () {
          const rest = yield* below(REST_MILLIS)
          yield* Effect.sleep(Math.min(rest, leftMillis))
          if (rest > leftMillis) return

          const choice = yield* below(2 ** 16)
          if (deck.length === 0) deck.push(...Object.keys(acts))
          const [name] = deck.splice(choice % deck.length, 1)
          if (yield* inTime(`A call of the kind "${name}"`, acts[name](below))) tally[name]++
        })

    const turns = Array.from({ length: HEALTHY + SABOTEURS }, (_, caller) =>
      (caller < HEALTHY ? healthy : saboteur)(seededBelow([seed, caller].join()), caller)
    )
    return { turns, tally }
  })
