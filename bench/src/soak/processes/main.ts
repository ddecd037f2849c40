/**
 * Takes `[SECONDS] [SEED] [native|node]`. Mixes threads and child processes in one long-lived pool, while children crash,
 * hang and are killed. It fails if a call does not settle, gets a wrong answer or breaks a rule of `audit.ts`, if children,
 * descriptors, buffers or memory grow, or if the close leaves a child. It needs /proc and glibc.
 *
 * Its scripts set `MALLOC_MMAP_THRESHOLD_`, or glibc would keep the blocks of large values, which would pass for a leak.
 */
import { join } from "node:path"
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { asDefaultLogger } from "#twin/soak/runtime.js"
import { scratchFolder } from "../../scratch.js"
import { fail, inTime } from "../calls.js"
import { Pal } from "../family.js"
import { findGrowth, openDescriptors, ROUNDS, type Weight, weigh } from "../growth.js"
import { family, seconds, seed } from "../settings.js"
import { audit } from "./audit.js"
import { makeCallers, type Turn } from "./callers.js"
import { listChildren } from "./children.js"
import { Ledger } from "./Ledger.js"
import { openMarks } from "./marks.js"
import { logger, muffle } from "./output.js"
import { collect } from "./tasks.js"
import { record } from "./work.js"

const WORKERS = 3
const OPTIONS = { maxThreads: WORKERS, heapLimitMiB: 96, gracePeriod: 500, idleTimeout: 1000 }
/** How long the last round may go on for a kind of call or an act that has not had its turn. */
const OVERTIME_MILLIS = 60_000

type Sample = Weight & Record<"calls" | "runs" | "failed" | "interrupted" | "children" | "liveBuffers", number>

const ledger = new Ledger(openMarks(join(scratchFolder(), "marks")))

/** Waits until the children that were harmed have gone, and fills every place, so that one sample is like the next. */
const comeToRest = (round: number) =>
  Effect.gen(function* () {
    const pool = yield* Threadpool
    const { calls, killed } = ledger.round
    ledger.catchUp()
    const harmed = new Set([...killed, ...calls.flatMap(({ victims }) => victims)])
    const until = (what: string, holds: (children: Array<number>) => boolean) =>
      inTime(what, Effect.repeat(Effect.sleep(50), { until: () => holds(listChildren()) }))

    yield* until("The end of the children that were harmed", (children) => !children.some((pid) => harmed.has(pid)))
    const fill = Array.from({ length: 16 * WORKERS }, (_, key) => {
      const call = ledger.open("filling")
      const task = collect[key % 2 === 0 ? "process" : "thread"]
      return record(call, pool.run(task, call.order(round), { key: `place ${key}`, stateless: true }))
    })
    yield* inTime("A call to a pool at rest", Effect.all(fill, { concurrency: "unbounded" }))
    yield* until(`The number of children, which should be ${WORKERS},`, (children) => children.length <= WORKERS)
  })

const judgeRound = () => {
  const [round, children] = [ledger.closeRound(), listChildren()]
  const faults = audit(round, children)
  if (faults.length > 0) fail(faults.slice(0, 10).join("\n"))

  const outcomes = round.calls.map(({ outcome }) => outcome)
  return {
    calls: outcomes.length,
    runs: round.calls.flatMap(({ runs }) => runs.flatMap(({ marks }) => marks)).length,
    failed: outcomes.filter((outcome) => typeof outcome !== "string").length,
    interrupted: outcomes.filter((outcome) => outcome === "interrupted").length,
    children: children.length
  }
}

const untried = (tally: Record<string, number>) => Object.keys(tally).filter((name) => tally[name] === 0)

const soak = Effect.gen(function* () {
  const { tally, turns } = yield* makeCallers(ledger)
  const samples: Array<Sample> = []
  for (let round = 1; round <= ROUNDS; round++) {
    const end = performance.now() + (seconds * 1000) / ROUNDS
    const left = () => end + (round === ROUNDS && untried(tally).length > 0 ? OVERTIME_MILLIS : 0) - performance.now()
    const loop = (turn: Turn) =>
      Effect.repeat(
        Effect.suspend(() => turn(Math.max(0, left()))),
        { until: () => left() < 0 }
      )
    yield* Effect.forEach(turns, loop, { concurrency: "unbounded", discard: true })

    yield* comeToRest(round)
    const counts = judgeRound()
    const { liveBuffers } = yield* (yield* ConstBuffer).stats
    samples.push({ ...counts, liveBuffers, ...weigh() })
  }
  return { samples, tally }
})

const withPool = Effect.gen(function* () {
  const scope = yield* Scope.make()
  const result = yield* Effect.provide(soak, yield* Layer.buildWithScope(Pal.layer(OPTIONS), scope))
  yield* inTime("The close", Scope.close(scope, Exit.void))
  return result
})

/** The slack of `findGrowth` would hide a slow leak in a short run, which this does not. */
const findLeftOpen = (atStart: ReadonlyArray<string>): Array<string> => {
  const open = openDescriptors()
  // From its first socket on, libuv keeps one in reserve.
  for (const target of [...atStart, "/dev/null"]) if (open.includes(target)) open.splice(open.indexOf(target), 1)
  return open.map((target) => `${target} is open after the close`)
}

const unmuffle = muffle()
const openAtStart = openDescriptors()
const { samples, tally } = await Effect.runPromise(Effect.provide(withPool, asDefaultLogger(logger))).finally(() =>
  console.log(`The children printed ${unmuffle()} bytes.`)
)
const faults = [
  ...listChildren().map((pid) => `child ${pid} is left after the close`),
  ...findLeftOpen(openAtStart),
  ...findGrowth(samples),
  ...(samples.some(({ liveBuffers }) => liveBuffers > 0) ? ["buffers are left"] : []),
  ...untried(tally).map((name) => `"${name}" never had its turn`)
]
console.table(tally)
console.table(samples)
if (faults.length > 0) fail(faults.join(", "))
console.log(`Every call settled rightly, none ran twice, and nothing grew or was left (seed ${seed}, ${family}).`)
