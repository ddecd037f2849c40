const MAX_REPORTED = 20

/** A heading and the first of its lines. */
export const listUnder = (heading: string, lines: ReadonlyArray<string>): string => {
  const more = lines.length > MAX_REPORTED ? [`and ${lines.length - MAX_REPORTED} more`] : []
  return [heading, ...lines.slice(0, MAX_REPORTED), ...more].join("\n  ")
}

/** What the simulation found. It has no stack, since the places that matter are in its lines. */
export const makeReport = (name: string, heading: string, lines: ReadonlyArray<string>): Error => {
  const message = listUnder(heading, lines)
  return Object.assign(new Error(message), { name, stack: `${name}: ${message}` })
}
