import { AsyncSocket, type TcpAddress } from "@effect-pal/core/AsyncSocket"
import type { Handle } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"

export const sends: Task.Task<[TcpAddress, Handle], void, unknown> = Task.make(
  import.meta.url,
  "sends",
  ([address, chunk]: [TcpAddress, Handle]) =>
    Effect.flatMap(
      Effect.flatMap(AsyncSocket, (sockets) => sockets.connect(address)),
      (socket) => socket.send(chunk)
    )
)
