/** AsyncSocket connections as Effect's Socket. Each reader has a connection, and writers use the latest that is open. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Predicate from "effect/Predicate"
import type * as Scope from "effect/Scope"
import * as Socket from "effect/socket/Socket"
import type * as AsyncSocket from "../../../../AsyncSocket.js"
import { NetworkError } from "../../../../PalError.js"
import { Notify } from "../../base/Notify.js"
import { closeWith, NORMAL_CLOSURE, toBytes } from "../../sockets/frames.js"

/** The code that Effect's own sockets give to a pull whose reader's Scope has closed. */
const ABNORMAL_CLOSURE = 1006

const openError = (cause: unknown) => {
  const isTimeout =
    cause instanceof NetworkError ? cause.reason === "TimedOut" : Predicate.isTagged(cause, "TimeoutError")
  return new Socket.SocketError({
    reason: new Socket.SocketOpenError({ kind: isTimeout ? "Timeout" : "Unknown", cause })
  })
}

const closeError = (code: number, closeReason?: string) =>
  new Socket.SocketError({ reason: new Socket.SocketCloseError({ code, closeReason }) })

class Link {
  private closeEvent: Socket.CloseEvent | undefined = undefined
  private hasPeerEnded = false

  constructor(private readonly socket: AsyncSocket.Socket) {}

  get reader(): Socket.Reader {
    const copy = Effect.scoped(Effect.map(this.socket.receive, (chunk) => [chunk.toUint8Array()] as const))
    return { pull: Effect.mapError(copy, this.readError), upgrade: Socket.SocketUpgradeError.unsupported }
  }

  send(frames: ReadonlyArray<Uint8Array | string>): Effect.Effect<void, Socket.SocketError> {
    return Effect.mapError(
      this.socket.send(frames.map(toBytes)),
      (cause) => new Socket.SocketError({ reason: new Socket.SocketWriteError({ cause }) })
    )
  }

  close(event: Socket.CloseEvent): Effect.Effect<void> {
    this.closeEvent ??= event
    return closeWith(this.socket, event.code)
  }

  /** Does not wait, since the peer may have stopped reading. The fiber ends with the connection at the latest. */
  get halfClose(): Effect.Effect<unknown> {
    return Effect.forkDetach(Effect.ignore(this.socket.end), { startImmediately: true })
  }

  /** Closes even a socket that belongs to another Scope, which is what fails a pull that is waiting. */
  release(exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> {
    // A peer that has only half closed is still reading what was written.
    const shouldFlush = this.hasPeerEnded && !Exit.hasInterrupts(exit)
    const flush = shouldFlush ? Effect.exit(Effect.interruptible(this.socket.end)) : Effect.void
    return Effect.andThen(flush, this.socket.close)
  }

  private readonly readError = (cause: Effect.Error<AsyncSocket.Socket["receive"]>): Socket.SocketError => {
    if (this.closeEvent !== undefined) return closeError(this.closeEvent.code, this.closeEvent.reason)
    if (cause._tag === "Closed") return closeError(ABNORMAL_CLOSURE)
    if (cause._tag !== "EndOfStream") return new Socket.SocketError({ reason: new Socket.SocketReadError({ cause }) })

    this.hasPeerEnded = true
    return closeError(NORMAL_CLOSURE)
  }
}

export const toSocket = <R>(
  open: Effect.Effect<AsyncSocket.Socket, unknown, R>
): Effect.Effect<Socket.Socket, never, Exclude<R, Scope.Scope>> =>
  Effect.map(Effect.context<Exclude<R, Scope.Scope>>(), (services) => {
    const links: Array<Link> = []
    const linked = new Notify()

    const openHere = Effect.flatMap(Effect.context<Scope.Scope>(), (caller) =>
      Effect.provideContext(Effect.mapError(open, openError), Context.merge(services, caller) as Context.Context<R>)
    )
    const reader = Effect.uninterruptibleMask((restore) =>
      Effect.gen(function* () {
        const link = new Link(yield* restore(openHere))
        links.push(link)
        yield* Effect.addFinalizer((exit) => {
          links.splice(links.indexOf(link), 1)
          return link.release(exit)
        })

        linked.notifyAll()
        return link.reader
      })
    )

    const withLink = <E>(use: (link: Link) => Effect.Effect<void, E>): Effect.Effect<void, E> =>
      Effect.suspend(() => {
        const link = links.at(-1)
        if (link !== undefined) return use(link)
        return Effect.andThen(
          linked.until(() => links.length > 0),
          withLink(use)
        )
      })
    const writes: Socket.Writer = {
      write: (frame) => withLink((link) => (Socket.isCloseEvent(frame) ? link.close(frame) : link.send([frame]))),
      writeAll: (frames) => withLink((link) => link.send(frames))
    }
    const writer = Effect.acquireRelease(Effect.succeed(writes), () => links.at(-1)?.halfClose ?? Effect.void)

    return Socket.make({ reader, writer })
  })
