/** The uses of Effect's KeyValueStore and Socket that the cases about async contexts make. */

import type { Socket } from "@effect-pal/core/AsyncSocket"
import * as PlatformSocket from "@effect-pal/core/PlatformSocket"
import * as Effect from "effect/Effect"
import * as KeyValueStore from "effect/persistence/KeyValueStore"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"

type Action = Effect.Effect<unknown, unknown>

export const numbersIn = (
  store: KeyValueStore.KeyValueStore
): { set(key: string, value: number): Action; modify(key: string, update: (value: number) => number): Action } =>
  KeyValueStore.toSchemaStore(store, Schema.Number)

/** A write waits until `run` has connected. */
export const platformSocket = (
  connect: Effect.Effect<Socket, unknown, Scope.Scope>
): Effect.Effect<{ write(text: string): Action; run: Action }, unknown, Scope.Scope> =>
  Effect.gen(function* () {
    const socket = yield* PlatformSocket.make(connect)
    const writer = yield* socket.writer
    return { write: (text) => writer.write(text), run: Effect.scoped(Effect.andThen(socket.reader, Effect.never)) }
  })
