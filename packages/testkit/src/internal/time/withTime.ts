/** Gives a layer's fibers what they need to run in a simulation, and the clock that its options ask for. */
import { attempt } from "@effect-pal/core/backend/layers"
import { checkChoice } from "@effect-pal/core/backend/thread"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { onOwnClock } from "#twin/clock.js"
import { simulatedRuntime } from "#twin/runtime.js"
import { currentRun } from "#twin/seeding.js"
import { FiberNumbers } from "../trace/Actor.js"
import { WaitList } from "../trace/WaitList.js"
import { AutoClock } from "./AutoClock.js"
import { HangWatch } from "./HangWatch.js"

/** The waits of the simulations on each such clock, when no `explore` collects them. */
export const waitsOn: WeakMap<AutoClock, WaitList> = new WeakMap()

const watchedClock = (outer: { readonly startMillis: number }) =>
  Effect.flatMap(currentRun, (run) =>
    Effect.acquireRelease(
      Effect.sync(() => {
        const time = new AutoClock(outer.startMillis)
        const waits = run?.waits ?? new WaitList()
        waitsOn.set(time, waits)
        const watch = new HangWatch(time, {
          isHasty: run?.mode === "hastyReplay",
          numbers: run?.numbers ?? new FiberNumbers(),
          waits,
          timeline: run?.timeline,
          onHang: (hang) => run?.noteHang(hang),
          onOutlasted: (hang) => (run === undefined ? console.error(`${hang}`) : run.giveUp?.())
        })
        run?.onAbandoned.push(() => {
          watch.close()
          time.freeze()
        })
        return { time, watch }
      }),
      ({ time, watch }) =>
        Effect.suspend(() => {
          watch.close()
          time.close()
          return watch.hang === undefined ? Effect.void : Effect.die(watch.hang)
        })
    )
  )

export const withTime = <A, E, R>(
  option: "auto" | undefined,
  build: Effect.Effect<Context.Context<A>, E, R>
): Effect.Effect<Context.Context<A>, E | InvalidArgument, R | Scope.Scope> =>
  Effect.gen(function* () {
    if (option !== undefined)
      yield* attempt<"auto", InvalidArgument>(() => checkChoice("A test layer", "clock", option, ["auto"]))

    const outer = yield* Effect.clock
    // A layer inside another shares its clock, or each would let time pass while the other still had work.
    if (AutoClock.behind(outer)?.hasEnded === false) return yield* build
    if (option === undefined) return Context.merge(yield* build, yield* simulatedRuntime)

    const { time, watch } = yield* watchedClock({
      startMillis: "adjust" in outer ? outer.unsafeCurrentTimeMillis() : 0
    })
    return yield* onOwnClock(build, time.clock, watch)
  })
