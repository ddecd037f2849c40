/** What a user types to run an example, before its arguments. */
export const commandOf = (example: string): string =>
  example === "gzip" ? "npm start --" : `node examples/dist/${example}/main.js`
