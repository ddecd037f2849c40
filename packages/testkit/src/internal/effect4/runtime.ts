/**
 * What fibers need in order to run in a simulation.
 *
 * `Steps` chooses among all that the fibers have started, once the microtasks have run. Effect 4 starts a forked fiber
 * from `setImmediate`, by when the steps of the one before are over, so no seed would ever interleave the two. Here
 * fibers run in microtasks instead.
 */

import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Scheduler from "effect/Scheduler"
import * as Scope from "effect/Scope"
import type * as TestClock from "effect/testing/TestClock"

/** A fiber that only yields would hold up the steps for ever, so the event loop turns after this many in a row. */
const YIELDS_PER_TURN = 2048

const onEventLoop = new Scheduler.MixedScheduler()
let yieldsInARow = 0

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

  if (count % YIELDS_PER_TURN === 0) setImmediate(run)
  else Promise.resolve().then(run)
  return () => {
    isCancelled = true
  }
})

/** A TestClock yields before it moves and after each wake-up. On the event loop, that lets the simulation come to rest. */
const waitingForSteps = (clock: TestClock.TestClock): TestClock.TestClock => ({
  ...clock,
  adjust: (duration) => Effect.provideService(clock.adjust(duration), Scheduler.Scheduler, onEventLoop),
  setTime: (timestamp) => Effect.provideService(clock.setTime(timestamp), Scheduler.Scheduler, onEventLoop)
})

const runtimeOn = (clock: Clock.Clock): Context.Context<never> =>
  Context.make(Scheduler.Scheduler, inMicrotasks).pipe(
    Context.add(Clock.Clock, "adjust" in clock ? waitingForSteps(clock as TestClock.TestClock) : clock)
  )

/** For the fibers of the test. */
export const simulatedRuntime: Effect.Effect<Context.Context<never>> = Effect.map(Clock.Clock, runtimeOn)

/** For the fibers of a simulated thread. */
export const onSimulatedThread = <A, E>(effect: Effect.Effect<A, E>, clock: Clock.Clock): Effect.Effect<A, E> =>
  Effect.provide(effect, runtimeOn(clock))

/** A scoped layer that knows of the Scope around it. */
export const layerInScope = <A, E>(
  build: (enclosing: Scope.Scope | undefined) => Effect.Effect<Context.Context<A>, E, Scope.Scope>
): Layer.Layer<A, E> =>
  Layer.fromBuildMemo((_, own) =>
    Effect.flatMap(Effect.serviceOption(Scope.Scope), (scope) =>
      Scope.provide(build(Option.getOrUndefined(scope)), own)
    )
  )
