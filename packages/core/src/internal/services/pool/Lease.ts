/**
 * One holder's time with a thread, from asking for it to giving it back.
 *
 *   seeking   waits in the crew's line
 *   holding   has a thread, and a Pool of its own for the calls to that
 *   ending    waits for those calls to settle, and then for the thread to close the lease's layers
 *   ended     has given the thread back, or never had one
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { Closed, ThreadError } from "../../../PalError.js"
import type { Definition, Isolation } from "../../backends/Definition.js"
import { checkChoice, checkIsolation, checkOptions } from "../../mechanisms/base/check.js"
import { present } from "../../mechanisms/base/invariant.js"
import { MAX_LEASE_END_MILLIS } from "../../mechanisms/base/limits.js"
import { type Moves, move } from "../../mechanisms/base/states.js"
import type { Watched } from "../../mechanisms/memory/Block.js"
import { disposeAll } from "../../mechanisms/memory/Handle.js"
import type { Crew, Seeker } from "../../mechanisms/scheduler/Executor.js"
import type { Target } from "../../mechanisms/scheduler/Job.js"
import { Flag } from "../../mechanisms/transport/protocol.js"
import { withCaller } from "../base/attempt.js"
import { Notify } from "../base/Notify.js"
import { inChildScope } from "../base/scopes.js"
import { watchWait } from "../base/watchWait.js"
import { Address } from "./Address.js"
import { type AnyExit, Caller } from "./Call.js"
import { Errand } from "./Errand.js"
import type { Closing, Pool } from "./Pool.js"

const OPERATION = "Threadpool.lease"

type State = "seeking" | "holding" | "ending" | "ended"

const MOVES: Moves<State> = { seeking: ["holding", "ended"], holding: ["ending"], ending: ["ended"], ended: [] }

interface Options {
  readonly isolation?: Isolation | undefined
  readonly shareLayers?: boolean | undefined
}

/** Where a lease's calls go. */
export interface Tenancy {
  readonly calls: Pool
  readonly address: Address
  readonly target: Target
}

const tooLate = (): Closed => new Closed({ resource: "Threadpool", detail: "closed before it had a thread to lease" })

class Lease implements Seeker {
  private state: State = "seeking"
  private readonly changed = new Notify()
  private readonly crew: Crew
  private readonly flagsFor: (task: Definition) => number
  private readonly leavePool: () => void
  private giveUp: () => void = () => {}
  private tenancy: Tenancy | undefined = undefined
  private refusal: unknown = undefined
  /** How the closing of its layers went. */
  private vacated: AnyExit = Exit.void
  /** Why its layers were not closed as those of a Scope that succeeded, if it has any. */
  private unfinished: Error | undefined = undefined

  /** Throws `InvalidArgument`, `Closed` or `LimitExceeded`. */
  constructor(
    private readonly pool: Pool,
    options: Options,
    private readonly caller: Caller
  ) {
    const { isolation, shareLayers = false } = checkOptions(OPERATION, options)
    checkChoice(OPERATION, "shareLayers", shareLayers, [true, false])
    checkIsolation(OPERATION, isolation)
    pool.checkOpen()
    const crew = pool.executor.crewOf(isolation)
    this.crew = crew
    // Where the pool never runs a task, no reload would reach its layer.
    this.flagsFor = (task) => (shareLayers && pool.executor.crewOf(task.isolation) === crew ? 0 : Flag.OwnLayers)
    this.leavePool = pool.depend((how) => this.end(how, false))
    try {
      this.giveUp = this.crew.seek(this)
    } catch (thrown) {
      this.onRefused(thrown)
    }
  }

  get granted(): Effect.Effect<Tenancy, unknown> {
    return Effect.flatMap(
      this.changed.until(() => this.state !== "seeking"),
      () => (this.tenancy?.calls.isOpen ? Effect.succeed(this.tenancy) : Effect.fail(this.refusal ?? tooLate()))
    )
  }

  onGranted(target: Target): void {
    this.tenancy = { calls: this.pool.forLease(), address: new Address(target, this.flagsFor), target }
    this.become("holding")
  }

  onRefused(error: unknown): void {
    this.refusal = error
    this.become("ended")
    this.leavePool()
  }

  /** A failure to close its layers is a defect, as that of any finalizer is. */
  release(exit: AnyExit): Effect.Effect<void> {
    const hasSucceeded = exit._tag === "Success"
    this.end("cancelling", hasSucceeded)
    const conclude = () => {
      const { tenancy, unfinished, vacated } = this
      // A finalizer may have been meant to commit, so the Scope must not succeed in ignorance.
      if (hasSucceeded && unfinished !== undefined && !tenancy?.calls.hasToldOfEnd) return Effect.die(unfinished)
      return Effect.zipRight(tenancy?.calls.takeWarning() ?? Effect.void, Effect.asVoid(Effect.orDie(vacated)))
    }
    return Effect.flatMap(
      this.changed.until(() => this.state === "ended"),
      conclude
    )
  }

  private end(how: Closing, hasSucceeded: boolean): void {
    if (this.state === "ended") return
    if (this.state === "seeking") {
      this.onRefused(tooLate())
      return this.giveUp()
    }

    const tenancy = present(this.tenancy, "a lease that was granted has a thread")
    const { calls } = tenancy
    if (this.state === "ending") return calls.close(how, () => {})
    this.become("ending")
    // A call that is cut short has left its work unfinished, whatever the Scope says.
    const step = hasSucceeded && calls.isIdle ? "Vacate" : "Abandon"
    calls.close(how, () => this.vacate(tenancy, step))
  }

  private vacate({ address, target }: Tenancy, step: "Vacate" | "Abandon"): void {
    const { executor } = this.pool
    const giveBack = (isClean: boolean) => {
      this.become("ended")
      this.crew.release(target, isClean)
      this.leavePool()
    }
    if (!address.hasOwnLayers) return giveBack(true)
    if (target.isGone) {
      const detail = `The layers of a lease were not closed, since its ${target.kind} ${target.id} had ended`
      this.unfinished = new ThreadError({ reason: "StateLost", detail })
      return giveBack(false)
    }

    if (step === "Abandon")
      this.unfinished = new Closed({
        resource: "lease",
        detail: "ended with its pool, and its layers were closed as unfinished"
      })

    const errand = new Errand(target, step, this.caller).send(executor, ({ handles, outcome }) => {
      disposeAll(handles)
      this.vacated = outcome
      giveBack(outcome._tag === "Success")
    })
    executor.cancel(errand, MAX_LEASE_END_MILLIS)
  }

  private become(state: State): void {
    this.state = move(MOVES, this.state, state)
    this.changed.notifyAll()
  }
}

export const lease = (pool: Pool, heap: Watched, options: Options = {}): Effect.Effect<Tenancy, unknown, Scope.Scope> =>
  inChildScope((_detach, watch, origin) =>
    Effect.gen(function* () {
      const asked = yield* Effect.acquireRelease(
        withCaller((fiber) => Effect.succeed(new Lease(pool, options, Caller.detached(fiber)))),
        (made, exit) => Effect.suspend(() => made.release(exit))
      )
      const tenancy = yield* watchWait(pool.executor.watcher, () => "a thread to lease", origin, asked.granted)
      watch(heap, "a lease of a thread", () => tenancy.calls.isOpen)
      return tenancy
    })
  )
