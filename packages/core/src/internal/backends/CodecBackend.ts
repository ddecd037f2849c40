/** Short cuts that only a runtime can offer the codec. Values cross the same without them. */
export interface CodecBackend {
  /** False only if the array has no property beside its items. It must not take time for each item. */
  readonly mayHaveNamedProperties?: (array: ReadonlyArray<unknown>) => boolean
  /** Decodes a long string from Latin-1 or UTF-16, if it knows a faster way for that length than `Buffer`'s. */
  readonly longText?: (bytes: Uint8Array, isWide: boolean) => string | undefined
  /** Frees a buffer that nothing uses any more, without waiting for the collector. */
  readonly free?: (buffer: ArrayBuffer) => void
  /** Hears of each buffer that a message gives to this thread's program, so that it can pace the collector. */
  readonly received?: (buffer: ArrayBuffer) => void
  /** Collects all garbage of this thread, and calls back. */
  readonly collect?: (onDone: () => void) => void
}
