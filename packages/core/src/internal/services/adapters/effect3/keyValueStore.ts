/** A KvStore as `@effect/platform`'s KeyValueStore. Each of its keys is one level. */

import { BadArgument, type PlatformError, SystemError, type SystemErrorReason } from "@effect/platform/Error"
import * as KeyValueStore from "@effect/platform/KeyValueStore"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { withPermit } from "../../base/attempt.js"
import { flatStore } from "../../kv/flatStore.js"
import type { KvError, KvStore } from "../../kv/service.js"

const REASONS: Readonly<Record<string, SystemErrorReason>> = {
  EACCES: "PermissionDenied",
  EPERM: "PermissionDenied",
  EBUSY: "Busy"
}

const explain = (method: string, key: string | undefined, cause: KvError): PlatformError => {
  const common = { module: "KeyValueStore", method, description: cause.message, cause } as const
  if (cause._tag === "InvalidArgument") return new BadArgument(common)
  const reason =
    cause._tag === "FileError" ? REASONS[cause.code] : cause._tag === "StoreError" ? "InvalidData" : undefined
  return new SystemError({ ...common, reason: reason ?? "Unknown", pathOrDescriptor: key ?? "*" })
}

/** Runs the effects of each key one at a time. */
const makeTurns = () => {
  const turns = new Map<string, { readonly semaphore: Effect.Semaphore; users: number }>()
  return <A, E, R>(key: string, effect: Effect.Effect<A, E, R>) =>
    Effect.acquireUseRelease(
      Effect.sync(() => {
        const turn = turns.get(key) ?? { semaphore: Effect.unsafeMakeSemaphore(1), users: 0 }
        turns.set(key, turn)
        turn.users++
        return turn
      }),
      ({ semaphore }) => withPermit(semaphore)(effect),
      (turn) => Effect.sync(() => --turn.users === 0 && turns.delete(key))
    )
}

/**
 * The inherited `forSchema` modifies by a get and a set. A Schema may have effects, so it cannot run inside the store's
 * `modify`: the new text is stored only if the old is still there. Fibers take turns, so that few have to try again.
 */
const withAtomicSchemas = (plain: KeyValueStore.KeyValueStore): KeyValueStore.KeyValueStore => {
  const inTurn = makeTurns()
  return {
    ...plain,
    // `this` may be a copy with a prefix.
    forSchema<A, I, R>(schema: Schema.Schema<A, I, R>) {
      const json = Schema.parseJson(schema)
      const modify = (key: string, update: (value: A) => A) =>
        Effect.gen(this, function* () {
          for (;;) {
            const old = yield* this.get(key)
            if (Option.isNone(old)) return Option.none<A>()
            const value = update(yield* Schema.decode(json)(old.value))
            const text = yield* Schema.encode(json)(value)
            let isUnchanged = false
            const stored = yield* this.modify(key, (now) => {
              isUnchanged = now === old.value
              return isUnchanged ? text : now
            })
            if (isUnchanged && Option.isSome(stored)) return Option.some(value)
          }
        })
      return {
        ...plain.forSchema.bind(this)(schema),
        modify: (key: string, update: (value: A) => A) => inTurn(key, modify(key, update))
      }
    }
  }
}

export const toKeyValueStore = (store: KvStore): KeyValueStore.KeyValueStore => {
  const { clearPrefix: _clearPrefix, keys: _keys, ...members } = flatStore(store, explain)
  return withAtomicSchemas(KeyValueStore.make(members))
}
