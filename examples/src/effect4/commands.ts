/** What a user types to run an example, before its arguments. */
export const commandOf = (example: string): string =>
  example === "gzip" ? "npm run start:effect4 --" : `npm run example:effect4 -- ${example}`
