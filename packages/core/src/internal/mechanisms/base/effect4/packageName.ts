/** The name that users import this package by. Its keys in a Context, and its symbols, start with it. */
export const PACKAGE: string = "effect-pal"
