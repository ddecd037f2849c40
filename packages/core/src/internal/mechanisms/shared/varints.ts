/** Words in seven bits to a byte, lowest first. Most of a record's words are tokens, which then take half the room. */

export const packedBytes = (words: Int32Array, count: number): number => {
  let sizeBytes = 0
  for (let index = 0; index < count; index++) sizeBytes += ((38 - Math.clz32(words[index] | 1)) / 7) | 0
  return sizeBytes
}

export const packWords = (words: Int32Array, count: number, target: Uint8Array, start: number): void => {
  let at = start
  for (let index = 0; index < count; index++) {
    let word = words[index]
    for (; word >>> 7 !== 0; word >>>= 7) target[at++] = word | 0x80
    target[at++] = word
  }
}

/** Gives the number of words. */
export const unpackWords = (bytes: Uint8Array, start: number, end: number, target: Int32Array): number => {
  let count = 0
  for (let at = start; at < end; ) {
    let byte = bytes[at++]
    let word = byte & 0x7f
    for (let shift = 7; byte > 0x7f; shift += 7) {
      byte = bytes[at++]
      word |= (byte & 0x7f) << shift
    }
    target[count++] = word
  }
  return count
}
