/** The fastest ways to copy bytes to and from shared memory. */

/** Below this size, V8's own ways to clear and copy memory cost less than a call into Node. */
export const SMALL_BYTES = 256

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

/**
 * The collector frees a stream's copies many at a time. If the newest goes with them, `malloc` finds the top of its heap
 * free and gives it all back to the system, and each page of the next copies faults. So the newest is held, unless large.
 */
const newest: Array<ArrayBuffer> = []
const MAX_HELD_BYTES = 8 * 1024 * 1024

/** A plain `Uint8Array`, not a `Buffer`, that is the whole of its ArrayBuffer. */
export const ownedCopy = (source: Uint8Array): Uint8Array<ArrayBuffer> => {
  if (source.length < SMALL_BYTES) return new Uint8Array(source)

  const { buffer } = copyOf(source)
  if (source.length <= MAX_HELD_BYTES) newest[0] = buffer
  return new Uint8Array(buffer)
}

const COMPARED_BYTES = 16 * 1024

/** Writes to `target` the bytes in which `after` differs from `before`, and leaves its others as they are. */
export const copyChanges = (before: Uint8Array, after: Uint8Array, target: Uint8Array): void => {
  for (let start = 0; start < before.length; start += COMPARED_BYTES) {
    const end = Math.min(start + COMPARED_BYTES, before.length)
    const old = before.subarray(start, end)
    const changed = after.subarray(start, end)
    if (Buffer.compare(old, changed) === 0) continue

    if (Buffer.compare(old, target.subarray(start, end)) === 0) copyBytes(changed, target, start)
    else for (let at = start; at < end; at++) if (after[at] !== before[at]) target[at] = after[at]
  }
}
