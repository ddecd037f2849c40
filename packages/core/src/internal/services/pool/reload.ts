/**
 * Builds tasks' layers anew, on all threads or on none.
 *
 * 1. One thread after another stages the new layers, beside the old ones, which go on serving.
 * 2. If all have, each is told to commit, in one turn of the event loop. Otherwise each is told to discard.
 * 3. A thread has one set of staged layers, so the reloads of one engine take turns.
 */
import * as Effect from "effect/Effect"
import { ThreadError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { Origin } from "../../backends/Watcher.js"
import { invalid } from "../../mechanisms/base/check.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import type { Crew, Executor } from "../../mechanisms/scheduler/Executor.js"
import type { Target } from "../../mechanisms/scheduler/Job.js"
import { suspend, withPermit } from "../base/attempt.js"
import { type Caller, checkTask } from "./Call.js"
import type { Pool } from "./Pool.js"
import { Tending } from "./Tending.js"

const OPERATION = "Threadpool.reload"
const NEVER_BUILT = "Nothing was reloaded, since one thread after another ended before it had built the layers"

class Reloads {
  readonly inTurn = withPermit(Effect.unsafeMakeSemaphore(1))
  /** For each layer, whoever last reloaded it. */
  readonly callers = new WeakMap<object, Caller>()
}

const byExecutor = new WeakMap<Executor, Reloads>()

/** A later thread must read the same Config as the others did. */
export const reloaderOf = (executor: Executor, { layer }: Definition): Caller | undefined =>
  layer && byExecutor.get(executor)?.callers.get(layer)

/** Threads may come and go for ever, so only so many are waited for. But one of them must have built the layers. */
const stage = (tending: Tending, crew: Crew, tasks: ReadonlyArray<Definition>, staged: Set<Target>) =>
  Effect.gen(function* () {
    const hasWorker = () => crew.list().length > 0
    const onStranded = (error: unknown) => {
      if (!hasWorker()) tending.fail(error)
    }
    tending.keep(crew, { floor: 1, greet: tending.notify, onStranded })

    let isProven = false
    for (let turns = 2 * Math.max(crew.list().length, tending.pool.maxThreads) + 2; turns > 0; turns--) {
      if (!isProven) yield* tending.until(hasWorker)
      const worker = crew.list().find((other) => !staged.has(other))
      if (worker === undefined && isProven) break
      if (worker === undefined) continue

      staged.add(worker)
      let built = 0
      for (const task of tasks) tending.send(worker, "Stage", task, () => built++)
      yield* tending.until(tending.isIdle)
      isProven ||= built === tasks.length
    }
    if (!isProven) tending.fail(new ThreadError({ reason: "StateLost", detail: NEVER_BUILT }))
  })

const reloadNow = (tending: Tending, { callers }: Reloads): Effect.Effect<void, unknown> =>
  Effect.gen(function* () {
    const { caller, crews } = tending
    const staged = new Set<Target>()
    tending.onEnd(() => {
      for (const worker of staged) if (!worker.isGone) tending.sendAndLog(worker, "Discard")
    })
    for (const [crew, tasks] of crews) yield* stage(tending, crew, tasks, staged)
    yield* tending.until(tending.isIdle)

    // From here on the reload has happened, whatever becomes of one thread.
    for (const [crew, tasks] of crews) {
      for (const { layer } of tasks) if (layer !== undefined) callers.set(layer, caller)
      for (const worker of crew.list()) {
        if (!staged.has(worker)) for (const task of tasks) tending.sendAndLog(worker, "Stage", task)
        tending.sendAndLog(worker, "Commit")
      }
    }
    staged.clear()
    yield* tending.until(tending.isIdle)
  })

export const reload = (
  pool: Pool,
  tasks: ReadonlyArray<unknown>,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<void, unknown> =>
  suspend<void, unknown, never>(() => {
    if (tasks.length === 0) throw invalid(OPERATION, "tasks", "at least one task", tasks)
    for (const task of tasks) {
      const { layer, name } = checkTask(OPERATION, task)
      if (layer === undefined) throw invalid(OPERATION, "task", "a task that has a `layer`", name)
    }

    const reloads = byExecutor.get(pool.executor) ?? new Reloads()
    byExecutor.set(pool.executor, reloads)
    return reloads.inTurn(Tending.run(pool, "reload", tasks, origin, (tending) => reloadNow(tending, reloads)))
  })
