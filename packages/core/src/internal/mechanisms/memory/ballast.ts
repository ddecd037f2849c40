/**
 * Tells the collector of shared memory that only it can free. V8 counts an ArrayBuffer's bytes when it decides whether to run,
 * and not a SharedArrayBuffer's. So an ArrayBuffer of that size is kept beside it. A resizable one is mapped afresh, and takes no
 * page until it is touched.
 */

/** V8 starts a collection once its ArrayBuffers have grown by half of this. */
const MAX_BALLAST_BYTES = 128 * 1024 * 1024

const ballasts = new WeakMap<object, ArrayBuffer>()

/** The collector counts `sizeBytes` for as long as it has not freed `owner`. */
export const addBallast = (owner: object, sizeBytes: number): void => {
  const maxByteLength = Math.min(sizeBytes, MAX_BALLAST_BYTES)
  try {
    ballasts.set(owner, Reflect.construct(ArrayBuffer, [maxByteLength, { maxByteLength }]))
  } catch {
    // There are no addresses to spare, and V8 has collected in its search for some.
  }
}
