/**
 * Places in the code, as text that every thread can read. A site has a fixed slot, found by its hash, and whoever uses
 * it writes the same text there, so there is nothing to lock or free.
 *
 *   slot:  hash | length | the last 248 bytes of the text
 */
import { SITE_CELLS, SITE_COUNT, SITES } from "./layout.js"

const TEXT_BYTES = (SITE_CELLS - 1) * 8
const PROBES = 16

const slotAt = (number: number): number => (SITES + (number - 1) * SITE_CELLS) * 2

/** The site's number, or 0 if there is no room for it. */
export const writeSite = (words: Int32Array, site: string): number => {
  const text = new TextEncoder().encode(site).subarray(-TEXT_BYTES)
  const hash = text.reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5) | 1
  for (let probe = 0; probe < PROBES; probe++) {
    const number = (((hash >>> 8) + probe) % SITE_COUNT) + 1
    const at = slotAt(number)
    if (![0, hash].includes(Atomics.compareExchange(words, at, 0, hash))) continue
    new Uint8Array(words.buffer, (at + 2) * 4).set(text)
    Atomics.store(words, at + 1, text.length)
    return number
  }
  return 0
}

export const readSite = (words: Int32Array, number: number): string | undefined => {
  if (number === 0) return undefined
  const at = slotAt(number)
  return new TextDecoder().decode(new Uint8Array(words.buffer, (at + 2) * 4, Atomics.load(words, at + 1)).slice())
}
