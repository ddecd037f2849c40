/** What sockets need from a layer family. Each error is a `NetworkError`. */

/** Where a TCP socket is. */
export interface TcpAddress {
  readonly host: string
  readonly port: number
}

/** A Unix socket's path. On Windows it names a pipe, and `\\.\pipe\` is put before it unless it is there. */
export interface LocalAddress {
  readonly path: string
}

/** Either kind of address. */
export type Address = TcpAddress | LocalAddress

/** Where a connection puts what it receives. */
export interface Receiver {
  /** The memory for the next read. It stays the same until `filled`. */
  buffer(): Uint8Array
  /** False asks for no more until `resume`. */
  filled(sizeBytes: number): boolean
  /** An orderly end if there is no error. A failure may follow one. */
  ended(error?: Error): void
}

export interface Connection {
  readonly localAddress: Address
  readonly remoteAddress: Address
  /** Starts reading, or goes on. */
  resume(): void
  /** True if the OS has taken it all. Otherwise `done` is called once, later, and before `close` calls back. */
  write(sources: ReadonlyArray<Uint8Array>, done: (error?: Error) => void): boolean
  end(done: (error?: Error) => void): void
  /** By `done`, no memory that it was given is in use. */
  close(reset: boolean, done: () => void): void
}

/** A connection that has come in and is not being read yet. */
export type Incoming = (receiver: Receiver) => Connection

export interface Listening {
  readonly address: Address
  close(): Promise<void>
}

export interface SocketBackend {
  /** Calls back once, later, unless the way to give up that it returns is taken first. That one calls back when it has. */
  connect(address: Address, receiver: Receiver, done: (result: Connection | Error) => void): (done: () => void) => void
  listen(address: Address, backlog: number, onIncoming: (incoming: Incoming | Error) => void): Promise<Listening>
}
