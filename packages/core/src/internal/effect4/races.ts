/**
 * What becomes of a fiber's result. A race, a timeout and `Effect.all` run their Effects in other fibers, and a fiber
 * cannot ask who started it. Effect 4 stops the loser of a race at once, so no loser has a result to drop.
 */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Supervisor from "effect/Supervisor"
import type { Driver } from "../backends/ThreadBackend.js"
import { Starter, type Starters } from "../mechanisms/sync/Starter.js"
import type { AnyFiber } from "./fibers.js"

/** Who started each running fiber, if that is known. */
const starters = new WeakMap<AnyFiber, Starter<AnyFiber>>()
const asStarters = new WeakMap<AnyFiber, Starter<AnyFiber>>()

const asStarter = (fiber: AnyFiber): Starter<AnyFiber> => {
  const known = asStarters.get(fiber)
  if (known !== undefined) return known

  const made = new Starter(fiber, starters.get(fiber))
  asStarters.set(fiber, made)
  // The tracker hears of no fiber that began before it was set.
  fiber.addObserver((exit) => {
    asStarters.delete(fiber)
    made.end(Exit.isSuccess(exit))
  })
  return made
}

const tracker: Supervisor.Supervisor = {
  onStart(fiber, parent) {
    // A race names no parent, but makes its fibers while that runs, and from its context.
    const starter = parent ?? Fiber.getCurrent()
    if (starter !== undefined && (starter === parent || starter.context === fiber.context))
      starters.set(fiber, asStarter(starter))
  },
  onEnd: (fiber) => void starters.delete(fiber),
  onBlock() {},
  onUnblock() {}
}

/** From now on, `startersOf` knows the fibers that the running one starts, and theirs. */
export const trackStarts = (): void => {
  const fiber = Fiber.getCurrent()
  const given = fiber?.getRef(Supervisor.Supervisor)
  if (fiber === undefined || given === tracker) return

  const supervisor = given === undefined ? tracker : Supervisor.combine(given, tracker)
  if (supervisor !== given) fiber.setContext(Context.add(fiber.context, Supervisor.Supervisor, supervisor))
}

/** The fiber that started this one, the one that started that, and so on as far as is known. */
export const startersOf = (fiber: AnyFiber): Starters<AnyFiber> => Starter.list(starters.get(fiber))

/** Undefined while it runs. */
export const endingOf = (
  fiber: AnyFiber,
  _starter: AnyFiber | undefined
): "succeeded" | "failed" | "unwanted" | undefined => {
  const exit = fiber.pollUnsafe()
  if (exit === undefined) return undefined
  return Exit.isSuccess(exit) ? "succeeded" : "failed"
}

/** What a fiber must wait for before it keeps something that cannot be had again, which here is nothing. */
export const settleRaces = (_fiber: AnyFiber, _driver: Driver, _again = false): Effect.Effect<void> | undefined =>
  undefined
