/**
 * Guesses which of Windows' code pages a file that is not Unicode is in.
 *
 * An INI file has few words, and on so few a detector often takes Western text for something else. So it is asked only
 * about text that does not look Western, and followed only if it is sure.
 */

export const WESTERN = "windows-1252"

/** The detector's names, and those of `TextDecoder`. */
const CODE_PAGES = new Map<string, string>([
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257].map((page) => [`Windows-${page}`, `windows-${page}`] as const),
  ["CP874", "windows-874"],
  ["CP932", "shift_jis"],
  ["CP949", "euc-kr"],
  ["GB18030", "gbk"],
  ["Big5", "big5"]
])

/** The letters outside ASCII of each Western language, but for Icelandic, whose own have the bytes of Turkish's. */
const ALPHABETS = ["äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúü", "áàâãçéêíóôõú", "àèéìíïòóùúç", "åæøäöéü", "äöåšž"]

const SYMBOL = "€£§©®™°±µ²³½¼¾×÷–—…“”„‘’‚«»‹›¿¡ºª·•´\xa0"
const LETTER = "À-ÖØ-öø-ÿŒœŠšŽž"
const NOT_LETTER = `[^\\0-\\x7f${LETTER}]`
/** A rare symbol, two symbols in a row, or one that is no kind of dash or apostrophe inside a word. */
const ODD_SYMBOL = new RegExp(
  `[^\\0-\\x7f${SYMBOL}${LETTER}]|(?!\xa0)${NOT_LETTER}(?!\xa0)${NOT_LETTER}|[a-zA-Z${LETTER}](?![’´–—·\xa0])${NOT_LETTER}[a-zA-Z${LETTER}]`
)
/** A word with no letter of ASCII, as every one of another script is. */
const ODD_WORD = new RegExp(`(?<![a-zA-Z${LETTER}])[${LETTER}]{2,32}(?![a-zA-Z])`)

const SAMPLE_BYTES = 16_384
/** The detector's confidence that a guess needs, and that which one against a single Western language does. */
const SURE = 0.03
const VERY_SURE = 0.1
/** How many times as likely as Western text a guess must be to be followed, and to be mentioned. */
const FOLLOWED = 4
const MENTIONED = 1.3

export interface Guess {
  readonly codePage: string
  /** The code page may be wrong. */
  readonly isDoubtful: boolean
  /** One that the detector prefers, but not by enough. */
  readonly rival?: string | undefined
}

/** jschardet's `detectAll`, which gives the likeliest first. */
type Detector = (
  bytes: Uint8Array,
  options: { readonly detectEncodings: ReadonlyArray<string>; readonly minimumThreshold: number }
) => ReadonlyArray<{ readonly encoding: string | null; readonly confidence: number }>

/** It is large, so few programs load it. A bundle does not carry it, and then no guess is followed. */
const loadDetector = (): Detector | undefined => {
  try {
    return process.getBuiltinModule("node:module").createRequire(import.meta.url)("jschardet").detectAll
  } catch {
    return undefined
  }
}

/** The first lines that are not all ASCII. */
const sampleOf = (bytes: Uint8Array): Uint8Array => {
  const sample: Array<number> = []
  for (let start = 0, end = 0; start < bytes.length && sample.length < SAMPLE_BYTES; start = ++end) {
    let isWanted = false
    for (; end < bytes.length && bytes[end] !== 10 && bytes[end] !== 13; end++) isWanted ||= bytes[end] > 0x7f
    if (!isWanted) continue

    const first = start + bytes.subarray(start, end).findIndex((byte) => byte > 0x7f)
    const from = Math.max(start, first - 64)
    sample.push(...bytes.subarray(from, Math.min(end, from + SAMPLE_BYTES)), 10)
  }
  return Uint8Array.from(sample)
}

export const guessCodePage = (bytes: Uint8Array, decode: (codePage: string, bytes: Uint8Array) => string): Guess => {
  const sample = sampleOf(bytes)
  const western = decode(WESTERN, sample)
  const letters = [...new Set(western.toLowerCase().match(new RegExp(`[${LETTER}]`, "g")))]
  const hasOddSymbol = ODD_SYMBOL.test(western)
  const isOdd = hasOddSymbol || ODD_WORD.test(western)
  const isOneLanguage =
    (!hasOddSymbol || letters.length > 3) &&
    ALPHABETS.some((alphabet) => letters.every((one) => alphabet.includes(one)))
  if (isOneLanguage && !isOdd) return { codePage: WESTERN, isDoubtful: false }

  const found = loadDetector()?.(sample, { detectEncodings: [...CODE_PAGES.keys()], minimumThreshold: 0 }) ?? []
  const rated = found.map(({ confidence, encoding }) => ({
    confidence,
    codePage: CODE_PAGES.get(encoding!) ?? WESTERN
  }))
  const best = rated.find(({ codePage }) => !decode(codePage, sample).includes("\ufffd"))
  if (best === undefined) return { codePage: WESTERN, isDoubtful: true }

  const odds = best.confidence / (rated.find(({ codePage }) => codePage === WESTERN)?.confidence ?? 0)
  const differs = decode(best.codePage, sample) !== western
  if (differs && odds >= FOLLOWED && best.confidence >= (isOneLanguage ? VERY_SURE : SURE))
    return { codePage: best.codePage, isDoubtful: true }

  const rival = differs && odds >= MENTIONED ? best.codePage : undefined
  return { codePage: WESTERN, isDoubtful: hasOddSymbol || (!isOneLanguage && (isOdd || rival !== undefined)), rival }
}
