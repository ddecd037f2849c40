/** One end of a simulated connection. Bytes reach the other in order, in pieces and at times that the seed decides. */
import type { Address } from "@effect-pal/core/AsyncSocket"
import { type Connection, networkError, type Receiver, showAddress } from "@effect-pal/core/backend/thread"
import { type Faults, faultOf, SPARED } from "../Faults.js"
import type { Random } from "../Random.js"
import type { Steps } from "../steps/Steps.js"
import { showBytes } from "../trace/Recorder.js"

/** What the two kernels hold between them for one direction. Past it, a send waits. */
const WINDOW_BYTES = 256 * 1024

export interface Wires {
  readonly steps: Steps
  readonly faults: Faults
  readonly random: Random
  /** The listener's address, which fault rules name. */
  readonly subject: string
}

/** With no sources, it is the end of the stream. */
interface Write {
  readonly sources: Array<Uint8Array> | undefined
  readonly dueMillis: number
  readonly done: (error?: Error) => void
}

export class Endpoint implements Connection {
  peer!: Endpoint
  private receiver: Receiver | undefined = undefined
  private readonly writes: Array<Write> = []
  /** On its way here. */
  private readonly inbound: Array<{ bytes: Uint8Array | undefined; readonly dueMillis: number }> = []
  private inboundBytes = 0
  private isReading = false
  private isScheduled = false
  private hasEnded = false
  private isClosed = false
  private failure: Error | undefined = undefined

  constructor(
    private readonly wires: Wires,
    readonly localAddress: Address,
    readonly remoteAddress: Address
  ) {}

  attach(receiver: Receiver): this {
    this.receiver = receiver
    if (this.failure !== undefined) receiver.ended(this.failure)
    return this
  }

  resume(): void {
    this.isReading = true
    this.schedule()
  }

  write(sources: ReadonlyArray<Uint8Array> | undefined, done: (error?: Error) => void): boolean {
    const { faults, steps, subject } = this.wires
    const verdict = sources === undefined ? SPARED : faults.judge("send", [subject])
    const { delayMillis, fault } = verdict
    const action = sources === undefined ? "ends its sending to" : "sends to"
    steps.timeline?.note(action, showAddress(this.remoteAddress), sources && showBytes(sources), faultOf(verdict))
    if (fault !== undefined) steps.add(() => this.breakBoth())
    this.writes.push({ sources: sources && [...sources], dueMillis: steps.now() + delayMillis, done })
    this.schedule()
    return false
  }

  end(done: (error?: Error) => void): void {
    this.write(undefined, done)
  }

  /** As in TCP, closing with bytes unread is a reset. */
  close(reset: boolean, done: () => void): void {
    const { steps } = this.wires
    const isAbrupt = (reset && "port" in this.localAddress) || this.inboundBytes > 0
    this.isClosed = true
    steps.timeline?.note(isAbrupt ? "resets" : "closes", `the socket to ${showAddress(this.remoteAddress)}`)
    steps.add(() => {
      this.fail()
      if (isAbrupt) this.peer.fail()
      else if (!this.hasEnded) this.peer.take(undefined, 0)
      this.peer.schedule()
      done()
    })
  }

  private breakBoth(): void {
    this.fail()
    this.peer.fail()
  }

  private fail(): void {
    this.failure ??= networkError("ECONNRESET", "read", this.remoteAddress)
    this.inbound.length = this.inboundBytes = 0
    this.receiver?.ended(this.failure)
    for (const { done } of this.writes.splice(0)) done(this.failure)
  }

  private take(bytes: Uint8Array | undefined, dueMillis: number): void {
    this.inbound.push({ bytes, dueMillis })
    this.inboundBytes += bytes?.length ?? 0
    this.schedule()
  }

  private schedule(millis = 0): void {
    if (millis > 0) return void this.wires.steps.timer(millis, () => this.schedule())
    if (this.isScheduled) return
    this.isScheduled = true
    this.wires.steps.add(() => {
      this.isScheduled = false
      if (this.isClosed) return
      if (this.failure !== undefined) return this.fail()
      this.transmit()
      this.deliver()
    })
  }

  private transmit(): void {
    const { peer, writes } = this
    while (writes.length > 0 && peer.inboundBytes < WINDOW_BYTES) {
      const [{ done, dueMillis, sources }] = writes
      if (sources !== undefined && peer.failure !== undefined) return this.fail()
      const source = sources?.shift()
      const piece = source?.subarray(0, WINDOW_BYTES - peer.inboundBytes)
      if (source !== undefined && piece!.length < source.length) sources!.unshift(source.subarray(piece!.length))
      this.hasEnded = sources === undefined
      peer.take(piece && new Uint8Array(piece), dueMillis)
      if ((sources?.length ?? 0) > 0) continue
      writes.shift()
      done()
    }
  }

  /** One read: of all that is due, or of a part of it. */
  private deliver(): void {
    const { inbound, receiver } = this
    const { random, steps } = this.wires
    if (receiver === undefined || !this.isReading || inbound.length === 0) return
    if (inbound[0].dueMillis > steps.now()) return this.schedule(inbound[0].dueMillis - steps.now())
    if (inbound[0].bytes === undefined) return receiver.ended()
    const target = receiver.buffer()
    const most = Math.min(target.length, this.inboundBytes)
    const wanted = random.below(2) === 0 ? most : 1 + random.below(most)
    let filled = 0
    for (
      let [next] = inbound;
      filled < wanted && next?.bytes !== undefined && next.dueMillis <= steps.now();
      [next] = inbound
    ) {
      const piece = next.bytes.subarray(0, wanted - filled)
      target.set(piece, filled)
      filled += piece.length
      if (piece.length === next.bytes.length) inbound.shift()
      else next.bytes = next.bytes.subarray(piece.length)
    }
    this.inboundBytes -= filled
    this.isReading = receiver.filled(filled)
    this.schedule()
    this.peer.schedule()
  }
}
