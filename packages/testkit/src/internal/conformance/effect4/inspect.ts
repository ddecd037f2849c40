/** How the cases look into Effect. */

import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Metric from "effect/Metric"
import * as References from "effect/References"
import * as Supervisor from "effect/Supervisor"
import type { Log } from "../Log.js"

/** What `yield*` of an Effect gives to `Effect.gen`. */
export type Yielded<R> = Effect.Effect<unknown, unknown, R>

export const failuresOf = <E>(cause: Cause.Cause<E>): Array<E> =>
  cause.reasons.filter(Cause.isFailReason).map(({ error }) => error)

export const defectsOf = (cause: Cause.Cause<unknown>): Array<unknown> =>
  cause.reasons.filter(Cause.isDieReason).map(({ defect }) => defect)

/** In place of the default logger. */
export const loggerLayer = (onLog: (log: Log) => void): Layer.Layer<never> => {
  const logger = Logger.make(({ cause, fiber, logLevel, message }) =>
    onLog({
      level: logLevel === "Warn" ? "Warning" : logLevel,
      message: [message].flat(),
      cause,
      annotations: { ...fiber.getRef(References.CurrentLogAnnotations) }
    })
  )
  return Logger.layer([logger, Logger.tracerLogger])
}

export const withDebugLogs = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provideService(effect, References.MinimumLogLevel, "Debug")

/** A pool's gauge, or the count of its histogram. */
export const readMetric = (name: string, pool: string): Effect.Effect<number | undefined> =>
  Effect.map(Metric.snapshot, (metrics) => {
    const found = metrics.find(({ attributes, id }) => id === name && attributes?.pool === pool)
    const state = found?.state as { value?: number; count?: number } | undefined
    return state?.value ?? state?.count
  })

export const fiberNumber: Effect.Effect<number> = Effect.fiberId

export const hasEnded = (fiber: Fiber.Fiber<unknown, unknown>): boolean => fiber.pollUnsafe() !== undefined

/** Does not wait for the fiber. */
export const interruptNow = (fiber: Fiber.Fiber<unknown, unknown>): void => fiber.interruptUnsafe()

/** Forks with `fork`. `isWaiting` says whether the fiber is suspended or done. */
export const watchFork = <A, E, R>(
  fork: Effect.Effect<Fiber.Fiber<A, E>, never, R>
): Effect.Effect<{ fiber: Fiber.Fiber<A, E>; isWaiting: Effect.Effect<boolean> }, never, R> =>
  Effect.suspend(() => {
    const blocked = new Set<object>()
    const supervisor: Supervisor.Supervisor = {
      onStart: () => {},
      onEnd: () => {},
      onBlock: (fiber) => void blocked.add(fiber),
      onUnblock: (fiber) => void blocked.delete(fiber)
    }

    return Effect.map(Effect.provideService(fork, Supervisor.Supervisor, supervisor), (fiber) => ({
      fiber,
      isWaiting: Effect.sync(() => blocked.has(fiber) || hasEnded(fiber))
    }))
  })
