/** What is done to the children. Each act says whether it struck, since another may have come first. */
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { type Below, drawFrom, fail } from "../calls.js"
import { seconds } from "../settings.js"
import type { Call } from "./Call.js"
import { listChildren } from "./children.js"
import { FAULTS, type FaultName } from "./faults.js"
import type { Ledger } from "./Ledger.js"
import * as tasks from "./tasks.js"
import { record, WARMING_KIND } from "./work.js"

export type Act = (below: Below) => Effect.Effect<boolean>

const LOOK_MILLIS = 20
/** A hang beside other calls holds them for five seconds, which would be most of a shorter run. */
const LONG_RUN_SECONDS = 60

/**
 * Three children in a row that die in starting or loading make calls fail for a while, as the manual says. So after
 * one that may not have loaded all, the next such is spared until a new child has.
 */
const makeKiller = (ledger: Ledger): Act => {
  let warm = new Set<number>()
  let mayKillCold = true

  return (below) =>
    Effect.map(Effect.zip(drawFrom(["SIGKILL", "SIGTERM"], below), below(2 ** 16)), ([signal, choice]) => {
      ledger.catchUp()
      const { calls, killed } = ledger.round
      const warming = calls.filter(({ name }) => name === WARMING_KIND).flatMap(({ runs }) => runs)
      const hasLoaded = (pid: number) => warm.has(pid) || warming.some(({ marks }) => marks[0]?.pid === pid)
      const children = listChildren().filter((pid) => !killed.has(pid))
      mayKillCold ||= children.some((pid) => hasLoaded(pid) && !warm.has(pid))
      warm = new Set(children.filter(hasLoaded))

      const targets = mayKillCold ? children : [...warm]
      if (targets.length === 0) return false
      const pid = targets[choice % targets.length]
      mayKillCold &&= warm.has(pid)
      killed.add(pid)
      return process.kill(pid, signal)
    })
}

export const makeActs = (ledger: Ledger): Effect.Effect<Record<string, Act>, never, Threadpool> =>
  Effect.map(Threadpool, (pool) => {
    const hasStruck = (call: Call) => {
      ledger.catchUp()
      return call.victims.length > 0
    }

    const ways = {
      alone: (call: Call, fault: FaultName) => pool.run(tasks.echo.process, call.order(0, fault)),
      "beside others": (call: Call, fault: FaultName) => pool.run(tasks.wait.process, call.order(0, fault)),
      "in a map": (call: Call, fault: FaultName) =>
        pool.map(
          tasks.echo.process,
          Array.from({ length: 50 }, (_, index) => call.order(index, index === 30 ? fault : undefined))
        )
    }

    const act = (fault: FaultName, way: keyof typeof ways): [string, Act] => {
      const name = `${fault}, ${way}`
      const strike: Act = (below) =>
        Effect.gen(function* () {
          const call = ledger.open(name, { shares: way === "beside others" })
          const fiber = yield* Effect.fork(record(call, ways[way](call, fault)))
          if (FAULTS[fault].error === undefined) {
            while (call.outcome === "interrupted" && !hasStruck(call)) yield* Effect.sleep(LOOK_MILLIS)
            yield* Effect.zipRight(Effect.sleep(yield* below(100)), Fiber.interrupt(fiber))
          } else {
            yield* Fiber.join(fiber)
          }
          return call.outcome === "answered" ? fail(`A call of the kind "${name}" was answered`) : hasStruck(call)
        })
      return [name, strike]
    }

    return Object.fromEntries([
      ...(Object.keys(FAULTS) as Array<FaultName>).map((fault) => act(fault, "alone")),
      act("segfault", "beside others"),
      act("abort", "in a map"),
      ...(seconds < LONG_RUN_SECONDS ? [] : [act("native hang", "beside others")]),
      ["a signal from outside", makeKiller(ledger)]
    ])
  })
