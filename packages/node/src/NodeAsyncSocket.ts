/** Sockets through `node:net`. */
import "@effect-pal/core/backend/requirements"
import type * as Net from "node:net"
import type { AsyncSocket, Socket } from "@effect-pal/core/AsyncSocket"
import { adoptConnection, asyncSocketLayer } from "@effect-pal/core/backend/layers"
import { invalid } from "@effect-pal/core/backend/thread"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import type { Closed, InvalidArgument } from "@effect-pal/core/PalError"
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { FAMILY, platform } from "./internal/platform.js"
import { adopted } from "./internal/sockets.js"

/** The socket service, on an engine of any family. */
export const layer = (): Layer.Layer<AsyncSocket, Closed, ExecutionEngine> => asyncSocketLayer(FAMILY, platform({}))

/** Takes over a connected socket, such as a TLS one. What it receives is copied once if it crosses threads. */
export const adopt = (socket: Net.Socket): Effect.Effect<Socket, InvalidArgument | Closed, AsyncSocket | Scope.Scope> =>
  adoptConnection((receiver) => {
    if (socket?.pending !== false || socket.destroyed || socket.readableEncoding !== null) {
      throw invalid("NodeAsyncSocket.adopt", "socket", "a connected net.Socket with no encoding set", socket)
    }
    return adopted(socket, { path: "" })(receiver)
  })
