/** The simulated network, which is one machine's. */
import type { Address } from "@effect-pal/core/AsyncSocket"
import {
  type Connection,
  type Listening,
  networkError,
  type Receiver,
  type SocketBackend,
  showAddress
} from "@effect-pal/core/backend/thread"
import { NetworkError } from "@effect-pal/core/PalError"
import type { Disk } from "../disk/Disk.js"
import { type Faults, faultOf } from "../Faults.js"
import type { Random } from "../Random.js"
import type { Steps } from "../steps/Steps.js"
import type { OnIncoming, Route } from "./Binding.js"
import { Endpoint } from "./Endpoint.js"
import { Ports } from "./Ports.js"
import { SocketFiles } from "./SocketFiles.js"

const subjectOf = (address: Address): string => ("path" in address ? address.path : `:${address.port}`)

export class Network implements SocketBackend {
  private readonly ports = new Ports()
  private readonly files: SocketFiles

  constructor(
    private readonly steps: Steps,
    private readonly faults: Faults,
    private readonly random: Random,
    disk: Disk
  ) {
    this.files = new SocketFiles(disk)
  }

  connect(
    address: Address,
    receiver: Receiver,
    done: (result: Connection | Error) => void
  ): (done: () => void) => void {
    const { faults, random, steps } = this
    const subject = subjectOf(address)
    const verdict = faults.judge("connect", [subject])
    const { delayMillis, fault } = verdict
    let isWanted = true
    const finish = () => {
      if (!isWanted) return
      const route = fault === undefined ? this.route(address) : networkError("ECONNREFUSED", "connect", address)
      steps.timeline?.note("connects to", showAddress(address), "code" in route ? route.code : "", faultOf(verdict))
      if ("code" in route) return done(route)

      const wires = { steps, faults, random, subject }
      const [client, server] = [new Endpoint(wires, ...route.client), new Endpoint(wires, ...route.server)]
      client.peer = server
      server.peer = client
      done(client.attach(receiver))
      route.onIncoming((accepting) => server.attach(accepting))
    }
    if (delayMillis > 0) steps.timer(delayMillis, finish)
    else steps.add(finish)
    return (gaveUp) => {
      isWanted = false
      gaveUp()
    }
  }

  async listen(wanted: Address, _backlog: number, onIncoming: OnIncoming): Promise<Listening> {
    const { address, unbind } =
      "path" in wanted ? this.files.bind(wanted, onIncoming) : this.ports.bind(wanted, onIncoming)
    this.steps.timeline?.note("listens on", showAddress(address))
    return { address, close: async () => unbind() }
  }

  private route(address: Address): Route | NetworkError {
    try {
      return "path" in address ? this.files.route(address) : this.ports.route(address)
    } catch (error) {
      if (error instanceof NetworkError) return error
      throw error
    }
  }
}
