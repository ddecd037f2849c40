/** Whether a version such as "22.19.1" comes before another. */
export const isBefore = (version: string, other: string): boolean => {
  const [own, theirs] = [version, other].map((text) => text.split(".").map((part) => Number.parseInt(part, 10)))
  const index = theirs.findIndex((part, at) => own[at] !== part)
  return index >= 0 && own[index] < theirs[index]
}

/** Throws on a Node before `oldest`. Another runtime says which Node it stands in for, or nothing. */
export const checkNodeVersion = (name: string, oldest: string, otherwise = ""): void => {
  const version = globalThis.process?.versions?.node
  if (version === undefined || !isBefore(version, oldest)) return
  throw new Error(
    `${name} needs Node ${oldest} or later, and this is Node ${version}. Install a newer Node${otherwise}.`
  )
}
