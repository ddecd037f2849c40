import { LONG_TEXT, TEXT_UTF8 } from "./Writer.js"

const decoder = new TextDecoder("utf-8", { ignoreBOM: true })

/** Property names seen lately. Handing V8 the same string again spares it a lookup in its string table. */
const knownKeys = new Array<string>(1024).fill("")
const codes: Array<Array<number>> = []

/** Reads what a `Writer` wrote, in place. */
export class Reader {
  private readonly view: DataView
  position = 0

  constructor(readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  }

  u8(): number {
    return this.bytes[this.position++]
  }

  i32(): number {
    this.position += 4
    return this.view.getInt32(this.position - 4, true)
  }

  f64(): number {
    this.position += 8
    return this.view.getFloat64(this.position - 8, true)
  }

  /** A view, valid only as long as the message is. */
  raw(): Uint8Array {
    const count = this.i32()
    this.position += count
    return this.bytes.subarray(this.position - count, this.position)
  }

  text(): string {
    const count = this.u8()
    if (count === LONG_TEXT) return this.u8() === TEXT_UTF8 ? decoder.decode(this.raw()) : this.utf16()
    codes[count] ??= new Array<number>(count).fill(0)
    const list = codes[count]
    for (let index = 0; index < count; index++) list[index] = this.bytes[this.position + index]
    this.position += count
    return String.fromCharCode.apply(null, list)
  }

  key(): string {
    const bytes = this.bytes
    const count = bytes[this.position]
    if (count === LONG_TEXT) return this.text()
    const start = this.position + 1
    let hash = count
    for (let index = 0; index < count; index++) hash = (hash * 31 + bytes[start + index]) & 1023
    const known = knownKeys[hash]
    let same = known.length === count
    for (let index = 0; same && index < count; index++) same = known.charCodeAt(index) === bytes[start + index]
    if (same) this.position = start + count
    else knownKeys[hash] = this.text()
    return knownKeys[hash]
  }

  private utf16(): string {
    let text = ""
    for (let left = this.i32(); left > 0; ) {
      const piece = new Array<number>(Math.min(left, 4096))
      for (let index = 0; index < piece.length; index++, this.position += 2) {
        piece[index] = this.view.getUint16(this.position, true)
      }
      text += String.fromCharCode.apply(null, piece)
      left -= piece.length
    }
    return text
  }
}
