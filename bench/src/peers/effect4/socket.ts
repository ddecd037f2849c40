/** Reading and writing Effect's own Socket. */

import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Socket from "effect/socket/Socket"

export const SOCKET_NAME = "Effect's Socket"

type Write = (data: Uint8Array) => Effect.Effect<void, unknown>

export const writerOf = (socket: Socket.Socket): Effect.Effect<Write, never, Scope.Scope> =>
  Effect.map(socket.writer, ({ write }) => write)

export const readAll = (
  socket: Socket.Socket,
  onData: (data: Uint8Array) => Effect.Effect<void, unknown> | undefined
): Effect.Effect<void, unknown> =>
  Effect.gen(function* () {
    const pull = yield* Socket.readerBytes(socket)
    while (true) {
      for (const data of yield* pull) {
        const reply = onData(data)
        if (reply !== undefined) yield* reply
      }
    }
  }).pipe(Effect.scoped)

export const echoAll = (socket: Socket.Socket): Effect.Effect<void> =>
  Effect.gen(function* () {
    const [{ pull }, { writeAll }] = [yield* socket.reader, yield* socket.writer]
    while (true) yield* writeAll(yield* pull)
  }).pipe(Effect.scoped, Effect.ignore)
