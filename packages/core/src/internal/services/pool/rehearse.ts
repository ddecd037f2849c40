/**
 * Makes calls that do nothing, so that the code on a call's way has been compiled, on both sides, before the first real one.
 * That would otherwise take thirty times as long as a later one.
 */
import * as Effect from "effect/Effect"
import { effectTypes } from "#twin/effectTypes.js"
import { keepContext } from "#twin/suspension.js"
import type { Definition, Isolation } from "../../backends/Definition.js"
import { NO_TASK } from "../../mechanisms/base/taskRegistry.js"
import type { Heap } from "../../mechanisms/memory/Heap.js"
import type { Crew } from "../../mechanisms/scheduler/Executor.js"
import type { Target } from "../../mechanisms/scheduler/Job.js"
import type { SharedRef } from "../../mechanisms/shared/SharedRef.js"
import { ShelfBuilder } from "../../mechanisms/shared/ShelfBuilder.js"
import { Flag } from "../../mechanisms/transport/protocol.js"
import { waitFor } from "../base/attempt.js"
import { Address } from "./Address.js"
import type { Pool } from "./Pool.js"
import { run } from "./run.js"

/** More gain nothing that could be measured. */
const ROUNDS = 10
/** A thread may be busy with a real call. */
const PATIENCE_MILLIS = 500

const TASKS: Readonly<Record<Isolation, Definition>> = {
  thread: { ...NO_TASK, concurrency: 1, isolation: "thread" },
  process: { ...NO_TASK, concurrency: 1, isolation: "process" }
}

/** The commonest values. The last is too large for a slot of the queue. */
const INPUTS: ReadonlyArray<unknown> = [
  "text",
  7,
  { id: 1, name: "é", score: 0.5, tags: ["a", "€"], isOn: true, parent: null },
  Array.from({ length: 40 }, (_, id) => ({ id, title: `title ${id}` }))
]

/** Undefined if the heap has no room. */
const makeMap = (heap: Heap): SharedRef | undefined => {
  const builder = new ShelfBuilder("SharedMap", heap, effectTypes, undefined)
  try {
    for (const [index, value] of [...INPUTS, Uint32Array.of(1, 2)].entries()) builder.add(`key ${index}`, value)
    Array.from(builder.finish())
    return builder.seal()
  } catch {
    return void builder.abandon()
  }
}

/** With no worker, the calls go by the common queue, which they open. */
const rehearseOn = (
  pool: Pool,
  kind: Isolation,
  worker: Target | undefined,
  map: SharedRef | undefined
): Effect.Effect<void> =>
  Effect.gen(function* () {
    const address = new Address(worker, () => Flag.Rehearsal)
    for (let round = 0; round < ROUNDS; round++)
      for (const input of [...INPUTS, { shared: map }]) yield* run(pool, "refuse", TASKS[kind], input, address)
  }).pipe(Effect.ignore)

/** A simulation has nothing to compile, and a pool with calls under way has done so. */
export const rehearse = (pool: Pool, heap: Heap, crews: Iterable<Crew>): Effect.Effect<void> =>
  Effect.suspend(() => {
    const { driver } = pool.executor
    if (!driver.isConcurrent || !pool.isIdle) return Effect.void

    const map = makeMap(heap)
    const rehearsals = [...crews].flatMap((crew) =>
      [...crew.list(), undefined].map((worker) => rehearseOn(pool, crew.kind, worker, map))
    )
    let stopTimer = () => {}
    const patience = waitFor((resume) => {
      stopTimer = driver.timer(PATIENCE_MILLIS, () => resume(Effect.void))
    })
    const all = Effect.all(rehearsals, { concurrency: "unbounded", discard: true })
    const limited = Effect.raceFirst(Effect.interruptible(all), Effect.interruptible(patience))
    return keepContext(
      Effect.ensuring(
        limited,
        Effect.sync(() => {
          stopTimer()
          map?.handle.dispose()
        })
      )
    )
  })
