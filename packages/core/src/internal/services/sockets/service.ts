/** The AsyncSocket service: connecting, listening and accepting. */

import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { settleRaces } from "#twin/races.js"
import { keepContext, withFiber } from "#twin/suspension.js"
import { type Address, AsyncSocket, type Listener, type Socket, type Target } from "../../../AsyncSocket.js"
import type { ExecutionEngine } from "../../../ExecutionEngine.js"
import { Closed, type InvalidArgument, type NetworkError } from "../../../PalError.js"
import type { Platform } from "../../backends/Platform.js"
import type { Connection, Incoming, SocketBackend } from "../../backends/SocketBackend.js"
import type { Origin } from "../../backends/Watcher.js"
import { checkInteger, invalid } from "../../mechanisms/base/check.js"
import { InternalSlot } from "../../mechanisms/base/InternalSlot.js"
import { DEFAULT_BACKLOG, DEFAULT_CONNECTIONS, MAX_CONNECTIONS } from "../../mechanisms/base/limits.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { checkPath } from "../../mechanisms/folders/basics.js"
import { networkError, showAddress } from "../../mechanisms/sockets/errors.js"
import { ReceiveQueue } from "../../mechanisms/sockets/ReceiveQueue.js"
import { attempt, checkDuration, failWith, fromPromise, waitFor } from "../base/attempt.js"
import { Notify } from "../base/Notify.js"
import { inChildScope } from "../base/scopes.js"
import { sleep } from "../base/sleep.js"
import { watchWait } from "../base/watchWait.js"
import { type Engine, serviceOn } from "../engine/service.js"
import { OpenSocket } from "./OpenSocket.js"

const socketsSlot: InternalSlot<Engine> = new InternalSlot("AsyncSocket")

const checkAddress = (operation: string, target: Target, minPort: number): Address => {
  const { host = "127.0.0.1", path, port } = (target ?? {}) as { host?: unknown; path?: unknown; port?: unknown }
  if (path === undefined)
    return { host: checkPath(operation, "host", host), port: checkInteger(operation, "port", port, minPort, 65_535) }
  if (port !== undefined) throw invalid(operation, "port", "absent when there is a path", port)
  return { path: checkPath(operation, "path", path) }
}

