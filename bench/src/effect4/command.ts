/** What a user types to run the benchmarks, before their arguments. */
export const COMMAND: string = "npm run bench:effect4 --"
