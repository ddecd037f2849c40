/** Reading a running fiber, and starting others like it. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import * as FiberRefs from "effect/FiberRefs"
import * as Option from "effect/Option"
import * as Runtime from "effect/Runtime"
import type * as Tracer from "effect/Tracer"
import type { Owner } from "../mechanisms/sync/Lock.js"

export type AnyFiber = Fiber.RuntimeFiber<unknown, unknown>

/** A fiber's services, loggers, tracer and the rest, at one moment. */
export type Settings = FiberRefs.FiberRefs

export const settingsOf = (fiber: AnyFiber): Settings => fiber.getFiberRefs()

/** Starts a fiber that has these settings, and no parent. */
export const forkWith = <A, E>(settings: Settings, effect: Effect.Effect<A, E>): Fiber.RuntimeFiber<A, E> => {
  const context = FiberRefs.getOrDefault(settings, FiberRef.currentContext)
  return Runtime.runFork(Runtime.make({ context, fiberRefs: settings, runtimeFlags: Runtime.defaultRuntimeFlags }))(
    effect
  )
}

export const spanOf = (fiber: AnyFiber): Tracer.AnySpan | undefined => fiber.currentSpan

/** What stands for the fiber as the holder of a lock. */
export const ownerOf = (fiber: AnyFiber): Owner => fiber.id()

/** Gives the way to stop observing. */
export const observeEnd = (fiber: AnyFiber, onEnd: () => void): (() => void) => {
  fiber.addObserver(onEnd)
  return () => fiber.removeObserver(onEnd)
}

/** Call it in the async context that `enter` gives, and the new fibers stay in that. */
export type ForkWith<T> = <A, E>(
  effect: Effect.Effect<A, E>,
  value: T,
  enter: (step: () => void) => void
) => Fiber.RuntimeFiber<A, E>

/** A value that a fiber is started with and its children inherit. Plain code can read it while one of them runs. */
export interface FiberLocal<T> {
  current(): T | undefined
  /** As `currentRunFork`, for fibers that have a value. */
  readonly forker: Effect.Effect<ForkWith<T>>
}

export const makeFiberLocal = <T>(_name: string): FiberLocal<T> => {
  // A fiber that joins another keeps its own value.
  const fiberRef = FiberRef.unsafeMake<T | undefined>(undefined, { join: (own) => own })
  return {
    current: () => Option.getOrUndefined(Fiber.getCurrentFiber())?.getFiberRef(fiberRef),
    forker: Effect.map(Effect.runtime<never>(), (runtime) => {
      const base = FiberRefs.getOrDefault(runtime.fiberRefs, FiberRef.currentScheduler)
      return (effect, value, enter) =>
        Runtime.runFork(runtime, effect, {
          updateRefs: (refs, fiberId) => FiberRefs.updateAs(refs, { fiberId, fiberRef, value }),
          // Effect 3 would resume a fiber in the async context of whoever woke it.
          scheduler: {
            shouldYield: (fiber) => base.shouldYield(fiber),
            scheduleTask: (task, priority, fiber) => base.scheduleTask(() => enter(task), priority, fiber)
          }
        })
    })
  }
}

export type RunFork<R> = <A, E>(effect: Effect.Effect<A, E, R>) => Fiber.RuntimeFiber<A, E>

/** Gives the way to start fibers from plain code, with all that the current one has. */
export const currentRunFork = <R = never>(): Effect.Effect<RunFork<R>, never, R> =>
  Effect.map(Effect.runtime<R>(), (runtime) => Runtime.runFork(runtime))
