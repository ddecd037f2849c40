/**
 * What fibers need in order to run in a simulation.
 *
 * `Steps` chooses among all that the fibers have started, once the microtasks have run. Effect 4 starts a forked fiber
 * from `setImmediate`, by when the steps of the one before are over, so no seed would ever interleave the two. Here
 * fibers run in microtasks instead.
 */

import type { AnyFiber } from "@effect-pal/core/backend/layers"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Scheduler from "effect/Scheduler"
import * as Scope from "effect/Scope"
import type * as TestClock from "effect/testing/TestClock"

/** A fiber that only yields would hold up the steps for ever, so the event loop turns after this many in a row. */
const YIELDS_PER_TURN = 2048

/** How many such pauses a TestClock waits through before it moves on from a program that never rests. */
const PAUSES_TO_WAIT = 16

let pauses = 0
let yieldsInARow = 0

/** Lets the event loop turn in the middle of a simulation's work. */
export const pause = (goOn: () => void): void => {
  pauses++
  setImmediate(() => {
    pauses--
    goOn()
  })
}

const inMicrotasks = new Scheduler.MixedScheduler("async", (task) => {
  const count = yieldsInARow + 1
  let isCancelled = false
  const run = () => {
    yieldsInARow = count
    try {
      if (!isCancelled) task()
    } finally {
      yieldsInARow = 0
    }
  }

  if (count % YIELDS_PER_TURN === 0) pause(run)
  else Promise.resolve().then(run)
  return () => {
    isCancelled = true
  }
})

/** Runs a task once the steps and the fibers have come to rest. */
const atRest = new Scheduler.MixedScheduler("async", (task) => {
  let waited = 0
  const runOrWait = () => {
    if (pauses > 0 && waited++ < PAUSES_TO_WAIT) immediate = setImmediate(runOrWait)
    else task()
  }

  let immediate = setImmediate(runOrWait)
  return () => clearImmediate(immediate)
})

const patched = new WeakSet<Clock.Clock>()

/**
 * A TestClock yields before it moves and after each wake-up, and here that must wait for the simulation. The clock is
 * changed in place, since Effect finds the live clock behind it by its identity.
 */
const makeWaitForRest = (clock: Clock.Clock): void => {
  if (!("setTime" in clock) || patched.has(clock)) return
  patched.add(clock)

  const { adjust, setTime } = clock as TestClock.TestClock
  const waiting: Pick<TestClock.TestClock, "adjust" | "setTime"> = {
    adjust: (duration) => Effect.provideService(adjust(duration), Scheduler.Scheduler, atRest),
    setTime: (timestamp) => Effect.provideService(setTime(timestamp), Scheduler.Scheduler, atRest)
  }
  Object.assign(clock, waiting)
}

const runtime: Context.Context<never> = Context.make(Scheduler.Scheduler, inMicrotasks)

/** For the fibers of the test. */
export const simulatedRuntime: Effect.Effect<Context.Context<never>> = Effect.map(Clock.Clock, (clock) => {
  makeWaitForRest(clock)
  return runtime
})

const ThreadId = Context.Reference("effect-pal/testkit/ThreadId", { defaultValue: () => 0 })

/** For the fibers of a simulated thread. */
export const onSimulatedThread = <A, E>(
  effect: Effect.Effect<A, E>,
  clock: Clock.Clock,
  thread: number
): Effect.Effect<A, E> =>
  Effect.provide(effect, runtime.pipe(Context.add(Clock.Clock, clock), Context.add(ThreadId, thread)))

export const threadOf = (fiber: AnyFiber): number => fiber.getRef(ThreadId)

export const runningFiber = (): AnyFiber | undefined => Fiber.getCurrent()

/** A scoped layer that knows of the Scope around it. */
export const layerInScope = <A, E>(
  build: (enclosing: Scope.Scope | undefined) => Effect.Effect<Context.Context<A>, E, Scope.Scope>
): Layer.Layer<A, E> =>
  Layer.fromBuildMemo((_, own) =>
    Effect.flatMap(Effect.serviceOption(Scope.Scope), (scope) =>
      Scope.provide(build(Option.getOrUndefined(scope)), own)
    )
  )
