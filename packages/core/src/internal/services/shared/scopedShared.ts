import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Origin } from "../../backends/Watcher.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import type { SharedRef } from "../../mechanisms/shared/SharedRef.js"
import { attempt } from "../base/attempt.js"
import { withHolder } from "../base/scopes.js"

/** Makes a reference to a shared value that the current Scope owns. `make` throws the library's errors. */
export const scopedShared = <E>(
  make: () => SharedRef,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<SharedRef, E, Scope.Scope> =>
  withHolder((holder) =>
    attempt<SharedRef, E>(() => {
      const shared = make()
      holder.own(shared.handle, origin)
      return shared
    })
  )
