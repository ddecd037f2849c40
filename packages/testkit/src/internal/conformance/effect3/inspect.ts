/** How the cases look into Effect. */

import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import * as Metric from "effect/Metric"
import type { YieldWrap } from "effect/Utils"
import type { Log } from "../Log.js"

/** What `yield*` of an Effect gives to `Effect.gen`. */
export type Yielded<R> = YieldWrap<Effect.Effect<unknown, unknown, R>>

export const failuresOf = <E>(cause: Cause.Cause<E>): Array<E> => [...Cause.failures(cause)]

export const defectsOf = (cause: Cause.Cause<unknown>): Array<unknown> => [...Cause.defects(cause)]

/** In place of the default logger. */
export const loggerLayer = (onLog: (log: Log) => void): Layer.Layer<never> =>
  Logger.replace(
    Logger.defaultLogger,
    Logger.make(({ annotations, cause, logLevel, message }) =>
      onLog({ level: logLevel._tag, message: [message].flat(), cause, annotations: Object.fromEntries(annotations) })
    )
  )

export const withDebugLogs = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Logger.withMinimumLogLevel(effect, LogLevel.Debug)

/** A pool's gauge, or the count of its histogram. */
export const readMetric = (name: string, pool: string): Effect.Effect<number | undefined> =>
  Effect.map(Metric.snapshot, (pairs) => {
    const pair = pairs.find(
      ({ metricKey }) => metricKey.name === name && metricKey.tags.some(({ value }) => value === pool)
    )
    const state = pair?.metricState as { value?: number; count?: number } | undefined
    return state?.value ?? state?.count
  })

export const fiberNumber: Effect.Effect<number> = Effect.map(Effect.fiberId, (id) => (id as { id: number }).id)

export const hasEnded = (fiber: Fiber.RuntimeFiber<unknown, unknown>): boolean => fiber.unsafePoll() !== null

/** Does not wait for the fiber. */
export const interruptNow = (fiber: Fiber.RuntimeFiber<unknown, unknown>): void =>
  fiber.unsafeInterruptAsFork(fiber.id())

/** Forks with `fork`. `isWaiting` says whether the fiber is suspended or done. */
export const watchFork = <A, E, R>(
  fork: Effect.Effect<Fiber.RuntimeFiber<A, E>, never, R>
): Effect.Effect<{ fiber: Fiber.RuntimeFiber<A, E>; isWaiting: Effect.Effect<boolean> }, never, R> =>
  Effect.map(fork, (fiber) => ({ fiber, isWaiting: Effect.map(fiber.status, ({ _tag }) => _tag !== "Running") }))
