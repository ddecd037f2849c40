/** An AsyncSocket connection as Effect's Socket, for code that is written against that. */

import "#requirements"
import type * as Socket from "@effect/platform/Socket"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { toSocket } from "#twin/adapters/socketAdapter.js"
import type * as AsyncSocket from "./AsyncSocket.js"

/**
 * Each time that reading starts, `open` makes a connection, which closes when that reading ends. The reader is given
 * copies, and a slow one slows the sender. Writes wait until there is a connection, and the writer's Scope half closes.
 * A CloseEvent with the code 1000 closes the connection, and any other resets it.
 */
export const make = <R>(
  open: Effect.Effect<AsyncSocket.Socket, unknown, R>
): Effect.Effect<Socket.Socket, never, Exclude<R, Scope.Scope>> => toSocket(open)
