/** How the cases look into Effect. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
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

/** Forks a call. `isWaiting` says whether it is suspended or done. */
export const forkWatched = <A, E, R>(
  call: Effect.Effect<A, E, R>
): Effect.Effect<{ fiber: Fiber.Fiber<A, E>; isWaiting: Effect.Effect<boolean> }, never, R> =>
  Effect.suspend(() => {
    const blocked = new Set<object>()
    const supervisor: Supervisor.Supervisor = {
      onStart: () => {},
      onEnd: () => {},
      onBlock: (fiber) => void blocked.add(fiber),
      onUnblock: (fiber) => void blocked.delete(fiber)
    }

    const forked = Effect.provideService(Effect.forkChild(call), Supervisor.Supervisor, supervisor)
    return Effect.map(forked, (fiber) => ({
      fiber,
      isWaiting: Effect.sync(() => blocked.has(fiber) || fiber.pollUnsafe() !== undefined)
    }))
  })
