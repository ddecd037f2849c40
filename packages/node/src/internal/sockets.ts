/** Sockets through `node:net`, which is loaded when the first is made. */
import type * as Net from "node:net"
import type { Address } from "@effect-pal/core/AsyncSocket"
import {
  type Connection,
  fitLocalPath,
  type Incoming,
  networkError,
  type Receiver,
  type SocketBackend
} from "@effect-pal/core/backend/thread"
import { checkNetworkAllowed, isDenial } from "./permissions.js"
import { IS_CHECKED_NODE } from "./runtime.js"

const PIPES = "\\\\.\\pipe\\"
/** The size of `sun_path` on macOS and the BSDs, less its NUL. */
const BSD_MAX_PATH_BYTES = 103
/** As much as Linux lets a socket hold by default. A peer that has only stopped reading could send for ever. */
const REST_BYTES = 32 << 20

const net = () => process.getBuiltinModule("node:net")

const explain = (cause: unknown, syscall: string, address: Address): Error =>
  networkError(
    isDenial(cause) ? "EACCES" : ((cause as NodeJS.ErrnoException).code ?? "UNKNOWN"),
    syscall,
    address,
    cause
  )

const toNode = (address: Address): Address => {
  checkNetworkAllowed(address)
  if (!("path" in address)) return address
  const { path } = address
  if (process.platform === "win32") return { path: /^[\\/]{2}[.?][\\/]pipe[\\/]/i.test(path) ? path : PIPES + path }

  const fitted = process.platform === "linux" ? fitLocalPath(path) : fitLocalPath(path, BSD_MAX_PATH_BYTES)
  if (fitted === undefined) throw Object.assign(new Error("the path is too long"), { code: "ENAMETOOLONG" })
  return { path: fitted }
}

const NEVER_DETACHED = new ArrayBuffer(0)

/** Node 26 asks a view's `buffer` whether it is detached, in a way that throws for shared memory, which never is. */
class ReadTarget extends Uint8Array<ArrayBufferLike> {
  static {
    Object.defineProperty(ReadTarget.prototype, "buffer", { value: NEVER_DETACHED })
  }
}

/** The options of a socket that reads straight into the receiver's shared memory. */
const readingInto = (receiver: Receiver): object => ({
  allowHalfOpen: true,
  onread: {
    buffer() {
      const { buffer, byteOffset, length } = receiver.buffer()
      return new ReadTarget(buffer, byteOffset, length)
    },
    callback: (count) => receiver.filled(count)
  } satisfies Net.OnReadOpts
})

/** -1 if it has none, as on Windows. */
const descriptorOf = (socket: Net.Socket): number => (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1

/**
 * libuv takes a hang-up after a short read for the end of the stream, and so misses a reset that came right behind the
 * last bytes. One more read tells them apart. A socket has no descriptor on Windows, where libuv does not do this.
 */
const missedReset = (socket: Net.Socket): unknown => {
  const descriptor = descriptorOf(socket)
  try {
    if (descriptor >= 0) process.getBuiltinModule("node:fs").readSync(descriptor, new Uint8Array(1))
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "ECONNRESET") return cause
  }
  return undefined
}

/** Says whether the receiver wants more. */
const copyInto = (receiver: Receiver, bytes: Uint8Array): boolean => {
  let hasRoom = true
  for (let offset = 0; offset < bytes.length; ) {
    const target = receiver.buffer()
    const part = bytes.subarray(offset, offset + target.length)
    target.set(part)
    offset += part.length
    hasRoom = receiver.filled(part.length)
  }
  return hasRoom
}

/** Takes what Node and the kernel hold for a socket that is about to be closed. */
const readRest = (socket: Net.Socket, receiver: Receiver): void => {
  // Each read is reported as "data".
  while (socket.readableLength > 0 && socket.read() !== null);
  const descriptor = descriptorOf(socket)
  if (descriptor < 0 || "encrypted" in socket) return

  const piece = new Uint8Array(64 * 1024)
  for (let total = 0; total < REST_BYTES; ) {
    let count: number
    try {
      count = process.getBuiltinModule("node:fs").readSync(descriptor, piece)
    } catch {
      // There is no more, and the failure of the send is reported in place of this one.
      return
    }
    if (count === 0) return
    copyInto(receiver, piece.subarray(0, count))
    total += count
  }
}

type Peer = Pick<Net.Socket, "remoteAddress" | "remotePort">

class NetConnection implements Connection {
  readonly localAddress: Address
  readonly remoteAddress: Address
  private readonly canReset: boolean
  private hasClosed = false
  private failure: Error | undefined = undefined
  /** Node calls back neither a write nor an end in every way that a socket can close. */
  private readonly pending = new Set<(error?: Error) => void>()

  /** `known` is the address that was connected to or listened on. The OS forgets the peer's at a reset. */
  constructor(
    private readonly socket: Net.Socket,
    receiver: Receiver,
    known: Address,
    { remoteAddress, remotePort }: Peer = socket
  ) {
    const { localAddress, localPort } = socket
    this.canReset = localPort !== undefined && !("encrypted" in socket)
    this.localAddress =
      localAddress === undefined || localPort === undefined ? known : { host: localAddress, port: localPort }
    this.remoteAddress =
      remoteAddress === undefined || remotePort === undefined ? known : { host: remoteAddress, port: remotePort }
    socket.setNoDelay(true)
    // Node closes a socket whose write fails, though the peer may have sent its reason before it left.
    const destroy = socket.destroy.bind(socket)
    socket.destroy = (cause?: NodeJS.ErrnoException, ...rest) => {
      if (cause?.syscall === "write" && !socket.destroyed) readRest(socket, receiver)
      return destroy(cause, ...rest)
    }
    socket.on("end", () => {
      const reset = missedReset(socket)
      if (reset === undefined) receiver.ended()
      else socket.destroy(reset as Error)
    })
    socket.on("error", (cause: NodeJS.ErrnoException) => {
      this.failure ??= explain(cause, cause.syscall ?? "read", this.remoteAddress)
    })
    socket.on("close", () => {
      this.hasClosed = true
      this.failure ??= networkError("EPIPE", "write", this.remoteAddress)
      receiver.ended(this.failure)
      for (const done of this.pending) done(this.failure)
      this.pending.clear()
    })
  }

