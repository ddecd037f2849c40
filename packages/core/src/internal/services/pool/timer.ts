/** Runs a task after a delay, once or periodically. */

import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import { interruptSoon, keepContext } from "#twin/suspension.js"
import { monotonicNanos } from "#twin/time.js"
import { Closed } from "../../../PalError.js"
import { invalid } from "../../mechanisms/base/check.js"
import { checkDuration, suspend, withCaller, withPermit } from "../base/attempt.js"
import { ResetEvent } from "../base/ResetEvent.js"
import { nanosOf, sleep, sleepUntil } from "../base/sleep.js"
import { Call, Caller, checkTask } from "./Call.js"
import type { Placement, Pool } from "./Pool.js"

const OPERATION = "Threadpool.timer"

interface Timing {
  readonly delay?: unknown
  readonly period?: unknown
}

interface Timer {
  restart(timing: Timing): Effect.Effect<void, unknown>
  readonly cancel: Effect.Effect<void>
}

const checkTiming = ({ delay, period }: Timing) => {
  const periodMillis = period === undefined ? Number.POSITIVE_INFINITY : checkDuration(OPERATION, "period", period)
  if (periodMillis === 0) throw invalid(OPERATION, "period", "longer than zero", period)
  return { delayMillis: checkDuration(OPERATION, "delay", delay ?? period), periodMillis }
}

export const timer = (
  pool: Pool,
  task: unknown,
  input: unknown,
  options: Timing & Placement
): Effect.Effect<Timer, unknown, Scope.Scope> =>
  withCaller((fiber) => {
    const definition = checkTask(OPERATION, task)
    const caller = Caller.detached(fiber)
    const makeCall = () => pool.place(OPERATION, new Call(definition, input, caller), options)
    let call = makeCall()
    let loop: Fiber.RuntimeFiber<void> | undefined
    let closed = false
    const idle = new ResetEvent(true)
    const inTurn = withPermit(Effect.unsafeMakeSemaphore(1))

    const fire = Effect.suspend(() => {
      if (closed) return Effect.void
      const current = makeCall()
      call = current
      current.isScheduled = true
      current.listener = () => {
        current.discard("failed in a timer")
        idle.set()
      }
      idle.reset()
      pool.submit(current, "wait")
      return idle.wait
    })

    const repeat = ({ delayMillis, periodMillis }: ReturnType<typeof checkTiming>) =>
      Effect.clockWith((clock) =>
        Effect.gen(function* () {
          const start = monotonicNanos(clock)
          yield* sleep(delayMillis)
          while (pool.isOpen && !closed) {
            yield* fire
            if (!Number.isFinite(periodMillis)) return
            // Beats that passed during a long run are skipped, so runs never overlap or bunch up.
            const first = start + nanosOf(delayMillis)
            const period = nanosOf(periodMillis)
            yield* sleepUntil(clock, first + ((monotonicNanos(clock) - first) / period + 1n) * period)
          }
        })
      )

    const stopLoop = Effect.suspend(() =>
      loop === undefined ? Effect.void : Effect.asVoid(keepContext(Fiber.interrupt(loop)))
    )
    const cancel = Effect.gen(function* () {
      yield* stopLoop
      if (call.dispatcher !== undefined && call.exit === undefined) pool.withdraw(call)
      yield* idle.wait
    })
    const start = (timing: Timing) =>
      suspend<void, unknown, never>(() => {
        const checked = checkTiming(timing ?? {})
        const begin = suspend<void, unknown, never>(() => {
          if (closed) throw new Closed({ resource: "timer" })
          pool.checkOpen()
          return Effect.map(Effect.forkDaemon(Effect.interruptible(repeat(checked))), (forked) => {
            loop = forked
            if (closed) interruptSoon(forked)
          })
        })
        return inTurn(Effect.zipRight(cancel, Effect.uninterruptible(begin)))
      })
    const close = Effect.gen(function* () {
      closed = true
      yield* stopLoop
      yield* Call.stopAll([call])
      idle.set()
    })

    return Effect.acquireRelease(start(options), () => close).pipe(
      Effect.as({ restart: start, cancel: inTurn(cancel) })
    )
  })