/** `open` runs uninterruptibly, except where it calls `restore`. */
const scopedSocket = <E>(
  engine: Engine,
  open: (
    received: ReceiveQueue,
    restore: <A, X>(effect: Effect.Effect<A, X>) => Effect.Effect<A, X>
  ) => Effect.Effect<Connection, E>,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<Socket, E | Closed, Scope.Scope> =>
  inChildScope(
    (detach, watch) =>
      Effect.uninterruptibleMask((restore) =>
        Effect.gen(function* () {
          yield* engine.refCount.retain
          const received = new ReceiveQueue(engine.heap)
          const connection = yield* Effect.onError(open(received, restore), () => Effect.sync(() => received.dispose()))
          const socket = new OpenSocket(connection, received, detach, engine.sync.driver)
          yield* Effect.addFinalizer(() => socket.shut(false))
          watch(engine.heap, `a socket to ${showAddress(socket.remoteAddress)}`)
          return socket
        })
      ),
    origin
  )

const connect = (engine: Engine, backend: SocketBackend, options: Parameters<AsyncSocket["connect"]>[0]) =>
  scopedSocket<NetworkError | InvalidArgument>(engine, (received, restore) =>
    Effect.gen(function* () {
      const operation = "AsyncSocket.connect"
      const [address, timeoutMillis] = yield* attempt<[Address, number], InvalidArgument>(() => [
        checkAddress(operation, options, 1),
        checkDuration(operation, "timeout", options.timeout ?? Number.POSITIVE_INFINITY)
      ])
      const notify = new Notify()
      let result: Connection | Error | undefined
      const giveUp = backend.connect(address, received, (outcome) => {
        result = outcome
        notify.notifyAll()
      })
      const abort = waitFor((resume) => {
        if (result === undefined) giveUp(() => resume(Effect.void))
        else if (result instanceof Error) resume(Effect.void)
        else result.close(true, () => resume(Effect.void))
      })
      const settled = notify.until(() => result !== undefined)
      const wait = Number.isFinite(timeoutMillis)
        ? keepContext(Effect.raceFirst(Effect.interruptible(settled), Effect.interruptible(sleep(timeoutMillis))))
        : settled
      yield* Effect.onError(restore(wait), () => abort)
      if (result === undefined)
        return yield* Effect.zipRight(abort, Effect.fail(networkError("ETIMEDOUT", "connect", address)))
      return result instanceof Error ? yield* failWith<NetworkError>(result) : result
    })
  )

const serve = (
  accept: Listener["accept"],
  handler: (socket: Socket) => Effect.Effect<unknown, unknown, unknown>,
  limit: unknown
) =>
  Effect.gen(function* () {
    const count = yield* attempt<number, InvalidArgument>(() =>
      checkInteger("Listener.serve", "maxConnections", limit, 1, MAX_CONNECTIONS)
    )
    const places = yield* Effect.makeSemaphore(count)
    const handlers = yield* Effect.scope
    const log = (cause: Cause.Cause<unknown>) =>
      Cause.isInterruptedOnly(cause) ? Effect.void : Effect.logError("A connection failed", cause)
    // A connection's Scope is a child of the server's, so it is closed even if its fiber never starts.
    const next = Effect.gen(function* () {
      yield* keepContext(places.take(1))
      const scope = yield* Scope.fork(handlers, ExecutionStrategy.sequential)
      // Any other failure to accept is that of one connection.
      const socket = yield* Effect.matchEffect(Scope.extend(accept, scope), {
        onFailure: (error) => (error._tag === "Closed" ? Effect.fail(error) : Effect.succeed(Effect.fail(error))),
        onSuccess: (accepted): Effect.Effect<Listener["accept"]> => Effect.succeed(Effect.succeed(accepted))
      })
      const handle = Scope.use(Effect.flatMap(socket, handler), scope)
      // A fiber that succeeded would leave the server any mutex that its handler forgot to unlock.
      const end = Effect.zipRight(Effect.catchAllCause(handle, log), Effect.interrupt)
      yield* Effect.forkIn(Effect.ensuring(end, places.release(1)), handlers)
    })
    // The last turn holds one place, and each of the rest comes back as its handler ends.
    yield* Effect.catchAll(Effect.forever(next), () => places.take(count - 1))
  }).pipe(Effect.scoped, keepContext)

const listen = (engine: Engine, backend: SocketBackend, options: Target & { readonly backlog?: number | undefined }) =>
  inChildScope((detach, watch) =>
    Effect.gen(function* () {
      const operation = "AsyncSocket.listen"
      const [address, backlog] = yield* attempt<[Address, number], InvalidArgument>(() => [
        checkAddress(operation, options, 0),
        checkInteger(operation, "backlog", options.backlog ?? DEFAULT_BACKLOG, 1, MAX_CONNECTIONS)
      ])
      yield* engine.refCount.retain
      const notify = new Notify()
      const waiting: Array<Incoming | Error> = []
      let isClosed = false
      const refuse = (incoming: Incoming | Error) => {
        const received = new ReceiveQueue(engine.heap)
        if (typeof incoming === "function") incoming(received).close(true, () => received.dispose())
      }
      const onIncoming = (incoming: Incoming | Error) => {
        if (isClosed || waiting.length === backlog) return refuse(incoming)
        waiting.push(incoming)
        notify.notifyAll()
      }
      const listening = yield* fromPromise<Awaited<ReturnType<SocketBackend["listen"]>>, NetworkError>(() =>
        backend.listen(address, backlog, onIncoming)
      )
      yield* Effect.addFinalizer(() =>
        Effect.promise(() => {
          isClosed = true
          for (const incoming of waiting.splice(0)) refuse(incoming)
          notify.notifyAll()
          return listening.close()
        })
      )
      watch(engine.heap, `a listener on ${showAddress(listening.address)}`)

      const arrival = notify.until(() => isClosed || waiting.length > 0)
      const describeWait = () => `a connection to ${showAddress(listening.address)}`
      const accept = (origin = watchedOrigin()) =>
        scopedSocket<NetworkError | Closed>(
          engine,
          (received, restore) => {
            const take: Effect.Effect<Connection, NetworkError | Closed> = withFiber((fiber) => {
              if (isClosed) return Effect.fail(new Closed({ resource: "Listener" }))
              const pause =
                waiting.length > 0
                  ? settleRaces(fiber, engine.sync.driver)
                  : watchWait(engine.heap.watcher, describeWait, origin, arrival)
              if (pause !== undefined) return Effect.flatMap(restore(pause), () => take)

              const [incoming] = waiting.splice(0, 1)
              return typeof incoming === "function" ? Effect.succeed(incoming(received)) : failWith(incoming)
            })
            return take
          },
          origin
        )
      const listener: Listener = {
        address: listening.address,
        get accept() {
          return accept()
        },
        serve: (handler, serving) => serve(accept(), handler, serving?.maxConnections ?? DEFAULT_CONNECTIONS) as never,
        close: Effect.uninterruptible(detach)
      }
      return listener
    }).pipe(Effect.uninterruptible)
  )

export const makeAsyncSocket = (engine: Engine, { sockets }: Platform): AsyncSocket =>
  socketsSlot.attach<AsyncSocket>(
    {
      connect: (options) => connect(engine, sockets, options),
      listen: (options) => listen(engine, sockets, options) as never
    },
    engine
  )

/** Makes a Socket of a connection that was opened elsewhere. `incoming` may throw `InvalidArgument`. */
export const adoptConnection = (
  incoming: Incoming,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<Socket, InvalidArgument | Closed, AsyncSocket | Scope.Scope> =>
  Effect.flatMap(AsyncSocket, (service) =>
    scopedSocket(
      socketsSlot.of(service),
      (received) => attempt<Connection, InvalidArgument>(() => incoming(received)),
      origin
    )
  )

export const asyncSocketLayer = <E>(
  family: string,
  platform: Effect.Effect<Platform, E, Scope.Scope | ExecutionEngine>
): Layer.Layer<AsyncSocket, E | Closed, ExecutionEngine> =>
  Layer.scoped(AsyncSocket, serviceOn(family, platform, makeAsyncSocket))
