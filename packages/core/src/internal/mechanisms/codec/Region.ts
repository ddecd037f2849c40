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

export const wordsFor = (sizeBytes: number): number => Math.ceil(sizeBytes / 4)
