/** Memory that holds messages, with the views that read and write it. */
export class Region {
  readonly words: Int32Array
  readonly bytes: Buffer
  readonly numbers: DataView

  /** The offset and the size are multiples of four. */
  constructor(
    readonly buffer: ArrayBufferLike,
    private readonly byteOffset = 0,
    sizeBytes: number = buffer.byteLength
  ) {
    this.words = new Int32Array(buffer, byteOffset, sizeBytes / 4)
    this.bytes = Buffer.from(buffer, byteOffset, sizeBytes)
    this.numbers = new DataView(buffer, byteOffset, sizeBytes)
  }

  /** A view of bytes that start at a word. */
  slice(at: number, sizeBytes: number): Uint8Array {
    return new Uint8Array(this.buffer, this.byteOffset + at * 4, sizeBytes)
  }

  static over(bytes: Uint8Array): Region {
    return new Region(bytes.buffer, bytes.byteOffset, bytes.length)
  }
}

/** Below this size, V8's own ways to clear and copy memory cost less than a call into Node. */
const SMALL_BYTES = 256

/** An ArrayBuffer of its own, which may hold old bytes. The caller overwrites all that anyone will read. */
export const allocate = (sizeBytes: number): Uint8Array<ArrayBuffer> =>
  sizeBytes < SMALL_BYTES ? new Uint8Array(new ArrayBuffer(sizeBytes)) : Buffer.allocUnsafeSlow(sizeBytes)

/** V8 copies to and from shared memory a word or a byte at a time. `fill` uses `memcpy`, which is up to 30 times as fast. */
export const copyBytes = (source: Uint8Array, target: Uint8Array, at: number): void => {
  if (source.length < SMALL_BYTES) target.set(source, at)
  else Buffer.prototype.fill.call(target, source, at, at + source.length)
}

export const copyOf = (source: Uint8Array): Uint8Array<ArrayBuffer> => {
  const copy = allocate(source.length)
  copyBytes(source, copy, 0)
  return copy
}

export const wordsFor = (sizeBytes: number): number => Math.ceil(sizeBytes / 4)
