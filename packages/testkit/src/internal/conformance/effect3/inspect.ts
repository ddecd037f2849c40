/** How the cases look into Effect. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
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

/** Forks a call. `isWaiting` says whether it is suspended or done. */
export const forkWatched = <A, E, R>(
  call: Effect.Effect<A, E, R>
): Effect.Effect<{ fiber: Fiber.RuntimeFiber<A, E>; isWaiting: Effect.Effect<boolean> }, never, R> =>
  Effect.map(Effect.fork(call), (fiber) => ({
    fiber,
    isWaiting: Effect.map(fiber.status, ({ _tag }) => _tag !== "Running")
  }))
