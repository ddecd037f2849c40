/** Who listens on which TCP address. */
import type { TcpAddress } from "@effect-pal/core/AsyncSocket"
import { networkError } from "@effect-pal/core/backend/thread"
import type { Binding, OnIncoming, Route } from "./Binding.js"
import { asSeenBy, boundHost, dialledHosts, overlap, sourceHost } from "./hosts.js"

const FIRST_CHOSEN_PORT = 49_152
const CHOSEN_PORTS = 16_384

interface Listener {
  readonly host: string
  readonly onIncoming: OnIncoming
}

export class Ports {
  private readonly listeners = new Map<number, Set<Listener>>()
  private chosen = 0

  /** Throws `NetworkError`. */
  bind(wanted: TcpAddress, onIncoming: OnIncoming): Binding {
    const host = boundHost(wanted.host)
    const port = wanted.port === 0 ? this.choose() : wanted.port
    if (this.find(host, port) !== undefined) throw networkError("EADDRINUSE", "listen", wanted)

    const listener = { host, onIncoming }
    const onPort = this.listeners.get(port) ?? new Set()
    this.listeners.set(port, onPort.add(listener))
    const unbind = () => {
      if (onPort.delete(listener) && onPort.size === 0) this.listeners.delete(port)
    }
    return { address: { host, port }, unbind }
  }

  /** Throws `NetworkError`. */
  route(address: TcpAddress): Route {
    const { port } = address
    for (const host of dialledHosts(address.host)) {
      const listener = this.find(host, port)
      if (listener === undefined) continue

      const [source, target] = [
        { host: sourceHost(host), port: this.choose() },
        { host, port }
      ]
      const seen = (end: TcpAddress) => ({ ...end, host: asSeenBy(listener.host, end.host) })
      return { onIncoming: listener.onIncoming, client: [source, target], server: [seen(target), seen(source)] }
    }
    throw networkError("ECONNREFUSED", "connect", address)
  }

  private find(host: string, port: number): Listener | undefined {
    return [...(this.listeners.get(port) ?? [])].find((listener) => overlap(listener.host, host))
  }

  /** One that nobody listens on, while there is one. */
  private choose(): number {
    for (let tries = 1; ; tries++) {
      const port = FIRST_CHOSEN_PORT + (this.chosen++ % CHOSEN_PORTS)
      if (!this.listeners.has(port) || tries === CHOSEN_PORTS) return port
    }
  }
}
