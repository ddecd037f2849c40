import { join } from "node:path"

export const root: string = join(import.meta.dirname, "../..")

/** What a user's node_modules has, and where the checkout has each. */
export const installed: Record<string, string> = Object.fromEntries(
  ["@effect-pal", "@effect", "effect"].map((name) => [name, join(root, "examples/node_modules", name)])
)

/** A program that a test has as text, for the Effect that is installed. */
export const forInstalled = (program: string): string => program
