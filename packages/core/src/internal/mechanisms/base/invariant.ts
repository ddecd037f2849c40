/**
 * Checks of the library's own invariants. Each names the rule that it holds, as a sentence. Bad input is no case for
 * them: that gets a typed error from `check.ts`.
 */

/** Guards a check that costs time, such as one that counts a list again. The project's tests set it. */
export const IS_AUDITED: boolean = globalThis.process?.env?.PAL_AUDIT === "1"

function broken(invariant: string): never {
  throw new Error(`A bug in effect-pal. This does not hold: ${invariant}`)
}

export function assert(holds: boolean, invariant: string): asserts holds {
  if (!holds) broken(invariant)
}

/** A value that the invariant says is there. */
export const present = <A>(value: A | null | undefined, invariant: string): A => value ?? broken(invariant)
