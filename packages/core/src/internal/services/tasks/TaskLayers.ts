/**
 * The layers of a worker's tasks, from their building to their closing. There are three sets. Within one, layers share
 * what they have in common.
 *
 *   serving   what calls get
 *   staged    what a reload has built, and has not committed
 *   leased    what the calls of the present lease get
 */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { Closed } from "../../../PalError.js"

type AnyLayer = Layer.Layer<never, unknown>
type AnyExit = Exit.Exit<unknown, unknown>
type SetName = "serving" | "staged" | "leased"
export type Fork = <A, E>(effect: Effect.Effect<A, E>) => Fiber.RuntimeFiber<A, E>

/** What a finalizer is told that must not take its end for a success, as one that commits would. */
const unfinished = (): AnyExit =>
  Exit.fail(new Closed({ resource: "layer", detail: "was closed with its work unfinished" }))

/** One build of a layer. It has a fiber of its own, so that cancelling the call that started it does not spoil it for the next. */
export class Build {
  /** How many calls and errands under way have it. */
  users = 0
  /** Set once another has taken its place. */
  onUnused: (() => void) | undefined = undefined

  /** Waits for it, or is its outcome. */
  services: Effect.Effect<Context.Context<never>, unknown>

  constructor(
    readonly fiber: Fiber.RuntimeFiber<Context.Context<never>, unknown>,
    private readonly scope: Scope.CloseableScope
  ) {
    this.services = Effect.flatten(Fiber.await(fiber))
    fiber.addObserver((exit) => {
      this.services = exit
    })
  }

  leave(): void {
    if (--this.users === 0) this.onUnused?.()
  }

  close(exit: AnyExit): Effect.Effect<void> {
    return Effect.zipRight(Fiber.interrupt(this.fiber), Scope.close(this.scope, exit))
  }
}

class BuildSet {
  readonly builds = new Map<object, Build>()
  memoMap = Effect.runSync(Layer.makeMemoMap)
}

/** The last first, and each whatever becomes of the others. */
const closeAll = (builds: Iterable<Build>, exit: AnyExit): Effect.Effect<void> =>
  Effect.scoped(Effect.forEach([...builds], (build) => Effect.addFinalizer(() => build.close(exit)), { discard: true }))

const logged = (closing: Effect.Effect<void>): Effect.Effect<void> =>
  Effect.catchAllCause(closing, (cause) => Effect.logError("Closing a layer that was reloaded failed", cause))

export class TaskLayers {
  private readonly sets = { serving: new BuildSet(), staged: new BuildSet(), leased: new BuildSet() }

  /** What is left when `scope` ends is closed with it. `fork` is for what belongs to no job. */
  constructor(
    private readonly scope: Scope.Scope,
    private readonly fork: Fork
  ) {}

  /** Starts the build with `fork`, unless it is there. After one that failed, it tries again. */
  get(name: SetName, layer: object, fork: Fork): Build {
    const { builds, memoMap } = this.sets[name]
    const known = builds.get(layer)
    if (known !== undefined) return known

    const scope = Effect.runSync(Scope.fork(this.scope, ExecutionStrategy.sequential))
    const built = Layer.buildWithMemoMap(layer as AnyLayer, memoMap, scope)
    const build = new Build(fork(Effect.onError(built, (cause) => Scope.close(scope, Exit.failCause(cause)))), scope)
    builds.set(layer, build)
    build.fiber.addObserver((exit) => {
      if (exit._tag === "Failure") this.forget(layer, build)
    })
    return build
  }

  /** The swap is made at once. The Effect closes those of the old ones that no call has. */
  commit(): Effect.Effect<void> {
    const { serving } = this.sets
    const staged = this.take("staged")
    const unused: Array<Build> = []
    for (const [layer, build] of staged.builds) {
      const old = serving.builds.get(layer)
      serving.builds.set(layer, build)
      if (old?.users === 0) unused.push(old)
      else if (old !== undefined) old.onUnused = () => this.fork(logged(old.close(Exit.void)))
    }
    if (staged.builds.size > 0) serving.memoMap = staged.memoMap
    return logged(closeAll(unused, Exit.void))
  }

  discard(): Effect.Effect<void> {
    return logged(closeAll(this.take("staged").builds.values(), unfinished()))
  }

  endLease(hasSucceeded: boolean): Effect.Effect<void> {
    return closeAll(this.take("leased").builds.values(), hasSucceeded ? Exit.void : unfinished())
  }

  /** Call before `scope` ends. */
  close(): Effect.Effect<void> {
    const building = Fiber.interruptAll([...this.sets.serving.builds.values()].map(({ fiber }) => fiber))
    return Effect.ensuring(this.endLease(false), Effect.zipRight(this.discard(), building))
  }

  private take(name: SetName): BuildSet {
    const set = this.sets[name]
    this.sets[name] = new BuildSet()
    return set
  }

  /** A memo map remembers failures, so it cannot be kept. */
  private forget(layer: object, build: Build): void {
    for (const set of Object.values(this.sets)) {
      if (set.builds.get(layer) !== build) continue
      set.builds.delete(layer)
      set.memoMap = Effect.runSync(Layer.makeMemoMap)
    }
  }
}
