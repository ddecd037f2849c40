/** What the things that are written to Effect's Socket mean on a stream of bytes. */
import type * as Effect from "effect/Effect"
import type { Socket } from "../../../AsyncSocket.js"

/** The close codes are WebSocket's. */
export const NORMAL_CLOSURE = 1000

const encoder = new TextEncoder()

export const toBytes = (frame: Uint8Array | string): Uint8Array =>
  typeof frame === "string" ? encoder.encode(frame) : frame

/** A stream cannot carry the code, so the peer learns only whether it was the normal one. */
export const closeWith = (socket: Socket, code: number): Effect.Effect<void> =>
  code === NORMAL_CLOSURE ? socket.close : socket.reset
