/** Runs a task once on each live thread. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { callback, keepContext } from "#twin/suspension.js"
import { BroadcastError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { Origin } from "../../backends/Watcher.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import type { Parcel, Route } from "../../mechanisms/codec/Parcel.js"
import { disposeAll } from "../../mechanisms/memory/Handle.js"
import type { Target } from "../../mechanisms/scheduler/Job.js"
import { withCaller } from "../base/attempt.js"
import { watchWait } from "../base/watchWait.js"
import { type AnyExit, Call, Caller, checkTask, handOver } from "./Call.js"
import type { Pool } from "./Pool.js"

const OPERATION = "Threadpool.broadcast"

class Copy extends Call {
  constructor(
    task: Definition,
    input: unknown,
    caller: Caller,
    override target: Target
  ) {
    super(task, input, caller)
  }

  get cause(): Cause.Cause<unknown> | undefined {
    return this.exit?._tag === "Failure" ? this.exit.cause : undefined
  }

  /** Whether its thread ended before its turn, and so was not live for it. */
  get isLeftOut(): boolean {
    const { cause, target } = this
    return cause !== undefined && target.isGone && Cause.squash(cause) === target.loss
  }

  protected override packInput(parcel: Parcel, route: Route): void {
    parcel.forbidMoves()
    super.packInput(parcel, route)
  }
}

const combine = (task: Definition, copies: ReadonlyArray<Copy>): AnyExit => {
  const causes = copies.flatMap(({ cause, target }) => (cause === undefined ? [] : [{ thread: target.id, cause }]))
  if (causes.length === 0)
    return Exit.succeed(copies.map(({ outcome }) => (outcome as Exit.Success<unknown, never>).value))
  // The input was refused, or the pool has closed.
  if (copies.every((copy) => copy.closedOut || (copy.cause !== undefined && copy.queue === undefined)))
    return copies[0].outcome

  const error = new BroadcastError({
    task: task.name,
    failures: causes.map(({ cause, thread }) => ({ thread, error: Cause.squash(cause) })),
    succeeded: copies.filter(({ cause }) => cause === undefined).map(({ target }) => target.id)
  })
  return causes.every(({ cause }) => Cause.isFailure(cause)) ? Exit.fail(error) : Exit.die(error)
}

export const broadcast = (
  pool: Pool,
  task: unknown,
  input: unknown,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<unknown, unknown> =>
  withCaller((fiber) => {
    const definition = checkTask(OPERATION, task)
    const caller = new Caller(fiber)
    pool.checkOpen()

    let copies: ReadonlyArray<Copy> = []
    let isCollected = false
    const collect = (): AnyExit => {
      isCollected = true
      const live = copies.filter((copy) => !copy.isLeftOut)
      const exit = combine(definition, live)
      const isKept = ({ cause }: Copy) => exit._tag === "Success" || cause !== undefined
      for (const copy of live) if (!isKept(copy)) disposeAll(copy.handles)
      const handles = live.filter(isKept).flatMap((copy) => copy.handles)
      return handOver(fiber, definition, exit, handles, origin)
    }
    const results = callback<unknown, unknown>((resume) => {
      const workers = pool.executor.crewOf(definition.isolation).list()
      let left = workers.length + 1
      const arrive = () => {
        if (--left === 0) resume(collect())
      }
      copies = workers.map((worker) => pool.place(OPERATION, new Copy(definition, input, caller, worker), undefined))
      for (const copy of copies) {
        copy.listener = arrive
        pool.submit(copy, "wait")
      }
      arrive()
    })
    const stop = () => {
      if (isCollected) return Effect.void
      for (const copy of copies)
        if (copy.exit !== undefined && !copy.isLeftOut) copy.discard("failed as its caller was interrupted")
      return Call.stopAll(copies)
    }

    const watched = watchWait(pool.executor.watcher, () => `a broadcast of task "${definition.name}"`, origin, results)
    return keepContext(Effect.onExit(watched, () => Effect.suspend(stop)))
  })
