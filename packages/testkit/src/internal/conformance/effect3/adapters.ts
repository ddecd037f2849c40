/** How the cases use Effect's Socket and KeyValueStore. */
import type { KeyValueStore } from "@effect/platform/KeyValueStore"
import type * as Socket from "@effect/platform/Socket"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import type { Scope } from "effect/Scope"

/** Connects, and reads until a normal close. An error has the `reason` Open, Read, Write or Close, and a close its `code`. */
export const consume = (socket: Socket.Socket, onBytes: (bytes: Uint8Array) => void): Effect.Effect<void, unknown> =>
  socket.run((bytes) => void onBytes(bytes))

export const writerOf = (
  socket: Socket.Socket
): Effect.Effect<(frame: Uint8Array | string | Socket.CloseEvent) => Effect.Effect<void, unknown>, never, Scope> =>
  socket.writer

export const textAt = (store: KeyValueStore, key: string): Effect.Effect<string | undefined, unknown> =>
  Effect.map(store.get(key), Option.getOrUndefined)

/** The fields of the error of a `set` whose key is refused. */
export const REFUSED_KEY: Record<string, unknown> = { _tag: "BadArgument", module: "KeyValueStore" }

export const setNumber = (store: KeyValueStore, key: string, value: number): Effect.Effect<void, unknown> =>
  store.forSchema(Schema.Number).set(key, value)

/** The atomic way to change a value through its Schema. */
export const modifyNumber = (
  store: KeyValueStore,
  key: string,
  update: (value: number) => number
): Effect.Effect<number | undefined, unknown> =>
  Effect.map(store.forSchema(Schema.Number).modify(key, update), Option.getOrUndefined)
