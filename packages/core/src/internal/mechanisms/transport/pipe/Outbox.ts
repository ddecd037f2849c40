import { Lenience } from "../../codec/Lenience.js"
import { NONE, Parcel, type Route } from "../../codec/Parcel.js"
import { Region, wordsFor } from "../../codec/Region.js"
import { allocate, copyBytes, copyOf } from "../../memory/copy.js"
import { checkOf, Field, partsOf } from "./pipeFrames.js"

const KEPT_BYTES = 64 * 1024
/** Up to this many words, a loop beats a call into the runtime. */
const LOOPED_WORDS = 32

/** Frames that are gathered for one write. */
export class Outbox {
  private readonly kept = Region.over(allocate(KEPT_BYTES))
  private region = this.kept
  private length = 0

  get bytes(): Uint8Array {
    return this.region.bytes
  }

  get words(): Int32Array {
    return this.region.words
  }

  get sizeBytes(): number {
    return this.length * 4
  }

  addBare(kind: number, job: number): void {
    this.begin(Field.Message, kind, job, 0, 0)
  }

  addValue(route: Route, kind: number, job: number, value: unknown, lenience: number = Lenience.None): void {
    const parcel = Parcel.take()
    parcel.add(route, "message", value, lenience)
    this.addParcel(kind, job, 0, 0, parcel)
  }

  /** Seals the parcel, and recycles it. */
  addParcel(kind: number, job: number, task: number, flags: number, parcel: Parcel): void {
    const { writer } = parcel
    parcel.seal()
    const parts = partsOf(parcel) ?? NONE
    let words = Field.Message + writer.totalWords
    for (const [, bytes] of parts) words += 2 + wordsFor(bytes.length)

    let at = this.begin(words, kind, job, task, flags) + Field.Message
    const { region } = this
    writer.copyTo(region, at)
    at += writer.totalWords
    for (const [type, bytes] of parts) {
      region.words[at++] = type
      region.words[at++] = bytes.length
      copyBytes(bytes, region.bytes, at * 4)
      at += wordsFor(bytes.length)
    }
    parcel.recycle()
  }

  /** Adds what `takeWords` gave. */
  addWords(frames: Int32Array): void {
    const at = this.advance(frames.length)
    const { words } = this.region
    if (frames.length > LOOPED_WORDS) words.set(frames, at)
    else for (let index = 0; index < frames.length; index++) words[at + index] = frames[index]
  }

  /** Empties it, into memory that is the caller's. */
  takeWords(): Int32Array {
    const { length, region } = this
    this.clear()
    return region === this.kept ? region.words.slice(0, length) : region.words.subarray(0, length)
  }

  takeBytes(): Uint8Array {
    const { length, region } = this
    this.clear()
    return region === this.kept ? copyOf(region.slice(0, length * 4)) : region.slice(0, length * 4)
  }

  clear(): void {
    this.region = this.kept
    this.length = 0
  }

  private begin(count: number, kind: number, job: number, task: number, flags: number): number {
    const at = this.advance(count)
    const { words } = this.region
    words[at + Field.Words] = count
    words[at + Field.Kind] = kind
    words[at + Field.Job] = job
    words[at + Field.Task] = task
    words[at + Field.Flags] = flags
    words[at + Field.Check] = checkOf(count, kind, job, task, flags)
    return at
  }

  private advance(count: number): number {
    const { length, region } = this
    if (length + count > region.words.length) {
      // A large frame is seldom followed by more than a claim.
      this.region = Region.over(allocate(4 * (2 * length + count + Field.Message)))
      region.bytes.copy(this.region.bytes, 0, 0, length * 4)
    }
    this.length = length + count
    return length
  }
}
