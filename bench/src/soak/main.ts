/**
 * Takes `[SECONDS] [SEED] [native|node]`. Mixes all the services, interruptions and kills in one long-lived Scope.
 * It fails if a call does not settle, a byte comes back wrong, or memory, descriptors or threads grow. It needs /proc.
 */
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import { repeatN } from "#twin/operators.js"
import { asDefaultLogger, seededBelow } from "#twin/soak/runtime.js"
import { scratchFolder } from "../scratch.js"
import { drawData, drawFrom, settle, urnOf } from "./calls.js"
import { Pal } from "./family.js"
import { findGrowth, openDescriptors, ROUNDS, type Weight, weigh } from "./growth.js"
import { family, seconds, seed } from "./settings.js"
import { makeKinds } from "./work.js"

const CALLERS = 16

type Sample = Weight & Record<"calls" | "liveBuffers", number>

/** The engine starts I/O threads for a burst, up to a limit, and keeps them. A late burst must not look like a leak. */
const startIoThreads = Effect.gen(function* () {
  const file = yield* (yield* AsyncFile).open(process.execPath, { mode: "read" })
  yield* repeatN(Effect.all(new Array<typeof file.size>(256).fill(file.size), { concurrency: "unbounded" }), 20)
}).pipe(Effect.scoped)

const soak = Effect.gen(function* () {
  yield* startIoThreads
  const urn = urnOf(yield* makeKinds(scratchFolder()))
  const randoms = Array.from({ length: CALLERS }, (_, caller) => seededBelow([seed, caller].join()))
  let calls = 0

  const call = (caller: number) =>
    Effect.gen(function* () {
      const below = randoms[caller]
      const [name, { work }] = yield* drawFrom(urn, below)
      yield* settle(name, work(caller, yield* drawData(below)), below)
      calls++
    })

  const samples: Array<Sample> = []
  for (let round = 0; round < ROUNDS; round++) {
    const end = performance.now() + (seconds * 1000) / ROUNDS
    const loop = (_: unknown, caller: number) => Effect.repeat(call(caller), { until: () => performance.now() > end })
    yield* Effect.forEach(randoms, loop, { concurrency: CALLERS, discard: true })
    // The server's side of the last connections, and threads that were killed, are still ending.
    yield* Effect.sleep(300)
    const { liveBuffers } = yield* (yield* ConstBuffer).stats
    samples.push({ calls, liveBuffers, ...weigh() })
  }
  return samples
})

/** A task that crashes on purpose may do so as it is being cancelled, which is logged. */
const logger = Logger.make((entry) => {
  if (!String(entry.message).startsWith('Task "exit"')) Logger.defaultLogger.log(entry)
})

/** The slack above is for threads that come and go. It would hide a slow leak of files, which this count does not. */
const openFiles = () => openDescriptors().filter((target) => /^\/(?!dev\/)/.test(target))

const openAtStart = openFiles()
const samples = await Effect.runPromise(
  Effect.provide(
    Effect.provide(Effect.scoped(soak), asDefaultLogger(logger)),
    Pal.layer({ minThreads: 3, maxThreads: 3 })
  )
)
console.table(samples)
const faults = [
  ...openFiles().flatMap((path) => (openAtStart.includes(path) ? [] : [`${path} is still open`])),
  ...findGrowth(samples),
  ...(samples.at(-1)!.liveBuffers > 0 ? ["buffers are left"] : [])
]
console.log(faults.length === 0 ? `Every call settled, and nothing grew (seed ${seed}, ${family}).` : faults.join(", "))
process.exitCode = faults.length === 0 ? 0 : 1
