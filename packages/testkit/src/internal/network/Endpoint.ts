/** One end of a simulated connection. Bytes reach the other in order, in pieces and at times that the seed decides. */
import type { Address } from "@effect-pal/core/AsyncSocket"
import { assert, present } from "@effect-pal/core/backend/base"
import { type Connection, networkError, type Receiver, showAddress } from "@effect-pal/core/backend/thread"
import { type Faults, faultOf, SPARED } from "../Faults.js"
import type { Random } from "../Random.js"
import type { Steps } from "../steps/Steps.js"
import { showBytes } from "../trace/Recorder.js"
import { Queue } from "./Queue.js"

/** What the two kernels hold between them for one direction. Past it, a send waits. */
const WINDOW_BYTES = 256 * 1024
/** How much of that the receiver's kernel has. The rest is still the sender's, and a TCP reset drops it. */
const RECEIVED_BYTES = 128 * 1024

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

/** Takes up to `most` bytes off the front of the runs, as one system call does, and gives a copy. */
const takeFirst = (sources: Array<Uint8Array>, most: number): Uint8Array => {
  const taken: Array<Uint8Array> = []
  for (let left = most; left > 0 && sources.length > 0; ) {
    const piece = sources[0].subarray(0, left)
    if (piece.length === sources[0].length) sources.shift()
    else sources[0] = sources[0].subarray(piece.length)
    taken.push(piece)
    left -= piece.length
  }
  return Buffer.concat(taken)
}

export class Endpoint implements Connection {
  peer!: Endpoint
  private receiver: Receiver | undefined = undefined
  private readonly writes = new Queue<Write>()
  /** On its way here. */
  private readonly inbound = new Queue<{ bytes: Uint8Array | undefined; readonly dueMillis: number }>()
  private inboundBytes = 0
  private isReading = false
  private isScheduled = false
  private hasSentEnd = false
  private hasReceivedEnd = false
  /** The kernel knows that the peer has reset. The program learns it from a write, or once it has read all before it. */
  private isReset = false
  /** The program has closed it. */
  private isClosed = false
  /** The kernel has closed it, for the program or because Node does so at any failure. */
  private isGone = false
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

  close(reset: boolean, done: () => void): void {
    const { steps } = this.wires
    this.isClosed = true
    steps.timeline?.note(this.isAbrupt(reset) ? "resets" : "closes", `the socket to ${showAddress(this.remoteAddress)}`)
    steps.add(() => {
      this.fail("EPIPE", "write", reset)
      done()
    })
  }

  private get isTcp(): boolean {
    return "port" in this.localAddress
  }

  /** Closing with bytes unread is a reset too, and the only one that a Unix socket has. */
  private isAbrupt(reset: boolean): boolean {
    return (reset && this.isTcp) || this.inboundBytes > 0
  }

  private breakBoth(): void {
    for (const end of [this, this.peer]) end.fail("ECONNRESET", "read")
  }

  /** Closes it in the kernel, and fails all that waits. */
  private fail(code: string, syscall: string, reset = false): void {
    if (!this.isGone) {
      this.isGone = true
      if (this.isAbrupt(reset)) this.peer.takeReset()
      else if (!this.hasSentEnd) this.peer.take(undefined, 0)
      this.peer.schedule()
    }

    this.failure ??= networkError(code, syscall, this.remoteAddress)
    this.inbound.takeAll()
    this.inboundBytes = 0
    this.receiver?.ended(this.failure)
    for (const { done } of this.writes.takeAll()) done(this.failure)
  }

  /** With no bytes, it is the end of the stream. */
  private take(bytes: Uint8Array | undefined, dueMillis: number): void {
    if (this.isGone) return
    this.inbound.push({ bytes, dueMillis })
    this.inboundBytes += bytes?.length ?? 0
    this.hasReceivedEnd = bytes === undefined
    this.schedule()
  }

  /** What has arrived can still be read. In TCP that includes an end, which then hides the reset from the reader. */
  private takeReset(): void {
    const { inbound } = this
    const keptBytes = this.isTcp ? RECEIVED_BYTES : WINDOW_BYTES
    this.isReset = true
    if (this.hasReceivedEnd && (!this.isTcp || this.inboundBytes > keptBytes)) {
      inbound.pop()
      this.hasReceivedEnd = false
    }

    while (this.inboundBytes > keptBytes) {
      const { bytes, dueMillis } = present(inbound.pop(), "the bytes that are counted are in the queue")
      assert(bytes !== undefined, "the end is last in the queue, and was taken off")
      const kept = bytes.subarray(0, Math.max(0, bytes.length - (this.inboundBytes - keptBytes)))
      this.inboundBytes -= bytes.length - kept.length
      if (kept.length > 0) inbound.push({ bytes: kept, dueMillis })
    }
    this.schedule()
  }

  private schedule(millis = 0): void {
    if (millis > 0) return void this.wires.steps.timer(millis, () => this.schedule())
    if (this.isScheduled) return
    this.isScheduled = true
    this.wires.steps.add(() => {
      this.isScheduled = false
      if (this.isClosed) return
      const isResetNext = this.isReset && this.isReading && this.inbound.length === 0
      if (this.isGone || isResetNext) return this.fail("ECONNRESET", "read")
      this.transmit()
      this.deliver()
    })
  }

  private transmit(): void {
    const { peer, writes } = this
    while (writes.first !== undefined && peer.inboundBytes < WINDOW_BYTES) {
      const { done, dueMillis, sources } = writes.first
      if (sources !== undefined && peer.isGone) {
        if (this.isReset || !this.isTcp) {
          this.deliverRest()
          return this.fail(this.isTcp && !this.hasReceivedEnd ? "ECONNRESET" : "EPIPE", "write")
        }
        // TCP learns that nobody is there only from the answer to these bytes.
        this.isReset = true
      }

      const piece = sources && takeFirst(sources, WINDOW_BYTES - peer.inboundBytes)
      this.hasSentEnd = sources === undefined
      peer.take(piece, dueMillis)
      if ((sources?.length ?? 0) > 0) continue
      writes.shift()
      done()
    }
  }

  /** Before a failed send closes it, all that its kernel has is read, however full the receiver is. */
  private deliverRest(): void {
    const { inbound, receiver } = this
    const sources = inbound.takeAll().flatMap(({ bytes }) => bytes ?? [])
    while (receiver !== undefined && sources.length > 0) {
      const target = receiver.buffer()
      const piece = takeFirst(sources, target.length)
      target.set(piece)
      receiver.filled(piece.length)
    }
  }

  /** One read: of all that is due, or of a part of it. */
  private deliver(): void {
    const { inbound, receiver } = this
    const { random, steps } = this.wires
    if (receiver === undefined || !this.isReading || inbound.first === undefined) return
    if (inbound.first.dueMillis > steps.now()) return this.schedule(inbound.first.dueMillis - steps.now())
    if (inbound.first.bytes === undefined) {
      // Node reads no more after this.
      this.isReading = false
      return receiver.ended()
    }

    const target = receiver.buffer()
    const most = Math.min(target.length, this.inboundBytes)
    const wanted = random.below(2) === 0 ? most : 1 + random.below(most)
    let filled = 0
    for (
      let next: typeof inbound.first = inbound.first;
      filled < wanted && next?.bytes !== undefined && next.dueMillis <= steps.now();
      next = inbound.first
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
