/** Running fibers on a Clock of the simulation's own, and seeing which those are. */
import type { AnyFiber } from "@effect-pal/core/backend/layers"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as DefaultServices from "effect/DefaultServices"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Supervisor from "effect/Supervisor"
import { nanosAt } from "../time/nanos.js"
import { runningFiber } from "./runtime.js"

export interface FiberWatcher {
  /** Told before a fiber that was forked on the clock first runs. */
  forked(fiber: AnyFiber, parent: AnyFiber): void
  /** Told at each operation of a fiber on the clock. */
  running(fiber: AnyFiber): void
}

export const makeClock = (nowMillis: () => number, sleep: (millis: number) => Effect.Effect<void>): Clock.Clock => ({
  [Clock.ClockTypeId]: Clock.ClockTypeId,
  unsafeCurrentTimeMillis: nowMillis,
  unsafeCurrentTimeNanos: () => nanosAt(nowMillis()),
  currentTimeMillis: Effect.sync(nowMillis),
  currentTimeNanos: Effect.sync(() => nanosAt(nowMillis())),
  sleep: (duration) => sleep(Duration.toMillis(duration))
})

export const clockOf = (fiber: AnyFiber): Clock.Clock =>
  Context.get(fiber.getFiberRef(DefaultServices.currentServices), Clock.Clock)

export const runningClock = (): Clock.Clock | undefined => {
  const fiber = runningFiber()
  return fiber && clockOf(fiber)
}

class Forks extends Supervisor.AbstractSupervisor<void> {
  readonly value = Effect.void

  constructor(private readonly watcher: FiberWatcher) {
    super()
  }

  override onStart(_context: unknown, _effect: unknown, parent: Option.Option<unknown>, fiber: unknown): void {
    if (Option.isSome(parent)) this.watcher.forked(fiber as AnyFiber, parent.value as AnyFiber)
  }
}

/** Builds a layer's services on the clock, and puts the layer's users on it too. */
export const onOwnClock = <A, E, R>(
  build: Effect.Effect<Context.Context<A>, E, R>,
  clock: Clock.Clock,
  watcher: FiberWatcher
): Effect.Effect<Context.Context<A>, E, R | Scope.Scope> =>
  Effect.gen(function* () {
    yield* Effect.withClockScoped(clock)
    yield* Layer.build(Supervisor.addSupervisor(new Forks(watcher)))
    yield* Effect.locallyScopedWith(FiberRef.currentScheduler, (base) => ({
      scheduleTask: (task, priority, fiber) => base.scheduleTask(task, priority, fiber),
      shouldYield(fiber) {
        watcher.running(fiber)
        return base.shouldYield(fiber)
      }
    }))
    return yield* build
  })
