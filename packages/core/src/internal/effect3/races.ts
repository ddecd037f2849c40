/**
 * What becomes of a fiber's result. A race, a timeout and `Effect.all` run their Effects in other fibers, and a fiber
 * cannot ask who started it. Effect 3 also stops the loser of a race a few microtasks late, and drops what it got meanwhile.
 */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import * as Option from "effect/Option"
import { SyncScheduler } from "effect/Scheduler"
import type { Driver } from "../backends/ThreadBackend.js"
import { Starter, type Starters } from "../mechanisms/sync/Starter.js"
import type { AnyFiber } from "./fibers.js"
import { asyncWith } from "./suspension.js"

/** How many runtimes in a row may each be taken from a fiber of the last. Their history is out of `forgetHistory`'s reach. */
const MAX_HISTORY = 64

const asStarters = new WeakMap<AnyFiber, Starter<AnyFiber>>()

const asStarter = (fiber: AnyFiber, starter: Starter<AnyFiber> | undefined): Starter<AnyFiber> => {
  const known = asStarters.get(fiber)
  if (known !== undefined) return known

  const made = new Starter(fiber, starter)
  asStarters.set(fiber, made)
  fiber.addObserver(() => {
    asStarters.delete(fiber)
    made.end(endingOf(fiber, starter?.fiber) === "succeeded")
  })
  return made
}

/** How one fiber was started. Another has the same for as long as it runs with that one's runtime. */
class Start {
  /** The last of those to fork. `Effect.all` forks on its behalf from other fibers. */
  private forker: Starter<AnyFiber> | undefined = undefined

  constructor(
    readonly starter?: Starter<AnyFiber>,
    /** How many earlier values the FiberRef keeps with this one. */
    private history = 0
  ) {}

  fork(): Start | undefined {
    const current = Option.getOrUndefined(Fiber.getCurrentFiber())
    if (current?.getFiberRef(startRef) === this && this.forker?.fiber !== current) {
      this.forker = asStarter(current, this.starter)
      forgetHistory(current)
      this.history = 0
    }
    if (this.history === MAX_HISTORY) return undefined
    return new Start(current === undefined ? undefined : this.forker, this.history + 1)
  }
}

const startRef: FiberRef.FiberRef<Start | undefined> = FiberRef.unsafeMake<Start | undefined>(undefined, {
  fork: (start) => start?.fork(),
  // A layer may be built in a fiber of its own, and its locks are used by the one that joins that.
  join: (own) => own ?? new Start()
})

/**
 * A FiberRef keeps its value of each generation for `join`, which here needs none, so a fiber that forks its own successor
 * would grow it for ever. The list is cut in place, since a fork that is under way has read it already.
 */
const forgetHistory = (fiber: AnyFiber): void => {
  const history = fiber.getFiberRefs().locals.get(startRef) as unknown as Array<unknown>
  history.length = 1
}

/** From now on, `startersOf` knows the fibers that the running one starts, and theirs. */
export const trackStarts = (): void => {
  const fiber = Option.getOrUndefined(Fiber.getCurrentFiber())
  if (fiber === undefined || fiber.getFiberRef(startRef) !== undefined) return

  // What `FiberRef.set` calls, which cannot be run from plain code.
  const settable = fiber as AnyFiber & { setFiberRef(ref: unknown, value: unknown): void }
  settable.setFiberRef(startRef, new Start())
  forgetHistory(fiber)
}

/** The fiber that started this one, the one that started that, and so on as far as is known. */
export const startersOf = (fiber: AnyFiber): Starters<AnyFiber> => Starter.list(fiber.getFiberRef(startRef)?.starter)

const wasInterrupted = (fiber: AnyFiber): boolean => !Cause.isEmpty(fiber.getFiberRef(FiberRef.interruptedCause))

/** Undefined while it runs. One that succeeds after its starter has given up on it, as a loser may, is `"unwanted"`. */
export const endingOf = (
  fiber: AnyFiber,
  starter: AnyFiber | undefined
): "succeeded" | "failed" | "unwanted" | undefined => {
  const exit = fiber.unsafePoll()
  if (exit === null) return undefined
  // A timeout and `Effect.all` catch the failure inside the fiber.
  if (Exit.isFailure(exit) || (Exit.isExit(exit.value) && Exit.isFailure(exit.value))) return "failed"
  // An interruption reaches the children of a fiber that masks it, and that one still wants their results.
  return wasInterrupted(fiber) && !(starter && wasInterrupted(starter)) ? "unwanted" : "succeeded"
}

/** With the driver, so that a fiber that runs a simulation twice takes the same steps each time. */
const settled = new WeakMap<AnyFiber, Driver>()

/** Under `Effect.runSync` it cannot, and nothing else runs. */
const canSuspend = ({ currentScheduler }: AnyFiber): boolean =>
  !(currentScheduler instanceof SyncScheduler) || currentScheduler.deferred

/**
 * What a fiber must wait for before it keeps something that cannot be had again: a turn of the event loop to itself. If
 * it has lost a race, it has been interrupted by then. If not, it goes on to win before anything else can. A fiber that
 * comes back for more has had a result in hand, so only the first time costs a turn, unless it asks `again`.
 */
export const settleRaces = (fiber: AnyFiber, driver: Driver, again = false): Effect.Effect<void> | undefined => {
  if ((settled.get(fiber) === driver && !again) || !canSuspend(fiber)) return undefined
  return Effect.suspend(() => {
    settled.set(fiber, driver)
    return asyncWith<void, never>(
      (resume) => driver.defer(() => resume(Effect.void)),
      () => Effect.void
    )
  })
}
