/** Running one task: waiting for its result, or only for its place in the queue. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Origin } from "../../backends/Watcher.js"
import { asyncWith } from "../../effect3/suspension.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { withCaller } from "../base/attempt.js"
import { Call, Caller, checkTask, handOver } from "./Call.js"
import type { Admission, Placement, Pool } from "./Pool.js"

export const run = (
  pool: Pool,
  admission: Admission,
  task: unknown,
  input: unknown,
  placement: Placement | undefined,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<unknown, unknown> =>
  withCaller((fiber, status) => {
    const caller = new Caller(fiber)
    const call = pool.place("Threadpool.run", new Call(checkTask("Threadpool.run", task), input, caller), placement)
    return asyncWith<unknown, unknown>(
      (resume) => {
        call.listener = () => resume(handOver(fiber, call.task, call.takeExit(), call.handles, origin))
        pool.submit(call, admission)
      },
      (cause) => {
        if (call.exit !== undefined && Cause.isInterruptedOnly(cause))
          call.logFailure("failed as its caller was interrupted")
        return Call.stopAll([call])
      },
      status,
      caller.context
    )
  })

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
  placement: Placement | undefined
): Effect.Effect<void, unknown> =>
  withCaller((fiber) => {
    const operation = "Threadpool.schedule"
    const call = pool.place(operation, new Call(checkTask(operation, task), input, Caller.detached(fiber)), placement)
    let refused = false
    const onSettled = (beforeAdmission: boolean) => {
      refused = beforeAdmission
      if (!refused && !call.closedOut) call.discard("failed")
    }
    return Effect.flatMap(enqueue(pool, call, admission, onSettled), () =>
      refused ? Effect.asVoid(call.exit!) : Effect.void
    )
  })
