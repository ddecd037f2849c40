/** The dotless i and the long s. */
const TURNS_ASCII = /[\u0131\u017f]/

/** The form in which Windows compares names: each character in upper case, unless that would be two, or ASCII. */
export const foldCase = (text: string): string => {
  const upper = text.toUpperCase()
  if (upper.length === text.length && !TURNS_ASCII.test(text)) return upper
  return Array.from(text, (character) =>
    character.toUpperCase().length === character.length && !TURNS_ASCII.test(character)
      ? character.toUpperCase()
      : character
  ).join("")
}
