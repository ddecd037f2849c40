import { damaged } from "../../codec/format.js"
import { Region } from "../../codec/Region.js"
import { allocate, copyBytes, copyOf } from "../../memory/copy.js"
import { type Arrival, checkOf, Field, MAX_FRAME_BYTES } from "./pipeFrames.js"

const HEADER_BYTES = Field.Message * 4

/** Cuts a stream of bytes into frames. One that lies within a chunk is read where it is. */
export class FrameReader {
  /** The memory for a frame, or a header, of which only `filled` bytes have come. */
  private partial: Uint8Array | undefined = undefined
  private filled = 0

  constructor(private readonly onArrival: (arrival: Arrival) => void) {}

  /** Keeps the chunk. Throws at a header that is damaged, after which the stream has no meaning. */
  push(chunk: Uint8Array): void {
    let rest = chunk
    for (let { partial } = this; partial !== undefined; { partial } = this) {
      const piece = rest.subarray(0, partial.length - this.filled)
      copyBytes(piece, partial, this.filled)
      this.filled += piece.length
      if (this.filled < partial.length) return
      rest = rest.subarray(piece.length)
      this.partial = undefined
      this.cut(partial)
    }
    if (rest.length > 0) this.cut(rest.byteOffset % 4 === 0 ? rest : copyOf(rest))
  }

  private cut(bytes: Uint8Array): void {
    const region = new Region(bytes.buffer, bytes.byteOffset, bytes.length - (bytes.length % 4))
    const { words } = region
    for (let at = 0; at * 4 < bytes.length; at += words[at + Field.Words]) {
      const leftBytes = bytes.length - at * 4
      if (leftBytes < HEADER_BYTES) return this.keep(bytes.subarray(at * 4), HEADER_BYTES)

      const count = words[at + Field.Words]
      const kind = words[at + Field.Kind]
      const job = words[at + Field.Job]
      const task = words[at + Field.Task]
      const flags = words[at + Field.Flags]
      if (words[at + Field.Check] !== checkOf(count, kind, job, task, flags)) throw damaged("it is not a frame")
      if (count < Field.Message || count * 4 > MAX_FRAME_BYTES) throw damaged(`a frame has ${count * 4} bytes`)
      if (leftBytes < count * 4) return this.keep(bytes.subarray(at * 4), count * 4)
      this.onArrival({ region, start: at + Field.Message, end: at + count, kind, job, task, flags })
    }
  }

  private keep(start: Uint8Array, sizeBytes: number): void {
    this.partial = allocate(sizeBytes)
    this.filled = start.length
    copyBytes(start, this.partial, 0)
  }
}
