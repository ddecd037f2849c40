/** AsyncSocket connections as `@effect/platform`'s Socket. */
import * as Socket from "@effect/platform/Socket"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { keepContext } from "#twin/suspension.js"
import type * as AsyncSocket from "../../../../AsyncSocket.js"
import { present } from "../../../mechanisms/base/invariant.js"
import { closeWith, NORMAL_CLOSURE, toBytes } from "../../sockets/frames.js"

const failed = (reason: "Open" | "Read" | "Write") => (cause: unknown) =>
  new Socket.SocketGenericError({ reason, cause })

/**
 * Each `run` opens a connection with `open`, and closes it when it returns. The handler is given copies, and is waited
 * for, so a slow one slows the sender. Writes wait until a run has connected, and the writer's Scope half closes.
 */
export const toSocket = <R>(
  open: Effect.Effect<AsyncSocket.Socket, unknown, R>
): Effect.Effect<Socket.Socket, never, Exclude<R, Scope.Scope>> =>
  Effect.map(Effect.context<Exclude<R, Scope.Scope>>(), (context) => {
    const opened = Effect.unsafeMakeLatch()
    const openHere = Effect.scopeWith((scope) => Effect.provide(Scope.extend(open, scope), context))
    let current: AsyncSocket.Socket | undefined
    let closeEvent: Socket.CloseEvent | undefined

    const run: Socket.Socket["run"] = (handler, options) =>
      Effect.gen(function* () {
        const socket = yield* Effect.mapError(openHere, failed("Open"))
        current = socket
        closeEvent = undefined
        yield* Effect.acquireRelease(opened.open, () => opened.close)
        yield* options?.onOpen ?? Effect.void
        const onFailure = (cause: unknown): Stream.Stream<never, Socket.SocketError> => {
          if (closeEvent === undefined) return Stream.fail(failed("Read")(cause))
          const { code, reason: closeReason } = closeEvent
          return code === NORMAL_CLOSURE
            ? Stream.empty
            : Stream.fail(new Socket.SocketCloseError({ reason: "Close", code, closeReason }))
        }
        yield* Stream.runForEach(Stream.catchAll(socket.byteStream, onFailure), (chunk) => {
          const handled = handler(chunk)
          return Effect.isEffect(handled) ? handled : Effect.void
        })
        // The peer may only have half closed, and still be reading what was written.
        yield* Effect.ignore(socket.end)
      }).pipe(Effect.scoped)

    const write = (chunk: Uint8Array | string | Socket.CloseEvent) =>
      Effect.zipRight(
        keepContext(opened.await),
        Effect.suspend(() => {
          const socket = present(current, "the latch opens only once a run has connected")
          if (!Socket.isCloseEvent(chunk)) return Effect.mapError(socket.send(toBytes(chunk)), failed("Write"))
          closeEvent = chunk
          return closeWith(socket, chunk.code)
        })
      )
    const writer = Effect.acquireRelease(Effect.succeed(write), () =>
      Effect.ignore(Effect.interruptible(current?.end ?? Effect.void))
    )
    return Socket.Socket.of({ [Socket.TypeId]: Socket.TypeId, run, runRaw: run, writer })
  })
