/** What a user types to run the benchmarks, before their arguments. */
export const COMMAND: string = "pnpm bench"
