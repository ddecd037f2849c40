/** How a thread knows that task code has loaded Effect. */

/** Gives the test. Effect sets a global when it loads, so it does not matter whether the entry is the program's own. */
export const watchForEffect =
  (_hasOwnEntry: boolean): (() => boolean) =>
  () =>
    "effect/GlobalValue" in globalThis
