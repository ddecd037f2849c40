/** Running one task: waiting for its result, or only for its place in the queue. */
import * as Effect from "effect/Effect"
import type { AnyFiber } from "#twin/fibers.js"
import { asyncWith, awaitPending } from "#twin/suspension.js"
import type { Definition } from "../../backends/Definition.js"
import type { Origin } from "../../backends/Watcher.js"
import type { Pending, Waiter } from "../../effect/Pending.js"
import type { AsyncContext } from "../../mechanisms/base/asyncContext.js"
import { present } from "../../mechanisms/base/invariant.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { failWith, waitFor, withCaller } from "../base/attempt.js"
import { watchWait } from "../base/watchWait.js"
import { type AnyExit, Call, Caller, checkTask, handOver } from "./Call.js"
import type { Admission, Closing, Placement, Pool } from "./Pool.js"

class Run extends Call implements Pending<unknown, unknown> {
  private waiter: Waiter<unknown, unknown> | undefined = undefined
  private unblock: (() => void) | undefined = undefined

  constructor(
    private readonly pool: Pool,
    private readonly admission: Admission,
    task: unknown,
    input: unknown,
    private readonly placement: Placement | undefined,
    private readonly origin: Origin | undefined,
    private readonly fiber: AnyFiber
  ) {
    // `start` checks the task.
    super(task as Definition, input, new Caller(fiber))
  }

  get context(): AsyncContext {
    return this.caller.context
  }

  start(waiter: Waiter<unknown, unknown>): Effect.Effect<unknown, unknown> | undefined {
    try {
      checkTask("Threadpool.run", this.task)
      this.pool.place("Threadpool.run", this, this.placement)
    } catch (thrown) {
      return failWith(thrown)
    }

    this.pool.submit(this, this.admission)
    if (this.exit !== undefined) return this.takeOutcome()
    this.waiter = waiter
    this.unblock = this.pool.executor.watcher?.blocked(`task "${this.task.name}"`, this.origin)
    this.listener = this.resumeCaller
    return undefined
  }

  interrupt(): Effect.Effect<void> {
    this.unblock?.()
    this.logFailure("failed as its caller was interrupted")
    return Call.stopAll([this])
  }

  private resumeCaller(): void {
    this.unblock?.()
    present(this.waiter, "a call that is listened to has a waiter").resume(this.takeOutcome())
  }

  private takeOutcome(): AnyExit {
    return handOver(this.fiber, this.task, this.takeExit(), this.handles, this.origin)
  }
}

export const run = (
  pool: Pool,
  admission: Admission,
  task: unknown,
  input: unknown,
  placement: Placement | undefined,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<unknown, unknown> =>
  awaitPending((fiber) => new Run(pool, admission, task, input, placement, origin, fiber))

/**
 * Submits a call and waits until its input has been taken, or it has settled. `onSettled` hears the outcome, and is
 * told whether that came first. An interruption before then withdraws the call.
 */
export const enqueue = (
  pool: Pool,
  call: Call,
  admission: Admission,
  onSettled: (beforeAdmission: boolean) => void
): Effect.Effect<void> => {
  let admitted = false
  return asyncWith<void, never>(
    (resume) => {
      call.onAdmitted = () => {
        admitted = true
        resume(Effect.void)
      }
      call.listener = () => {
        onSettled(!admitted)
        resume(Effect.void)
      }
      if (pool.submit(call, admission)) call.onAdmitted()
    },
    () =>
      Effect.sync(() => {
        if (!admitted && call.dispatcher !== undefined && call.exit === undefined) pool.withdraw(call)
      })
  )
}

export const schedule = (
  pool: Pool,
  admission: Admission,
  task: unknown,
  input: unknown,
  placement: Placement | undefined,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<void, unknown> =>
  withCaller((fiber) => {
    const operation = "Threadpool.schedule"
    const call = pool.place(operation, new Call(checkTask(operation, task), input, Caller.detached(fiber)), placement)
    call.isScheduled = true
    let refused = false
    const onSettled = (beforeAdmission: boolean) => {
      refused = beforeAdmission
      if (!refused) call.discard("failed")
    }
    const what = () => `room in the queue for task "${call.task.name}"`
    const queued = watchWait(pool.executor.watcher, what, origin, enqueue(pool, call, admission, onSettled))
    return Effect.flatMap(queued, () => (refused ? Effect.asVoid(call.outcome) : Effect.void))
  })

export const close = (pool: Pool, how: Closing, origin: Origin | undefined): Effect.Effect<void> => {
  const closed = waitFor((resume) => pool.close(how, () => resume(Effect.void)))
  const cancel = () => pool.close("cancelling", () => {})
  const warn = Effect.suspend(() => pool.takeWarning())
  const watcher = how === "cancelling" ? undefined : pool.executor.watcher
  return Effect.zipRight(
    watchWait(watcher, () => "a Threadpool to drain", origin, closed, cancel),
    warn
  )
}
