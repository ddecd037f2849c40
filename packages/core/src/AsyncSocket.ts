/** Stream sockets, TCP or local, that receive into ConstBuffers and send them with no copy. */

import "#requirements"
import * as Context from "effect/Context"
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import { PACKAGE } from "#twin/base/packageName.js"
import type { Bytes, Handle } from "./ConstBuffer.js"
import type { Address, LocalAddress, TcpAddress } from "./internal/backends/SocketBackend.js"
import { receiveFromAny } from "./internal/services/sockets/receiveAny.js"
import type { Timeout, WaitOptions } from "./internal/services/sync/types.js"
import type {
  Closed,
  EndOfStream,
  InvalidArgument,
  LimitExceeded,
  NetworkError,
  OutOfMemory,
  TimedOut
} from "./PalError.js"

export type { Address, LocalAddress, TcpAddress }

/** An address as it is asked for. The host is by default `127.0.0.1`. */
export type Target = { readonly host?: string | undefined; readonly port: number } | LocalAddress

/** What sending can fail with. */
export type SendError = NetworkError | InvalidArgument | LimitExceeded | Closed

/** One connection. An orderly end is `EndOfStream`, a reset is a `NetworkError`, and a close from this side is `Closed`. */
export interface Socket {
  readonly localAddress: Address
  readonly remoteAddress: Address
  /**
   * Sends bytes, or several runs of them as one ordered write, and returns once the OS has them all. An interruption
   * returns at once and the bytes still go, so an array that was passed must then stay unchanged.
   */
  send(buffers: Bytes | ReadonlyArray<Bytes>): Effect.Effect<void, SendError>
  /**
   * The next bytes that have arrived, never none. Not calling it slows the sender. If its wait is interrupted, or it loses
   * a race or times out, it takes none.
   */
  readonly receive: Effect.Effect<Handle, EndOfStream | NetworkError | OutOfMemory | Closed, Scope.Scope>
  /** All that arrives, until an orderly end. A buffer is released when the next is pulled: `retain` those you keep. */
  readonly stream: Stream.Stream<Handle, NetworkError | OutOfMemory | Closed>
  /** The same as ordinary arrays that are yours to keep, for `Stream.decodeText`, zlib, `crypto.subtle` or HTTP. */
  readonly byteStream: Stream.Stream<Uint8Array<ArrayBuffer>, NetworkError | OutOfMemory | Closed>
  /** Sends all that it is given, and gives the number of bytes. It does not call `end`. */
  readonly sink: Sink.Sink<number, Bytes, never, SendError>
  /** Half closes: waits for what was sent, and then tells the peer that no more will come. Receiving goes on. */
  readonly end: Effect.Effect<void, NetworkError | Closed>
  /**
   * Closes it before its Scope ends. Sends and receives that are waiting fail. What the OS already has is delivered,
   * unless the peer's bytes are unread or still coming: then TCP resets the connection.
   */
  readonly close: Effect.Effect<void>
  /** Like `close`, but a TCP peer sees a reset. Over TLS it is the same as `close`. */
  readonly reset: Effect.Effect<void>
}

/** A listening socket. */
export interface Listener<A extends Address = Address> {
  /** With the port that was chosen, if 0 was asked for. */
  readonly address: A
  /**
   * The next connection, which belongs to the caller's Scope. If its wait is interrupted, or it loses a race or times
   * out, it takes none.
   */
  readonly accept: Effect.Effect<Socket, NetworkError | Closed, Scope.Scope>
  /**
   * Gives each connection a fiber and a Scope. A handler's failure is logged. Past `maxConnections`, by default 16,384,
   * connections wait in the backlog. Once the listener is closed, it returns when the last handler has. An interruption
   * stops every handler.
   */
  serve<R>(
    handler: (socket: Socket) => Effect.Effect<unknown, unknown, R>,
    options?: { readonly maxConnections?: number | undefined }
  ): Effect.Effect<void, InvalidArgument, Exclude<R, Scope.Scope>>
  /** Stops listening before the Scope ends, and resets the connections that were not accepted. */
  readonly close: Effect.Effect<void>
}

/** The socket service. */
export interface AsyncSocket {
  /** An interruption gives up the attempt. With no `timeout`, the OS decides how long to try. */
  connect(
    options: Target & { readonly timeout?: Duration.DurationInput | undefined }
  ): Effect.Effect<Socket, NetworkError | InvalidArgument | Closed, Scope.Scope>
  /** Past `backlog` connections that wait to be accepted, by default 4096, new ones are reset. */
  listen<T extends Target>(
    options: T & { readonly backlog?: number | undefined }
  ): Effect.Effect<
    Listener<T extends LocalAddress ? LocalAddress : TcpAddress>,
    NetworkError | InvalidArgument | Closed,
    Scope.Scope
  >
}

/** The tag of the socket service. */
export const AsyncSocket: Context.Tag<AsyncSocket, AsyncSocket> = Context.GenericTag(`${PACKAGE}/AsyncSocket`)

/** What `receive` fails with, and the index of the socket that it came from. */
export type ReceiveAnyError = (EndOfStream | NetworkError | OutOfMemory | Closed) & { readonly index: number }

/**
 * The next bytes of whichever socket has some, and that socket's index. It takes nothing from the others, and nothing at
 * all if it times out or its wait is interrupted. Of several that are ready, it chooses the one that it chose longest ago.
 *
 * A socket that has ended, failed or closed is always ready: the error has its `index`, so leave it out of the next call.
 */
export const receiveAny = <T extends Timeout = never>(
  sockets: ReadonlyArray<Socket>,
  options?: WaitOptions<T>
): Effect.Effect<
  readonly [index: number, handle: Handle],
  ReceiveAnyError | InvalidArgument | ([T] extends [never] ? never : TimedOut),
  Scope.Scope
> => receiveFromAny(sockets, options?.timeout) as never
