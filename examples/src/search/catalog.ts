// A made-up catalog, for trying the server with no file at hand. The same count always gives the same documents.
import { createWriteStream } from "node:fs"
import { pipeline } from "node:stream/promises"

const VOCABULARY = 50_000
const COMMON =
  `the and with for in of a set black white small large steel oak red blue green lamp chair table shelf desk
  kettle mug rug linen wool glass garden kitchen office folding café crème`.split(/\s+/)
const SYLLABLES = [..."bdfgklmnprstvz"].flatMap((consonant) => [..."aeiou"].map((vowel) => consonant + vowel))

const spell = (n: number): string => SYLLABLES[n % 70] + (n < 70 ? "" : spell(Math.floor(n / 70)))
const WORDS = Array.from({ length: VOCABULARY }, (_, n) => COMMON[n] ?? spell(n * 3 + 70))

/** Gives phrases of so many words. As in real text, the nth commonest word is about 1/n as common as the first. */
export const makePhrases = (seed: number): ((least: number, most: number) => string) => {
  let state = seed
  const random = () => {
    state = (state * 48_271) % 0x7fffffff
    return state / 0x7fffffff
  }
  const word = () => WORDS[Math.floor(VOCABULARY ** random()) - 1]
  return (least, most) => Array.from({ length: least + random() * (most - least + 1) }, word).join(" ")
}

function* batches(count: number, bodyWords: number): Generator<string> {
  const phrase = makePhrases(1)
  const line = (n: number) => {
    const [title, body, tags] = [phrase(3, 7), phrase(bodyWords / 2, bodyWords * 1.5), phrase(1, 3).split(" ")]
    return `${JSON.stringify({ id: `sku-${n}`, title, body, tags, cents: 99 + ((n * 7919) % 50_000) })}\n`
  }
  for (let from = 0; from < count; from += 1000)
    yield Array.from({ length: Math.min(1000, count - from) }, (_, n) => line(from + n)).join("")
}

/** It never replaces a file. `bodyWords` is an average. */
export const writeCatalog = (path: string, count: number, bodyWords = 16): Promise<void> =>
  pipeline(batches(count, bodyWords), createWriteStream(path, { flags: "wx" }))
