import { Region } from "../codec/Region.js"
import { KEY_SHIFT, KeyFlag, keyWords } from "./layout.js"

/** Up to this length, a loop beats a call into the runtime. */
const LOOPED_CHARACTERS = 64
const KEPT_BYTES = 1024

const kept = new Region(new ArrayBuffer(KEPT_BYTES))

/** False if a character takes two bytes. */
const packNarrow = (key: string, words: Int32Array): boolean => {
  const { length } = key
  let seen = 0
  let word = 0
  for (let index = 0; index < length; index++) {
    const code = key.charCodeAt(index)
    seen |= code
    word |= code << (index << 3)
    if ((index & 3) !== 3) continue
    words[1 + (index >> 2)] = word
    word = 0
  }
  words[1 + (length >> 2)] = word
  words[0] = length << KEY_SHIFT
  return seen <= 0xff
}

/** A key as an entry has it, at the start of memory that the next call may reuse. */
export const packKey = (key: string): Region => {
  if (key.length <= LOOPED_CHARACTERS && packNarrow(key, kept.words)) return kept

  const wide = /[^\0-\xff]/.test(key) ? KeyFlag.Wide : 0
  const head = (key.length << KEY_SHIFT) | wide
  const count = keyWords(head)
  const region = count * 4 <= KEPT_BYTES ? kept : new Region(new ArrayBuffer(count * 4))
  region.words[count - 1] = 0
  region.words[0] = head
  region.bytes.write(key, 4, wide === 0 ? "latin1" : "utf16le")
  return region
}

export const unpackKey = ({ bytes, words }: Region, at: number): string => {
  const from = (at + 1) * 4
  const characters = words[at] >>> KEY_SHIFT
  if ((words[at] & KeyFlag.Wide) === 0) return bytes.toString("latin1", from, from + characters)
  return bytes.toString("utf16le", from, from + characters * 2)
}
