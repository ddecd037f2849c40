/** Who listens on which Unix socket. Each is an entry of the simulated disk, found by Linux's rules for paths. */
import { posix } from "node:path"
import type { LocalAddress } from "@effect-pal/core/AsyncSocket"
import { fitLocalPath, networkError } from "@effect-pal/core/backend/thread"
import type { Disk } from "../disk/Disk.js"
import { Errno } from "../disk/Errno.js"
import { type Node, WRITE } from "../disk/nodes.js"
import { makeFolders } from "../disk/snapshot.js"
import type { Binding, OnIncoming, Route } from "./Binding.js"

/** What `listen` says in place of the disk's codes. libuv turns a missing folder into `EACCES`, as Windows has it. */
const LISTEN_CODES: Readonly<Record<string, string>> = { EEXIST: "EADDRINUSE", ENOENT: "EACCES" }

const onPath = <A>(syscall: "listen" | "connect", address: LocalAddress, use: (path: string) => A): A => {
  if (fitLocalPath(address.path) === undefined) throw networkError("ENAMETOOLONG", syscall, address)
  try {
    return use(address.path)
  } catch (cause) {
    if (!(cause instanceof Errno)) throw cause
    throw networkError((syscall === "listen" && LISTEN_CODES[cause.code]) || cause.code, syscall, address)
  }
}

export class SocketFiles {
  private readonly listeners = new Map<Node, { readonly address: LocalAddress; readonly onIncoming: OnIncoming }>()

  constructor(private readonly disk: Disk) {}

  /** Throws `NetworkError`. */
  bind(address: LocalAddress, onIncoming: OnIncoming): Binding {
    const { boot, hasFileSystem, volume } = this.disk
    const node = onPath("listen", address, (path) => {
      // The program then makes its folders on some other disk.
      if (!hasFileSystem) makeFolders(volume, posix.resolve("/", path, ".."))
      return volume.makeSocket(path)
    })
    this.listeners.set(node, { address, onIncoming })

    // A process that a power cut ended leaves its socket behind.
    const unbind = () => {
      if (this.listeners.delete(node) && boot === this.disk.boot) this.unlink(address.path)
    }
    return { address, unbind }
  }

  /** Throws `NetworkError`. */
  route(address: LocalAddress): Route {
    const { volume } = this.disk
    const node = onPath("connect", address, (path) => {
      volume.access(path, WRITE)
      return volume.find("connect", path, true)
    })

    const listener = this.listeners.get(node)
    if (listener === undefined) throw networkError("ECONNREFUSED", "connect", address)
    return { onIncoming: listener.onIncoming, client: [address, address], server: [listener.address, listener.address] }
  }

  /** libuv removes whatever has the name by now, and ignores a failure. */
  private unlink(path: string): void {
    try {
      this.disk.volume.unlink(path)
    } catch (error) {
      if (!(error instanceof Errno)) throw error
    }
  }
}