  resume(): void {
    this.socket.resume()
  }

  write(sources: ReadonlyArray<Uint8Array>, done: (error?: Error) => void): boolean {
    const { socket } = this
    if (socket.destroyed) return this.failLater(done)
    const last = sources.length - 1
    if (last > 0) socket.cork()
    for (let index = 0; index < last; index++) socket.write(sources[index])
    socket.write(sources[last], (error) => this.finish(done, error))
    if (last > 0) socket.uncork()
    if (socket.writableLength === 0 && socket.errored === null && !socket.destroyed) return true
    this.pending.add(done)
    return false
  }

  end(done: (error?: Error) => void): void {
    const { socket } = this
    if (socket.destroyed) return void this.failLater(done)
    this.pending.add(done)
    const end = () => socket.destroyed || socket.end((error?: Error | null) => this.finish(done, error))
    // Node is told only when the writes have gone, so that the socket can be reset until then.
    if (socket.writableLength > 0) socket.write(new Uint8Array(), end)
    else end()
  }

  close(reset: boolean, done: () => void): void {
    const { socket } = this
    this.whenClosed(done)
    // libuv refuses to reset a socket that is half closing.
    const isHalfClosing = socket.writableEnded && !socket.writableFinished
    if (reset && this.canReset && !socket.destroyed && !isHalfClosing) socket.resetAndDestroy()
    else socket.destroy()
  }

  /** A failure is reported when the socket has closed, by which time the OS has let go of the memory. */
  private finish(done: (error?: Error) => void, error: Error | null | undefined): void {
    if (!error && this.socket.errored === null && this.pending.delete(done)) done()
  }

  private failLater(done: (error?: Error) => void): false {
    this.whenClosed(() => done(this.failure))
    return false
  }

  private whenClosed(callback: () => void): void {
    if (this.hasClosed) queueMicrotask(callback)
    else this.pending.add(callback)
  }
}

/** A server has no `onread` option, so its connection's handle is moved to a socket that has. */
const accepted = (socket: Net.Socket, address: Address): Incoming => {
  socket.on("error", () => {})
  const peer = { remoteAddress: socket.remoteAddress, remotePort: socket.remotePort }
  return (receiver) => {
    const inner = socket as { _handle?: object | null }
    const handle = inner._handle
    if (!IS_CHECKED_NODE || !handle) return adopted(socket, address, peer)(receiver)
    inner._handle = null
    socket.destroy()
    const options = { ...readingInto(receiver), handle, pauseOnCreate: true } as Net.SocketConstructorOpts
    return new NetConnection(new (net().Socket)(options), receiver, address, peer)
  }
}

/** Any socket can be read in this way, at the cost of a copy. */
export const adopted =
  (socket: Net.Socket, address: Address, peer?: Peer): Incoming =>
  (receiver) => {
    socket.allowHalfOpen = true
    socket.pause().on("data", (bytes) => copyInto(receiver, bytes) || socket.pause())
    if (socket.readableEnded) receiver.ended()
    return new NetConnection(socket, receiver, address, peer)
  }

export const sockets: SocketBackend = {
  connect(address, receiver, done) {
    const socket = new (net().Socket)(IS_CHECKED_NODE ? readingInto(receiver) : { allowHalfOpen: true })
    let failure: unknown
    let onClose = () => done(explain(failure, "connect", address))
    const onError = (cause: unknown) => {
      failure = cause
    }
    socket.on("error", onError).on("close", () => onClose())
    socket.once("connect", () => {
      onClose = () => {}
      done(IS_CHECKED_NODE ? new NetConnection(socket, receiver, address) : adopted(socket, address)(receiver))
    })
    try {
      socket.connect(toNode(address))
    } catch (cause) {
      socket.destroy(cause as Error)
    }
    return (gaveUp) => {
      onClose = gaveUp
      socket.destroy()
    }
  },

  listen: (address, backlog, onIncoming) =>
    new Promise((resolve, reject) => {
      const server = net().createServer({ allowHalfOpen: true, pauseOnConnect: true })
      const fail = (cause: unknown) => reject(explain(cause, "listen", address))
      server.once("error", fail).once("listening", () => {
        const bound = server.address() as Net.AddressInfo
        const known = "path" in address ? address : { host: bound.address, port: bound.port }
        server.off("error", fail).on("error", (cause) => onIncoming(explain(cause, "accept", known)))
        server.on("connection", (socket) => {
          // One that was reset before it got here has no peer to name.
          if ("port" in known && socket.remotePort === undefined) socket.destroy()
          else onIncoming(accepted(socket, known))
        })
        // The descriptor is closed at once. Node's own callback would wait for the connections too.
        resolve({ address: known, close: async () => void server.close() })
      })
      try {
        server.listen({ ...toNode(address), backlog })
      } catch (cause) {
        fail(cause)
      }
    })
}
