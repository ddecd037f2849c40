/**
 * Ties handles to Scopes without leaving finalizers behind.
 *
 * A Scope cannot forget a finalizer, so a long-lived one would grow with every handle that was released early. Small
 * handles therefore share one finalizer per Scope, and large resources each get a child Scope, which does remove itself.
 */

import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import type { AnyFiber } from "#twin/fibers.js"
import { withFiber } from "#twin/suspension.js"
import type { Origin } from "../../backends/Watcher.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import type { Watched } from "../../mechanisms/memory/Block.js"
import type { Owned } from "../../mechanisms/memory/Handle.js"
import { attempt } from "./attempt.js"
import { disposeAndWait } from "./releases.js"

export class Holder {
  readonly items: Set<Owned> = new Set()
  private closed = false

  /** `scope` is the one that the leak check takes for the owner. */
  constructor(public scope: Scope.Scope) {}

  own<A extends Owned>(item: A, origin: Origin | undefined): A {
    if (origin !== undefined) item.watch?.(origin, this.scope)
    if (this.closed) item.dispose()
    else item.holder = this.items.add(item)
    return item
  }

  close(): Effect.Effect<void> {
    return disposeAndWait(() => {
      this.closed = true
      for (const item of this.items) item.dispose()
    })
  }
}

const holders = new WeakMap<Scope.Scope, Holder>()

const register = (scope: Scope.Scope): Effect.Effect<Holder> =>
  Effect.uninterruptible(
    Effect.suspend(() => {
      const holder = new Holder(scope)
      holders.set(scope, holder)
      return Effect.as(Scope.addFinalizer(scope, holder.close()), holder)
    })
  )

/** For a callback, which cannot wait. Adding a finalizer never does. */
export const holderOf = (scope: Scope.Scope): Holder => holders.get(scope) ?? Effect.runSync(register(scope))

/** The holder is in place before `use` runs, so nothing it owns can be lost to an interruption. */
export const withHolder = <A, E, R>(
  use: (holder: Holder, fiber: AnyFiber) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R | Scope.Scope> =>
  withFiber<A, E, R | Scope.Scope>((fiber) => {
    const scope = Context.unsafeGet(fiber.currentContext, Scope.Scope)
    const holder = holders.get(scope)
    return holder === undefined ? Effect.flatMap(register(scope), (made) => use(made, fiber)) : use(holder, fiber)
  })

/** Makes a handle that the current Scope owns. `make` throws the library's errors. */
export const scopedHandle = <A extends Owned, E>(
  make: () => A,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<A, E, Scope.Scope> => withHolder((holder) => attempt<A, E>(() => holder.own(make(), origin)))

/** Tells the testkit, if it is watching, of a resource that is open until its Scope ends or `isLive` says otherwise. */
export type Watch = (heap: Watched, what: string, isLive?: () => boolean) => void

/** Builds a resource in a child of the current Scope. `detach` closes that child, and is run if the build fails. */
export const inChildScope = <A, E, R>(
  build: (detach: Effect.Effect<void>, watch: Watch, origin: Origin | undefined) => Effect.Effect<A, E, R>,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<A, E, Exclude<R, Scope.Scope> | Scope.Scope> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(Effect.scope, (parent) =>
      Effect.flatMap(Scope.fork(parent, ExecutionStrategy.sequential), (child) => {
        const watch: Watch = (heap, what, isLive = () => true) => {
          if (heap.watcher === undefined) return
          let ended = false
          heap.watcher.opened(what, origin, parent, () => !ended && !heap.isAbandoned && isLive())
          Effect.runSync(
            Scope.addFinalizer(
              child,
              Effect.sync(() => {
                ended = true
              })
            )
          )
        }
        return restore(Scope.extend(build(Scope.close(child, Exit.void), watch, origin), child)).pipe(
          Effect.onError((cause) => Scope.close(child, Exit.failCause(cause)))
        )
      })
    )
  )
