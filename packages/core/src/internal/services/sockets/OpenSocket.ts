/** The rules of a connection, above any backend's. */
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import { settleRaces } from "#twin/races.js"
import type * as AsyncSocket from "../../../AsyncSocket.js"
import type * as ConstBuffer from "../../../ConstBuffer.js"
import { Closed, EndOfStream, LimitExceeded, type NetworkError, type OutOfMemory } from "../../../PalError.js"
import type { Connection } from "../../backends/SocketBackend.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import type { Origin } from "../../backends/Watcher.js"
import { compareByIdentity } from "../../mechanisms/base/identity.js"
import { MAX_PENDING_SENDS } from "../../mechanisms/base/limits.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import type { Block } from "../../mechanisms/memory/Block.js"
import { bytesOf, Handle } from "../../mechanisms/memory/Handle.js"
import { lend } from "../../mechanisms/memory/loans.js"
import { showAddress } from "../../mechanisms/sockets/errors.js"
import type { ReceiveQueue } from "../../mechanisms/sockets/ReceiveQueue.js"
import { failWith, waitFor } from "../base/attempt.js"
import { bufferStream, byteStream, bytesSink, type Open } from "../base/bufferStreams.js"
import { ResetEvent } from "../base/ResetEvent.js"
import { type Holder, withHolder } from "../base/scopes.js"
import { watchWait } from "../base/watchWait.js"
import { exposed } from "../buffers/service.js"
import { Selectable } from "./Selectable.js"

type Socket = AsyncSocket.Socket

export class OpenSocket extends Selectable implements Socket {
  static {
    compareByIdentity(OpenSocket)
  }

  readonly localAddress: AsyncSocket.Address
  readonly remoteAddress: AsyncSocket.Address
  private pendingSends = 0
  /** Set once `end` was called. */
  private ended: ResetEvent | undefined = undefined
  private endError: Error | undefined = undefined
  private closed: Promise<void> | undefined = undefined

  /** `detach` closes the socket's own Scope. */
  constructor(
    private readonly connection: Connection,
    private readonly received: ReceiveQueue,
    private readonly detach: Effect.Effect<void>,
    driver: Driver
  ) {
    super(received.heap.watcher, driver)
    this.localAddress = connection.localAddress
    this.remoteAddress = connection.remoteAddress
    received.onChange = this.notify.notifyAll
    this.readOn()
  }

  get receive(): Socket["receive"] {
    const origin = watchedOrigin()
    const receive: Socket["receive"] = withHolder((holder, fiber) => {
      const pause = this.isReadable()
        ? settleRaces(fiber, this.driver)
        : this.watch("bytes from", origin, this.notify.until(this.isReadable))
      if (pause !== undefined) return Effect.flatMap(pause, () => receive)
      try {
        return Effect.succeed(this.take(holder, origin))
      } catch (thrown) {
        return failWith<never>(thrown)
      }
    })
    return receive
  }

  get stream(): Socket["stream"] {
    return bufferStream(this.untilEnd())
  }

  get byteStream(): Socket["byteStream"] {
    return byteStream(this.untilEnd())
  }

  get sink(): Socket["sink"] {
    return bytesSink("Socket.sink", (parts) => this.send(parts))
  }

  get end(): Socket["end"] {
    const origin = watchedOrigin()
    return Effect.suspend(() => {
      if (this.closed !== undefined) return Effect.fail(this.closedError())
      if (this.ended === undefined) {
        const ended = new ResetEvent()
        this.ended = ended
        this.connection.end((error) => {
          this.endError = error
          ended.set()
        })
      }
      return Effect.flatMap(this.watch("its send to", origin, this.ended.wait), () => this.outcome(this.endError))
    })
  }

  get close(): Effect.Effect<void> {
    return Effect.uninterruptible(Effect.zipRight(this.shut(false), this.detach))
  }

  get reset(): Effect.Effect<void> {
    return Effect.uninterruptible(Effect.zipRight(this.shut(true), this.detach))
  }

  send(buffers: ConstBuffer.Bytes | ReadonlyArray<ConstBuffer.Bytes>): Effect.Effect<void, AsyncSocket.SendError> {
    const origin = watchedOrigin()
    return Effect.suspend(() => {
      try {
        return this.write(Array.isArray(buffers) ? buffers : [buffers], origin)
      } catch (thrown) {
        return failWith<never>(thrown)
      }
    })
  }

  readonly isReadable = (): boolean =>
    !this.received.isEmpty || this.received.ending !== undefined || this.closed !== undefined

  take(holder: Holder, origin: Origin | undefined): ConstBuffer.Handle {
    const { received } = this
    this.checkOpen()
    if (received.isEmpty) throw received.ending ?? new EndOfStream({ address: showAddress(this.remoteAddress) })

    const handle = holder.own(received.take(), origin)
    this.watcher?.timeline?.noteBytes("receives from", showAddress(this.remoteAddress), handle.unsafeBytes)
    this.readOn()
    return exposed(handle)
  }

  shut(reset: boolean): Effect.Effect<void> {
    return Effect.promise(() => {
      this.closed ??= new Promise<void>((resolve) => this.connection.close(reset, resolve)).then(() =>
        this.received.dispose()
      )
      this.notify.notifyAll()
      return this.closed
    })
  }

  private untilEnd(): Open<NetworkError | OutOfMemory | Closed> {
    const pull = Effect.catchTag(this.receive, "EndOfStream", () => Effect.succeed(undefined))
    return Effect.map(Effect.scope, (scope) => Scope.extend(pull, scope))
  }

  private write(parts: ReadonlyArray<unknown>, origin: Origin | undefined): Effect.Effect<void> {
    this.checkOpen()
    if (this.ended !== undefined) throw new Closed({ resource: "Socket", detail: "has ended its sending" })
    if (this.pendingSends === MAX_PENDING_SENDS)
      throw new LimitExceeded({ resource: "sends waiting on one socket", limit: MAX_PENDING_SENDS })
    const sources = parts.map((part) => bytesOf("Socket.send", "buffers", part)).filter((bytes) => bytes.length > 0)
    let held: Array<Block>
    let endLoan: () => void
    let outcome: Effect.Effect<void> | undefined
    let onDone: ((outcome: Effect.Effect<void>) => void) | undefined
    const done = (error?: Error) => {
      this.pendingSends--
      endLoan()
      for (const block of held) block.release()
      outcome = this.outcome(error)
      onDone?.(outcome)
    }
    if (sources.length === 0 || this.connection.write(sources, done)) return Effect.void
    this.pendingSends++
    endLoan = lend(sources)
    held = parts.filter((part) => part instanceof Handle).map((handle) => handle.block.retain())
    const sent = waitFor((resume) => {
      if (outcome === undefined) onDone = resume
      else resume(outcome)
    })
    return this.watch("its send to", origin, sent)
  }

  private watch(what: string, origin: Origin | undefined, wait: Effect.Effect<void>): Effect.Effect<void> {
    return watchWait(this.watcher, () => `${what} ${showAddress(this.remoteAddress)}`, origin, wait)
  }

  /** Once it is closed, the backend can no longer tell what was sent. */
  private outcome(error: Error | undefined): Effect.Effect<void> {
    const failure = this.closed === undefined ? error : this.closedError()
    return failure === undefined ? Effect.void : failWith(failure)
  }

  private readOn(): void {
    if (!this.received.isPaused || !this.received.hasRoom) return
    this.received.isPaused = false
    this.connection.resume()
  }

  private closedError(): Closed {
    return new Closed({ resource: "Socket" })
  }

  private checkOpen(): void {
    if (this.closed !== undefined) throw this.closedError()
  }
}
