/**
 * An ordered channel in each direction between a parent and one child. Sending never waits and never fails.
 *
 * Each direction is a ring with one writer and one reader:
 *
 *   tail, frames posted | head, frames taken | data       (each group has a cache line to itself)
 *   frame:  payload words | sequence | kind | job | payload
 *
 * 1. A frame exists once `tail` is stored past it, so a writer killed earlier has sent nothing.
 * 2. A frame that is large, has attachments or finds the ring full is posted to the port instead.
 * 3. Sequence numbers merge the two paths back into the order of sending.
 * 4. A frame never wraps. A length of `SKIP` says that the next one is at the start.
 */

import type { Port } from "../../../backends/ThreadBackend.js"
import { Header } from "../../codec/format.js"
import { Lenience } from "../../codec/Lenience.js"
import { renewPorts } from "../../codec/moves.js"
import { Delivery, Parcel, type Route } from "../../codec/Parcel.js"
import { Region } from "../../codec/Region.js"
import type { Attachments } from "../../codec/Writer.js"
import type { Neighbour, Notice } from "../../memory/RemoteRefs.js"
import type { FrameHandler } from "../Transport.js"
import { RingFrame } from "./frames.js"

const TAIL = 0
const POSTED = 1
const HEAD = 16
const TAKEN = 17
const DATA = 32
const HEADER_WORDS = 4
const SKIP = -1
/** A frame may take half of it. */
const RING_WORDS = 256 * 1024

interface Posted {
  readonly sequence: number
  readonly kind: number
  readonly job: number
  readonly bytes: ArrayBuffer
  readonly attachments: ReadonlyArray<unknown> | undefined
}

export class Channel {
  /** Who is at the other end, for the handles that arrive. */
  readonly neighbour: Neighbour
  /** The size of what the last `poll` that found frames has handed over. */
  polledWords = 0
  /** While it is set, what arrives is left where it is. */
  isPaused = false
  private readonly out: Int32Array
  private readonly in: Int32Array
  private readonly outRegion: Region
  private readonly inRegion: Region
  private readonly ringWords: number
  private tail = 0
  private knownHead = 0
  private head = 0
  private knownTail = 0
  private taken = 0
  private sent = 0
  private received = 0
  private early: Posted | undefined = undefined
  private polling = false

  constructor(
    memory: SharedArrayBuffer,
    side: "parent" | "child",
    private readonly port: Port,
    private readonly route: Route,
    private readonly handler: FrameHandler,
    /** Wakes the other end. */
    private readonly wakePeer: () => void,
    meet: (send: (notice: Notice) => void) => Neighbour
  ) {
    const half = memory.byteLength / 2
    this.ringWords = half / 4 - DATA
    this.outRegion = new Region(memory, side === "parent" ? 0 : half, half)
    this.inRegion = new Region(memory, side === "parent" ? half : 0, half)
    this.out = this.outRegion.words
    this.in = this.inRegion.words
    // Last, since a new child is sent notices at once.
    this.neighbour = meet((notice) => this.post(RingFrame.Notice, 0, notice))
  }

  /** `ringWords` is a power of two. */
  static allocate(ringWords: number = RING_WORDS): SharedArrayBuffer {
    return new SharedArrayBuffer(2 * 4 * (DATA + ringWords))
  }

  /** Frames that went to the port and that the other end has not read. */
  get unread(): number {
    return (Atomics.load(this.out, POSTED) - Atomics.load(this.out, TAKEN)) | 0
  }

  /** Whether the ring holds more words than this that the other end has not read. */
  isAheadBy(words: number): boolean {
    if (((this.tail - this.knownHead) | 0) <= words) return false
    this.knownHead = Atomics.load(this.out, HEAD)
    return ((this.tail - this.knownHead) | 0) > words
  }

  get hasFrames(): boolean {
    if (this.isPaused) return false
    return Atomics.load(this.in, TAIL) !== this.head || Atomics.load(this.in, POSTED) !== this.taken
  }

  /** Sends a value that holds no handle. */
  post(kind: number, job: number, value: unknown, attachments?: Attachments, lenience: number = Lenience.None): void {
    const parcel = Parcel.take()
    parcel.writer.attachments = attachments
    parcel.add(this.route, "message", value, lenience)
    parcel.seal()
    this.send(kind, job, parcel)
    parcel.recycle()
  }

