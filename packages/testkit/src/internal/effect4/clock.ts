/** Running fibers on a Clock of the simulation's own, and seeing which those are. */
import type { AnyFiber } from "@effect-pal/core/backend/layers"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Scheduler from "effect/Scheduler"
import type * as Scope from "effect/Scope"
import * as Supervisor from "effect/Supervisor"
import { nanosAt } from "../time/nanos.js"
import { runningFiber, simulatedRuntime } from "./runtime.js"

export interface FiberWatcher {
  /** Told before a fiber that was forked on the clock first runs. */
  forked(fiber: AnyFiber, parent: AnyFiber): void
  /** Told at each operation of a fiber on the clock. */
  running(fiber: AnyFiber): void
}

export const makeClock = (nowMillis: () => number, sleep: (millis: number) => Effect.Effect<void>): Clock.Clock => {
  const nowNanos = () => nanosAt(nowMillis())
  const sleepFor = (duration: Duration.Input) => sleep(Duration.toMillis(duration))
  const clock = {
    currentTimeMillisUnsafe: nowMillis,
    currentTimeNanosUnsafe: nowNanos,
    monotonicTimeNanosUnsafe: nowNanos,
    currentTimeMillis: Effect.sync(nowMillis),
    currentTimeNanos: Effect.sync(nowNanos),
    monotonicTimeNanos: Effect.sync(nowNanos),
    sleep: sleepFor,
    // `TestClock.adjust` calls this on whichever Clock the fiber has.
    adjust: sleepFor
  }
  return clock
}

export const clockOf = (fiber: AnyFiber): Clock.Clock => fiber.getRef(Clock.Clock)

export const runningClock = (): Clock.Clock | undefined => runningFiber()?.getRef(Clock.Clock)

const ignore = (): void => {}

/** Builds a layer's services on the clock, and puts the layer's users on it too. */
export const onOwnClock = <A, E, R>(
  build: Effect.Effect<Context.Context<A>, E, R>,
  clock: Clock.Clock,
  watcher: FiberWatcher
): Effect.Effect<Context.Context<A>, E, R | Scope.Scope> =>
  Effect.gen(function* () {
    const base = Context.get(yield* simulatedRuntime, Scheduler.Scheduler)
    const scheduler: Scheduler.Scheduler = {
      executionMode: base.executionMode,
      makeDispatcher: () => base.makeDispatcher(),
      shouldYield(fiber) {
        watcher.running(fiber)
        return base.shouldYield(fiber)
      }
    }

    const forks: Supervisor.Supervisor = {
      onStart(fiber, parent) {
        if (parent !== undefined) watcher.forked(fiber, parent)
      },
      onEnd: ignore,
      onBlock: ignore,
      onUnblock: ignore
    }
    const outer = yield* Supervisor.Supervisor

    const runtime = Context.make(Clock.Clock, clock).pipe(
      Context.add(Scheduler.Scheduler, scheduler),
      Context.add(Supervisor.Supervisor, outer === undefined ? forks : Supervisor.combine(outer, forks))
    )
    return Context.merge(yield* Effect.provide(build, runtime), runtime)
  })
