/** How the cases use Effect's Socket and KeyValueStore. */
import * as Effect from "effect/Effect"
import { type KeyValueStore, toSchemaStore } from "effect/persistence/KeyValueStore"
import * as Schema from "effect/Schema"
import type { Scope } from "effect/Scope"
import * as Stream from "effect/Stream"
import * as Socket from "effect/socket/Socket"

/** Connects, and reads until a normal close. An error has the `reason` Open, Read, Write or Close, and a close its `code`. */
export const consume = (socket: Socket.Socket, onBytes: (bytes: Uint8Array) => void): Effect.Effect<void, unknown> =>
  Stream.runForEach(Socket.toStream(socket), (bytes) => Effect.sync(() => onBytes(bytes))).pipe(
    Effect.catch(({ _tag, reason }) => {
      const code = reason._tag === "SocketCloseError" ? reason.code : undefined
      return code === 1000
        ? Effect.void
        : Effect.fail({ _tag, code, reason: reason._tag.replace(/^Socket|Error$/g, "") })
    })
  )

export const writerOf = (
  socket: Socket.Socket
): Effect.Effect<(frame: Uint8Array | string | Socket.CloseEvent) => Effect.Effect<void, unknown>, never, Scope> =>
  Effect.map(socket.writer, ({ write }) => write)

export const textAt = (store: KeyValueStore, key: string): Effect.Effect<string | undefined, unknown> => store.get(key)

/** The fields of the error of a `set` whose key is refused. */
export const REFUSED_KEY: Record<string, unknown> = {
  _tag: "KeyValueStoreError",
  method: "set",
  message: /the length of the key/
}

export const setNumber = (store: KeyValueStore, key: string, value: number): Effect.Effect<void, unknown> =>
  toSchemaStore(store, Schema.Number).set(key, value)

const json = Schema.fromJsonString(Schema.toCodecJson(Schema.Number))
const [decode, encode] = [Schema.decodeSync(json), Schema.encodeSync(json)]

/** The atomic way to change a value through its Schema. The `modify` of `toSchemaStore` is a get and then a set. */
export const modifyNumber = (
  store: KeyValueStore,
  key: string,
  update: (value: number) => number
): Effect.Effect<number | undefined, unknown> =>
  Effect.map(
    store.modify(key, (text) => encode(update(decode(text)))),
    (text) => (text === undefined ? undefined : decode(text))
  )