  /** Sends a sealed parcel. */
  send(kind: number, job: number, parcel: Parcel): void {
    const { out } = this
    const { writer } = parcel
    const { attachments } = writer
    const sequence = this.sent
    this.sent = (sequence + 1) | 0
    const words = HEADER_WORDS + writer.totalWords
    if (attachments === undefined && this.makeRoom(words)) {
      const at = DATA + (this.tail & (this.ringWords - 1))
      out[at] = writer.totalWords
      out[at + 1] = sequence
      out[at + 2] = kind
      out[at + 3] = job
      writer.copyTo(this.outRegion, at + HEADER_WORDS)
      this.tail = (this.tail + words) | 0
      Atomics.store(out, TAIL, this.tail)
    } else {
      if (attachments !== undefined) renewPorts(attachments)
      const bytes = writer.toBuffer()
      const frame: Posted = { sequence, kind, job, bytes, attachments: attachments?.values }
      this.port.post(frame, [bytes, ...(attachments?.transfers ?? [])])
      Atomics.add(out, POSTED, 1)
    }
    this.wakePeer()
  }

  /**
   * Hands over the frames that were sent by now, until they reach either limit, and says how many. A call from inside a
   * handler does nothing.
   */
  poll(limitFrames: number = Number.POSITIVE_INFINITY, limitWords: number = Number.POSITIVE_INFINITY): number {
    const tail = Atomics.load(this.in, TAIL)
    const posted = Atomics.load(this.in, POSTED)
    return this.polling || (tail === this.head && posted === this.taken)
      ? 0
      : this.take(tail, posted, limitFrames, limitWords)
  }

  private take(tail: number, posted: number, limitFrames: number, limitWords: number): number {
    this.polling = true
    this.polledWords = 0
    this.knownTail = tail
    let count = 0
    try {
      while (
        count < limitFrames &&
        !this.isPaused &&
        this.polledWords < limitWords &&
        (((tail - this.head) | 0) > 0 || ((posted - this.taken) | 0) > 0) &&
        (this.takeFromRing() || this.takeFromPort())
      )
        count++
    } finally {
      this.polling = false
      Atomics.store(this.in, HEAD, this.head)
    }
    return count
  }

  private makeRoom(words: number): boolean {
    const { ringWords } = this
    if (words > ringWords / 2) return false
    const toEnd = ringWords - (this.tail & (ringWords - 1))
    const skipped = words > toEnd ? toEnd : 0
    if (this.isAheadBy(ringWords - skipped - words)) return false
    if (skipped > 0) {
      this.out[DATA + ringWords - toEnd] = SKIP
      this.tail = (this.tail + skipped) | 0
    }
    return true
  }

  private takeFromRing(): boolean {
    const ring = this.in
    // The writer keeps changing the tail's cache line, so it is read only when all that was known has been taken.
    if (this.knownTail === this.head) this.knownTail = Atomics.load(ring, TAIL)
    if (this.knownTail === this.head) return false
    let at = DATA + (this.head & (this.ringWords - 1))
    if (ring[at] === SKIP) {
      this.head = (this.head + DATA + this.ringWords - at) | 0
      at = DATA
    }
    if (ring[at + 1] !== this.received) return false
    this.head = (this.head + HEADER_WORDS + ring[at]) | 0
    this.deliver(ring[at + 2], ring[at + 3], this.inRegion, at + HEADER_WORDS, undefined)
    return true
  }

  private takeFromPort(): boolean {
    if (Atomics.load(this.in, POSTED) === this.taken) return false
    this.early ??= this.port.receive() as Posted | undefined
    const frame = this.early
    if (frame === undefined) return false
    // An earlier frame reached the ring after the ring was looked at.
    if (frame.sequence !== this.received) return this.takeFromRing()
    this.early = undefined
    this.taken = (this.taken + 1) | 0
    Atomics.store(this.in, TAKEN, this.taken)
    this.deliver(frame.kind, frame.job, new Region(frame.bytes), 0, frame.attachments)
    this.route.codec.free?.(frame.bytes)
    return true
  }

  private deliver(kind: number, job: number, region: Region, start: number, attachments: Posted["attachments"]): void {
    this.received = (this.received + 1) | 0
    this.polledWords += HEADER_WORDS + region.words[start + Header.End]
    this.handler.onFrame(kind, job, Delivery.open(region, start, this.route, this.neighbour, attachments))
  }
}
