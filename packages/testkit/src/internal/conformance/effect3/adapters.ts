/** The uses of Effect's KeyValueStore and Socket that the cases about async contexts make. */
import type * as KeyValueStore from "@effect/platform/KeyValueStore"
import type { Socket } from "@effect-pal/core/AsyncSocket"
import * as PlatformSocket from "@effect-pal/core/PlatformSocket"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"

type Action = Effect.Effect<unknown, unknown>

export const numbersIn = (
  store: KeyValueStore.KeyValueStore
): { set(key: string, value: number): Action; modify(key: string, update: (value: number) => number): Action } =>
  store.forSchema(Schema.Number)

/** A write waits until `run` has connected. */
export const platformSocket = (
  connect: Effect.Effect<Socket, unknown, Scope.Scope>
): Effect.Effect<{ write(text: string): Action; run: Action }, unknown, Scope.Scope> =>
  Effect.gen(function* () {
    const socket = yield* PlatformSocket.make(connect)
    const write = yield* socket.writer
    return { write, run: socket.run(() => {}) }
  })
