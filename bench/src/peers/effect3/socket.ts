/** Reading and writing Effect's own Socket. */
import type * as Socket from "@effect/platform/Socket"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

export const SOCKET_NAME = "@effect/platform's Socket"

type Write = (data: Uint8Array) => Effect.Effect<void, unknown>

export const writerOf = (socket: Socket.Socket): Effect.Effect<Write, never, Scope.Scope> => socket.writer

export const readAll = (
  socket: Socket.Socket,
  onData: (data: Uint8Array) => Effect.Effect<void, unknown> | undefined
): Effect.Effect<void, unknown> => socket.run(onData)

export const echoAll = (socket: Socket.Socket): Effect.Effect<void> =>
  Effect.scoped(Effect.flatMap(socket.writer, (write) => Effect.ignore(socket.run(write))))
