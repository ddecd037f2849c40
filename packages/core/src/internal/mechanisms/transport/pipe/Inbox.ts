import { FrameReader } from "./FrameReader.js"
import { readJournal } from "./Journal.js"
import { type Arrival, Field } from "./pipeFrames.js"

/** A child's frames that its parent has not handled. One may come from the journal and then from the stream, and counts once. */
export class Inbox {
  private readonly arrivals: Array<Arrival> = []
  private first = 0
  /** Where in the stream the last frame ends, in words. */
  private position = 0
  private readonly stream = this.readerFrom(0)

  get isEmpty(): boolean {
    return this.first === this.arrivals.length
  }

  /** Throws as `FrameReader` does. */
  addBytes(bytes: Uint8Array): void {
    this.stream.push(bytes)
  }

  /** False if it has nothing new, or has to wait for frames that are still in the stream. */
  addJournal(page: Uint8Array): boolean {
    const { position } = this
    const kept = readJournal(page)
    if (kept !== undefined && kept.position <= position) this.readerFrom(kept.position).push(kept.frames)
    return this.position > position
  }

  take(): Arrival {
    const arrival = this.arrivals[this.first++]
    if (this.isEmpty) this.clear()
    return arrival
  }

  clear(): void {
    this.arrivals.length = this.first = 0
  }

  private readerFrom(start: number): FrameReader {
    let position = start
    return new FrameReader((arrival) => {
      position += Field.Message + arrival.end - arrival.start
      if (position <= this.position) return
      this.position = position
      this.arrivals.push(arrival)
    })
  }
}
