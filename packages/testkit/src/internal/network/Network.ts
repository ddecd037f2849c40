/** The simulated network. It is one machine, so every host name means this one. */
import type { Address } from "@effect-pal/core/AsyncSocket"
import {
  type Connection,
  type Incoming,
  type Listening,
  networkError,
  type Receiver,
  type SocketBackend,
  showAddress
} from "@effect-pal/core/backend/thread"
import { type Faults, faultOf } from "../Faults.js"
import type { Random } from "../Random.js"
import type { Steps } from "../steps/Steps.js"
import { Endpoint } from "./Endpoint.js"

const FIRST_CHOSEN_PORT = 49_152
const CHOSEN_PORTS = 16_384

const keyOf = (address: Address): string => ("path" in address ? address.path : `:${address.port}`)

export class Network implements SocketBackend {
  private readonly listeners = new Map<string, (incoming: Incoming) => void>()
  private chosen = 0

  constructor(
    private readonly steps: Steps,
    private readonly faults: Faults,
    private readonly random: Random
  ) {}

  connect(
    address: Address,
    receiver: Receiver,
    done: (result: Connection | Error) => void
  ): (done: () => void) => void {
    const { faults, random, steps } = this
    const subject = keyOf(address)
    const verdict = faults.judge("connect", [subject])
    const { delayMillis, fault } = verdict
    let isWanted = true
    const finish = () => {
      if (!isWanted) return
      const onIncoming = fault === undefined ? this.listeners.get(subject) : undefined
      steps.timeline?.note("connects to", showAddress(address), onIncoming ? "" : "ECONNREFUSED", faultOf(verdict))
      if (onIncoming === undefined) return done(networkError("ECONNREFUSED", "connect", address))
      const own = "path" in address ? address : { host: "127.0.0.1", port: this.choosePort() }
      const wires = { steps, faults, random, subject }
      const [client, server] = [new Endpoint(wires, own, address), new Endpoint(wires, address, own)]
      client.peer = server
      server.peer = client
      done(client.attach(receiver))
      onIncoming((accepting) => server.attach(accepting))
    }
    if (delayMillis > 0) steps.timer(delayMillis, finish)
    else steps.add(finish)
    return (gaveUp) => {
      isWanted = false
      gaveUp()
    }
  }

  async listen(wanted: Address, _backlog: number, onIncoming: (incoming: Incoming) => void): Promise<Listening> {
    const address = "port" in wanted && wanted.port === 0 ? { ...wanted, port: this.choosePort() } : wanted
    if (this.listeners.has(keyOf(address))) throw networkError("EADDRINUSE", "listen", address)
    this.listeners.set(keyOf(address), onIncoming)
    this.steps.timeline?.note("listens on", showAddress(address))
    return { address, close: async () => void this.listeners.delete(keyOf(address)) }
  }

  private choosePort(): number {
    return FIRST_CHOSEN_PORT + (this.chosen++ % CHOSEN_PORTS)
  }
}
