/**
 * HalfSipHash-1-3, by Aumasson and Bernstein, of `count` words under a key of 64 bits. Without the key, nobody can choose
 * inputs that collide, as they can for a hash that only starts from a seed.
 */
export const halfSipHash = (key0: number, key1: number, words: Int32Array, at: number, count: number): number => {
  let v0 = key0
  let v1 = key1
  let v2 = key0 ^ 0x6c796765
  let v3 = key1 ^ 0x74656462
  // A round for each word, one for the length in bytes, and three to finish.
  for (let round = 0; round < count + 4; round++) {
    const word = round < count ? words[at + round] : round === count ? count << 26 : 0
    if (round === count + 1) v2 ^= 0xff
    v3 ^= word
    v0 = (v0 + v1) | 0
    v1 = ((v1 << 5) | (v1 >>> 27)) ^ v0
    v0 = (v0 << 16) | (v0 >>> 16)
    v2 = (v2 + v3) | 0
    v3 = ((v3 << 8) | (v3 >>> 24)) ^ v2
    v0 = (v0 + v3) | 0
    v3 = ((v3 << 7) | (v3 >>> 25)) ^ v0
    v2 = (v2 + v1) | 0
    v1 = ((v1 << 13) | (v1 >>> 19)) ^ v2
    v2 = (v2 << 16) | (v2 >>> 16)
    v0 ^= word
  }
  return v1 ^ v3
}
