/** Windows' wildcards, as `FindFirstFile` reads them. */
import { foldCase } from "../base/foldCase.js"
import { present } from "../base/invariant.js"

/** Any run of characters; any run that stays before the last dot; one character, or none before a dot; a dot, or the end. */
const [STAR, STEM, MAYBE, DOT] = [-1, -2, -3, -4]

const DOS_WILDCARDS = new Map([
  ["<", STEM],
  [">", MAYBE],
  ['"', DOT]
])

const compile = (pattern: string, hasDosWildcards: boolean): Array<number> => {
  const characters = [...foldCase(pattern)]
  return characters.flatMap((character, index) => {
    const next = characters[index + 1]
    if (character === "*") return next === "." && index + 2 === characters.length ? STEM : STAR
    const dosWildcard = hasDosWildcards ? DOS_WILDCARDS.get(character) : undefined
    if (dosWildcard !== undefined) return dosWildcard
    if (character === "?") return MAYBE
    return character === "." && (next === undefined || next === "*" || next === "?")
      ? DOT
      : present(character.codePointAt(0), "no character is empty")
  })
}

/** It follows every way through the pattern at once, so no pattern takes more than its length times the name's. */
const matches = (tokens: ReadonlyArray<number>, name: string): boolean => {
  const characters = [...foldCase(name)]
  const lastDot = characters.lastIndexOf(".")
  let reached = new Uint8Array(tokens.length + 1).fill(1, 0, 1)
  for (let at = 0; ; at++) {
    const character = characters[at]
    const atEnd = character === undefined
    const next = new Uint8Array(reached.length)
    for (const [index, token] of tokens.entries()) {
      if (reached[index] === 0) continue
      const repeats = token === STAR || token === STEM
      if (repeats || (token === MAYBE && (atEnd || character === ".")) || (token === DOT && atEnd))
        reached[index + 1] = 1
      if (atEnd) continue
      if (repeats) next[index] |= Number(token === STAR || at !== lastDot)
      else if (token < 0 ? (token === DOT) === (character === ".") : token === character.codePointAt(0))
        next[index + 1] = 1
    }
    if (atEnd) return reached[tokens.length] === 1
    reached = next
  }
}

/** Windows drops the spaces and dots at the end, but for one dot. */
const trimEnd = (pattern: string): string => pattern.replace(/(?<![. ])[. ]+$/, (end) => (end.includes(".") ? "." : ""))

/** A name elsewhere may have those at its end, or a quote, so the pattern also stands for them as it is written. */
export const wildcard = (pattern: string): ((name: string) => boolean) => {
  const [onWindows, asWritten] = [compile(trimEnd(pattern), true), compile(pattern, false)]
  const ways = String(onWindows) === String(asWritten) ? [onWindows] : [onWindows, asWritten]
  return (name) => ways.some((tokens) => matches(tokens, name))
}
