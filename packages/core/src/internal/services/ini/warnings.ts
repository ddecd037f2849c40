/** Says so when the text of an INI file may not be what its writer meant. */
import * as Effect from "effect/Effect"
import type { Decoded } from "../../mechanisms/ini/encodings.js"

const MAX_LISTED_LINES = 5
const OUTSIDE_ASCII = /[^\0-\x7f]/

/** Whether a line that is no comment has such a character. */
const hasInData = (text: string, character: RegExp): boolean =>
  text.split(/[\r\n]+/).some((line) => character.test(line) && !line.trimStart().startsWith(";"))

const warnOfGuess = (name: string, { encoding, guess }: Decoded, what: string): Effect.Effect<void> =>
  Effect.logWarning(
    `${name} is not Unicode, and was ${what} as ${encoding.name}, which is a guess. ` +
      `Name its code page in the option \`encoding\`, such as "${guess?.rival ?? encoding.name}".`
  )

export const warnOfReading = (
  name: string,
  decoded: Decoded,
  damagedLines: ReadonlyArray<number>
): Effect.Effect<void> => {
  const { encoding, guess, text } = decoded
  if (guess?.isDoubtful) return hasInData(text, OUTSIDE_ASCII) ? warnOfGuess(name, decoded, "read") : Effect.void
  if (damagedLines.length === 0 || !hasInData(text, /\ufffd/)) return Effect.void

  const lines =
    damagedLines.slice(0, MAX_LISTED_LINES).join(", ") + (damagedLines.length > MAX_LISTED_LINES ? ", …" : "")
  return Effect.logWarning(
    `${name} has bytes that are not ${encoding.name}, on line ${lines}, and they were read as U+FFFD. ` +
      "If it is in another encoding, name that in the option `encoding`."
  )
}

/** `written` is the names and the value. ASCII is the same in every code page. */
export const warnOfWriting = (name: string, decoded: Decoded | undefined, written: string): Effect.Effect<void> =>
  decoded?.guess?.isDoubtful && OUTSIDE_ASCII.test(written) ? warnOfGuess(name, decoded, "written") : Effect.void
