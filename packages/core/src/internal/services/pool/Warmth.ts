/** The tasks that a pool keeps warm, until it closes. */
import * as Effect from "effect/Effect"
import type { Definition } from "../../backends/Definition.js"
import type { Origin } from "../../backends/Watcher.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import type { Heap } from "../../mechanisms/memory/Heap.js"
import type { Crew } from "../../mechanisms/scheduler/Executor.js"
import type { Target } from "../../mechanisms/scheduler/Job.js"
import { suspend } from "../base/attempt.js"
import type { Caller } from "./Call.js"
import { Errand } from "./Errand.js"
import type { Pool } from "./Pool.js"
import { rehearse } from "./rehearse.js"
import { reloaderOf } from "./reload.js"
import { Tending } from "./Tending.js"

/** Starts all the workers of a crew, and has each of them build the tasks' layers. Gives the way to ask if they have. */
const warmAll = (tending: Tending, crew: Crew, tasks: ReadonlyArray<Definition>): (() => boolean) => {
  const floor = tending.pool.executor.maxWorkers
  /** The present workers, which serve meanwhile. A later one takes no work until it is warm, so it need only be counted. */
  const cold = new Set(crew.list())
  let warm = 0
  const visit = (worker: Target) => {
    let left = tasks.length
    const onSuccess = () => {
      if (--left > 0) return
      cold.delete(worker)
      warm++
    }
    for (const task of tasks) tending.send(worker, "Warm", task, onSuccess)
  }

  for (const worker of [...cold]) visit(worker)
  tending.keep(crew, {
    floor,
    greet: (worker) => {
      if (!tending.hasFailed) visit(worker)
    },
    onStranded: (error) => {
      if (crew.list().length < floor) tending.fail(error)
    }
  })
  return () => warm >= floor && (tending.isIdle() || [...cold].every(({ isGone }) => isGone))
}

export class Warmth {
  /** For each task, whoever warmed it last. A later thread builds its layer as that caller. */
  private readonly kept = new Map<Crew, Map<Definition, Caller>>()

  constructor(
    private readonly pool: Pool,
    private readonly heap: Heap
  ) {}

  warm(tasks: ReadonlyArray<unknown>, origin: Origin | undefined = watchedOrigin()): Effect.Effect<void, unknown> {
    return Tending.run(this.pool, "warm", tasks, origin, (tending) =>
      Effect.suspend(() => {
        const checks = [...tending.crews].map(([crew, own]) => warmAll(tending, crew, own))
        const keepAll = suspend<void, unknown, never>(() => {
          this.pool.checkOpen()
          for (const [crew, own] of tending.crews) for (const task of own) this.keptBy(crew).set(task, tending.caller)
          return rehearse(this.pool, this.heap, tending.crews.keys())
        })
        return Effect.zipRight(
          tending.until(() => checks.every((isWarm) => isWarm())),
          keepAll
        )
      })
    )
  }

  private keptBy(crew: Crew): Map<Definition, Caller> {
    const known = this.kept.get(crew)
    if (known !== undefined) return known

    const { pool } = this
    const tasks = new Map<Definition, Caller>()
    this.kept.set(crew, tasks)
    const greet = (worker: Target) => {
      for (const [task, caller] of tasks) this.greet(worker, task, reloaderOf(pool.executor, task) ?? caller)
    }
    const drop = crew.keep({ floor: pool.executor.maxWorkers, greet, onStranded: () => {} })
    const leave = pool.depend(() => {
      drop()
      leave()
    })
    return tasks
  }

  /** If the layer fails, the thread takes work all the same. Each call of that task then tries again, and has the error. */
  private greet(worker: Target, task: Definition, caller: Caller): void {
    new Errand(worker, "Greet", caller, task).send(this.pool.executor, (errand) =>
      errand.log(`could not be warmed on a new ${worker.kind}`)
    )
  }
}
