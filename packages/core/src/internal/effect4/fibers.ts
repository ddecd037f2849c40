/** Reading a running fiber, and starting others like it. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Tracer from "effect/Tracer"
import type { Owner } from "../mechanisms/sync/Lock.js"

export type AnyFiber = Fiber.Fiber<unknown, unknown>

/** A fiber's services, loggers, tracer and the rest, at one moment. */
export type Settings = Context.Context<never>

export const settingsOf = (fiber: AnyFiber): Settings => fiber.context

/** Starts a fiber that has these settings, and no parent. */
export const forkWith = <A, E>(settings: Settings, effect: Effect.Effect<A, E>): Fiber.Fiber<A, E> =>
  Effect.runForkWith(settings)(effect)

export const spanOf = (fiber: AnyFiber): Tracer.AnySpan | undefined => fiber.cache.span

/** What stands for the fiber as the holder of a lock. */
export const ownerOf = (fiber: AnyFiber): Owner => fiber

/** Gives the way to stop observing. */
export const observeEnd = (fiber: AnyFiber, onEnd: () => void): (() => void) => fiber.addObserver(onEnd)

/** Call it in the async context that `enter` gives, and the new fibers stay in that. */
export type ForkWith<T> = <A, E>(
  effect: Effect.Effect<A, E>,
  value: T,
  enter: (step: () => void) => void
) => Fiber.Fiber<A, E>

/** A value that a fiber is started with and its children inherit. Plain code can read it while one of them runs. */
export interface FiberLocal<T> {
  current(): T | undefined
  /** As `currentRunFork`, for fibers that have a value. */
  readonly forker: Effect.Effect<ForkWith<T>>
}

export const makeFiberLocal = <T>(name: string): FiberLocal<T> => {
  const ref = Context.Reference<T | undefined>(name, { defaultValue: () => undefined })
  return {
    current: () => Fiber.getCurrent()?.getRef(ref),
    // A fiber keeps its async context by itself.
    forker: Effect.map(
      Effect.context<never>(),
      (context) => (effect, value) => Effect.runForkWith(Context.add(context, ref, value))(effect)
    )
  }
}

export type RunFork<R> = <A, E>(effect: Effect.Effect<A, E, R>) => Fiber.Fiber<A, E>

/** Gives the way to start fibers from plain code, with all that the current one has. */
export const currentRunFork = <R = never>(): Effect.Effect<RunFork<R>, never, R> =>
  Effect.map(Effect.context<R>(), (context) => Effect.runForkWith(context))
