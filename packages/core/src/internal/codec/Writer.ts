import { MAX_MESSAGE_BYTES } from "../limits.js"
import { Refusal } from "./Refusal.js"

const INITIAL_BYTES = 4096
const KEPT_BYTES = 256 * 1024
/** Below this length a loop over the characters beats a call into TextEncoder. */
const SHORT_TEXT = 48
export const TEXT_UTF8 = 1
const TEXT_UTF16 = 2
/** A length byte with this value is followed by an encoding and a 32-bit length. */
export const LONG_TEXT = 255

const encoder = new TextEncoder()

/** A growing run of bytes, in this thread's own memory. */
export class Writer {
  bytes: Uint8Array<ArrayBuffer> = new Uint8Array(INITIAL_BYTES)
  words: Int32Array<ArrayBuffer> = new Int32Array(this.bytes.buffer)
  private view = new DataView(this.bytes.buffer)
  length = 0

  reset(): void {
    this.length = 0
    if (this.bytes.length > KEPT_BYTES) this.resize(INITIAL_BYTES)
  }

  u8(value: number): void {
    if (this.length >= this.bytes.length) this.grow(1)
    this.bytes[this.length++] = value
  }

  i32(value: number): void {
    const at = this.advance(4)
    this.view.setInt32(at, value, true)
  }

  f64(value: number): void {
    const at = this.advance(8)
    this.view.setFloat64(at, value, true)
  }

  patchI32(at: number, value: number): void {
    this.view.setInt32(at, value, true)
  }

  raw(source: Uint8Array): void {
    this.i32(source.length)
    const at = this.advance(source.length)
    this.bytes.set(source, at)
  }

  text(value: string): void {
    const count = value.length
    if (count <= SHORT_TEXT) {
      const start = this.advance(count + 1)
      const bytes = this.bytes
      let seen = 0
      for (let index = 0; index < count; index++) {
        const code = value.charCodeAt(index)
        seen |= code
        bytes[start + 1 + index] = code
      }
      bytes[start] = count
      if (seen < 256) return
      this.length = start
    }
    this.u8(LONG_TEXT)
    // UTF-8 would replace a lone surrogate.
    if (count > SHORT_TEXT && value.isWellFormed()) this.utf8(value)
    else this.utf16(value)
  }

  /** Copies the bytes into 32-bit words, rounding up. */
  copyTo(target: Int32Array, at: number): void {
    const count = (this.length + 3) >> 2
    const words = this.words
    if (count > 64) target.set(words.subarray(0, count), at)
    else for (let index = 0; index < count; index++) target[at + index] = words[index]
  }

  private utf8(value: string): void {
    this.u8(TEXT_UTF8)
    const lengthAt = this.advance(4)
    // A character takes up to three bytes. Room for one each is enough for most text, and the rest takes more passes.
    for (let rest = value; rest.length > 0; ) {
      if (this.length + rest.length + 4 > this.bytes.length) this.grow(rest.length + 4)
      const { read, written } = encoder.encodeInto(rest, this.bytes.subarray(this.length))
      this.length += written
      rest = rest.slice(read)
    }
    this.patchI32(lengthAt, this.length - lengthAt - 4)
  }

  private utf16(value: string): void {
    this.u8(TEXT_UTF16)
    this.i32(value.length)
    const at = this.advance(value.length * 2)
    for (let index = 0; index < value.length; index++) {
      this.view.setUint16(at + index * 2, value.charCodeAt(index), true)
    }
  }

  private advance(count: number): number {
    const at = this.length
    if (at + count > this.bytes.length) this.grow(count)
    this.length = at + count
    return at
  }

  private grow(count: number): void {
    const needed = this.length + count
    if (needed > MAX_MESSAGE_BYTES) {
      throw new Refusal("TooLarge", `a message holds at most ${MAX_MESSAGE_BYTES} bytes; pass a ConstBuffer instead`)
    }
    this.resize(Math.min(MAX_MESSAGE_BYTES, Math.max(this.bytes.length * 2, (needed + 4095) & ~4095)))
  }

  private resize(capacity: number): void {
    const bytes = new Uint8Array(capacity)
    bytes.set(this.bytes.subarray(0, this.length))
    this.bytes = bytes
    this.words = new Int32Array(bytes.buffer)
    this.view = new DataView(bytes.buffer)
  }
}
