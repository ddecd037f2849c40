/** The form in which Windows compares names: each character in upper case, unless that would be two. */
export const foldCase = (text: string): string => {
  const upper = text.toUpperCase()
  if (upper.length === text.length) return upper
  return Array.from(text, (character) =>
    character.toUpperCase().length === character.length ? character.toUpperCase() : character
  ).join("")
}
