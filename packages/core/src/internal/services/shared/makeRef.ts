/**
 * `Shared.Ref`: a scoped value that can be replaced while it is in use.
 *
 * 1. Each version has a Scope of its own, which closes when the last of the ref and its readers has let go.
 * 2. A reader finds the current version and counts itself in one step, so no swap can come between.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { keepContext } from "#twin/suspension.js"
import { Closed } from "../../../PalError.js"
import { checkFunction } from "../../mechanisms/base/check.js"
import { checkEffect, suspend, withPermit } from "../base/attempt.js"
import { holderOf } from "../base/scopes.js"

type AnyEffect = Effect.Effect<unknown, unknown, unknown>

interface Version {
  readonly value: unknown
  readonly scope: Scope.CloseableScope
  users: number
}

const leave = (version: Version | undefined): Effect.Effect<void> =>
  Effect.suspend(() =>
    version === undefined || --version.users > 0 ? Effect.void : keepContext(Scope.close(version.scope, Exit.void))
  )

const closed = (): Effect.Effect<never, Closed> => Effect.fail(new Closed({ resource: "Shared.Ref" }))

export const makeRef = (first: unknown): AnyEffect =>
  Effect.flatMap(Effect.scope, (owner) => {
    let current: Version | undefined
    let isOpen = true
    const inTurn = withPermit(Effect.unsafeMakeSemaphore(1))

    const enter: Effect.Effect<Version, Closed> = Effect.suspend(() => {
      if (current === undefined) return closed()
      current.users++
      return Effect.succeed(current)
    })

    const install = (version: Version | undefined): Effect.Effect<void, Closed> => {
      if (!isOpen) return Effect.zipRight(leave(version), closed())
      const old = current
      current = version
      isOpen = version !== undefined
      return leave(old)
    }

    const makeScope = Effect.map(Scope.make(), (scope) => {
      holderOf(scope).scope = owner
      return scope
    })

    const replace = (acquire: AnyEffect): AnyEffect =>
      Effect.uninterruptibleMask((restore) =>
        Effect.flatMap(isOpen ? makeScope : closed(), (scope) =>
          restore(Scope.extend(acquire, scope)).pipe(
            Effect.onError((cause) => Scope.close(scope, Exit.failCause(cause))),
            Effect.flatMap((value) => install({ value, scope, users: 1 }))
          )
        )
      )

    const set = (operation: string, acquire: unknown): AnyEffect =>
      suspend<unknown, unknown, unknown>(() => inTurn(replace(checkEffect(operation, "acquire", acquire))))

    const ref = {
      get: Effect.map(Effect.acquireRelease(enter, leave), ({ value }) => value),
      use: (f: (value: unknown) => AnyEffect) =>
        suspend<unknown, unknown, unknown>(() => {
          checkFunction("Shared.Ref.use", "f", f)
          return Effect.acquireUseRelease(enter, ({ value }) => f(value), leave)
        }),
      set: (acquire: unknown) => set("Shared.Ref.set", acquire)
    }
    return Effect.addFinalizer(() => Effect.orDie(install(undefined))).pipe(
      Effect.zipRight(set("Shared.makeRef", first)),
      Effect.as(ref)
    )
  })
